"""Tokenising and looking up in bulk, for the fast paths of the readers.

A set of tokens is held as *words*: an array of shape (width, tokens) with each token's bytes, eight to an integer and
padded with zeros. What a fast path cannot take raises `Unusual`, and the careful reader then takes the section.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from lpattr.model.numbers import Array

_CHUNK = 1 << 20  # small enough for the temporaries to stay in cache
LONGEST = 256
_FEW = 8  # tokens are few if there are this many known names to each
_IN_NUMBERS = b"0123456789.eE+-\ninfINFtyTY"
_MASKS = np.array([(1 << 8 * length) - 1 for length in range(9)], "<u8")
_ODD = np.uint64(0x9E3779B97F4A7C15)


class Unusual(Exception):
    pass


def require(condition: object) -> None:
    if not condition:
        raise Unusual


class Chunk:
    """Whole lines, split at blanks."""

    def __init__(self, text: bytes | memoryview, at: int = 0) -> None:
        self.at = at  # its place in the file
        self.size = len(text)
        padded = b"".join((b"\n", text, b"\n", b" " * LONGEST))
        self.bytes = np.frombuffer(padded, np.uint8)
        self._eights = np.ndarray((len(padded) - 7,), "<u8", padded, strides=(1,))
        self._newlines = self.bytes == 10
        if (controls := np.count_nonzero(self.bytes < 32)) != (breaks := np.count_nonzero(self._newlines)):
            require(controls == breaks + np.count_nonzero(self.bytes == 9))
        self.kept_lines = np.zeros(0, bool)  # which of all lines `lines` gave
        solid = self.bytes > 32
        edges = np.flatnonzero(solid[1:] != solid[:-1])
        self.start = edges[0::2] + 1
        self.length = edges[1::2] - edges[0::2]

    def split_first_byte(self, tokens: Array) -> None:
        """Makes two tokens of each of these."""
        start, length = self.start[tokens], self.length[tokens]
        self.length[tokens] = 1
        self.start = np.insert(self.start, tokens + 1, start + 1)
        self.length = np.insert(self.length, tokens + 1, length - 1)

    def lines(self, comment: bytes = b"") -> tuple[Array, Array]:
        """The first token and the count of tokens of each line that has any, and is no comment."""
        breaks = np.flatnonzero(self._newlines)
        first = np.searchsorted(self.start, breaks)
        count = np.diff(first)
        kept = count > 0
        if comment:
            kept &= self.bytes[breaks[:-1] + 1] != comment[0]
        self.kept_lines = kept
        return first[:-1][kept], count[kept]

    def offsets(self, tokens: Array) -> Array:
        """Where they begin in the file."""
        return self.start[tokens] + (self.at - 1)

    def text(self, token: int) -> str:
        return self.bytes[self.start[token] :][: self.length[token]].tobytes().decode()

    def words(self, tokens: Array, drop_last: int = 0) -> Array:
        start, length = self.start[tokens], self.length[tokens] - drop_last
        longest = int(length.max(initial=1))
        require(longest < LONGEST)
        words = np.empty(((longest + 7) // 8, len(start)), "<u8")
        for k in range(len(words)):
            np.bitwise_and(self._eights[start + 8 * k], _MASKS.take(length - 8 * k, mode="clip"), out=words[k])
        return words


def chunks(data: bytes, start: int, end: int) -> Iterator[Chunk]:
    # Once glibc has freed a block this large, it keeps each chunk's temporaries for the next (see M_MMAP_THRESHOLD).
    np.empty(30 << 20, np.uint8)
    while start < end:
        stop = data.find(b"\n", min(start + _CHUNK, end), end)
        stop = end if stop < 0 else stop
        yield Chunk(memoryview(data)[start:stop], start)
        start = stop + 1


def packed(text: bytes) -> np.uint64:
    """A token of up to eight bytes as its one word."""
    return np.uint64(int.from_bytes(text, "little"))


def equals(words: Array, text: bytes) -> Array:
    same = words[0] == packed(text)
    return same & (words[1] == 0) if len(words) > 1 else same


def joined(parts: list[Array]) -> Array:
    words = np.zeros((max((len(part) for part in parts), default=1), sum(part.shape[1] for part in parts)), "<u8")
    at = 0
    for part in parts:
        words[: len(part), at : at + part.shape[1]] = part
        at += part.shape[1]
    return words


def from_names(names: list[str]) -> Array:
    block = "\n".join(names).encode()
    words = joined([chunk.words(np.arange(len(chunk.start))) for chunk in chunks(block, 0, len(block))])
    require(words.shape[1] == len(names))  # or a name has a blank in it
    return words


def scan(words: Array, text: bytes) -> int | None:
    """The position of one name."""
    if len(text) > 8 * len(words):
        return None
    wanted = np.frombuffer(text.ljust(8 * len(words), b"\0"), "<u8")
    found = np.flatnonzero(words[0] == wanted[0])
    for word, value in zip(words[1:], wanted[1:]):
        found = found[word[found] == value]
    return int(found[0]) if len(found) else None


def to_block(words: Array) -> bytes:
    pieces = []
    step = _CHUNK // (8 * len(words) + 8) + 1
    for at in range(0, words.shape[1], step):
        part = words[:, at : at + step]
        lines = np.full((part.shape[1], len(part) + 1), 10, "<u8")
        lines[:, :-1] = part.T
        pieces.append(lines.tobytes().translate(None, b"\0")[:-1])
    return b"\n".join(pieces)


def _hashes(words: Array) -> Array:
    hashes = words[0] * _ODD
    for word in words[1:]:
        hashes ^= hashes >> np.uint64(29)
        hashes += word
        hashes *= _ODD
    return hashes


def _remixed(hashes: Array) -> Array:
    return (hashes ^ (hashes >> np.uint64(31))) * _ODD


def _slots(hashes: Array, table: Array) -> Array:
    return (hashes >> np.uint64(65 - len(table).bit_length())).view(np.int64)


def _table_for(count: int) -> Array:
    return np.zeros(2 << count.bit_length(), np.int32)


def first_equal(words: Array) -> Array:
    """For each token, the position of the first one equal to it: a hash table, filled a round at a time."""
    hashes = _hashes(words)
    first = np.zeros(len(hashes), np.int32)
    waiting = np.arange(len(hashes), dtype=np.int32)
    wanted = mixed = hashes
    while len(waiting):
        table = _table_for(len(waiting))
        slot = _slots(mixed, table)
        table[slot[::-1]] = waiting[::-1]  # the earliest is written last
        holder = table[slot]
        first[waiting] = holder
        lost = np.flatnonzero(hashes[holder] != wanted)
        waiting, wanted, mixed = waiting[lost], wanted[lost], _remixed(mixed[lost])
    require(len(words) == 1 or all((word == word[first]).all() for word in words))  # no two names share a hash
    return first


def numbered(words: Array) -> tuple[Array, Array]:
    """A number for each token, by first appearance, and the words of the distinct tokens."""
    first = first_equal(words)
    is_new = first == np.arange(len(first), dtype=np.int32)
    return (np.cumsum(is_new, dtype=np.int32) - 1)[first], words.take(np.flatnonzero(is_new), axis=1)


def numbered_after(known: Array, words: Array) -> tuple[Array, Array]:
    """As `numbered`, where the distinct names `known` came first."""
    count = known.shape[1]
    both = joined([known, words]) if count else words
    if words.shape[1] * _FEW > count:
        codes, distinct = numbered(both)
        return codes[count:], distinct
    # Only the known names that share a slot with one of the few tokens can be equal to it.
    hashes = _hashes(both)
    table = _table_for(_FEW * words.shape[1] + 1)
    table[_slots(hashes[count:], table)] = 1
    near = np.flatnonzero(table[_slots(hashes[:count], table)])
    codes, distinct = numbered(both.take(np.append(near, np.arange(count, len(hashes))), axis=1))
    new = distinct[:, len(near) :]
    codes = np.append(near, count + np.arange(new.shape[1])).astype(np.int32)[codes[len(near) :]]
    return codes, joined([known, new]) if new.shape[1] else known


class Index:
    """Distinct names, to be looked up a chunk at a time. Those that lose their slot in one table go into the next."""

    def __init__(self, known: Array) -> None:
        self._known = known
        self._hashes = _hashes(known)
        self._tables: list[Array] = []
        waiting = np.arange(known.shape[1], dtype=np.int32)
        mixed = self._hashes
        while len(waiting):
            require(len(self._tables) < 40)
            self._tables.append(table := _table_for(len(waiting)))
            table[slot := _slots(mixed, table)] = waiting
            lost = np.flatnonzero(table[slot] != waiting)
            waiting, mixed = waiting[lost], _remixed(mixed[lost])

    def find(self, words: Array) -> Array:
        """The position of each token, all of which must be known."""
        require(len(words) <= len(self._known))
        words = np.pad(words, ((0, len(self._known) - len(words)), (0, 0)))
        found = np.zeros(words.shape[1], np.int32)
        waiting = np.arange(words.shape[1])
        wanted = mixed = _hashes(words)
        for table in self._tables:
            found[waiting] = holder = table[_slots(mixed, table)]
            lost = np.flatnonzero(self._hashes[holder] != wanted)
            waiting, wanted, mixed = waiting[lost], wanted[lost], _remixed(mixed[lost])
        require(not len(waiting) and all((word == known[found]).all() for word, known in zip(words, self._known)))
        return found


def numbers(words: Array, infinite: bool = False) -> Array:
    values = numbers_or_nan(words)
    require(not np.isnan(values).any() if infinite else np.isfinite(values).all())
    return values


def numbers_or_nan(words: Array) -> Array:
    """Each distinct text is converted once, by Python's own exact conversion."""
    codes, distinct = numbered(words)
    block = to_block(distinct)
    if not block.translate(None, _IN_NUMBERS):
        with suppress(ValueError):
            return np.fromiter(map(float, block.split()), float, distinct.shape[1])[codes]
    return np.fromiter(map(_number_or_nan, block.split()), float, distinct.shape[1])[codes]


def _number_or_nan(text: bytes) -> float:
    try:
        return np.nan if text.translate(None, _IN_NUMBERS) else float(text)
    except ValueError:
        return np.nan
