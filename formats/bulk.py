"""Tokenising and looking up in bulk, for the fast paths of the readers.

A set of tokens is held as *words*: an array of shape (width, tokens) with each token's bytes, eight to an integer and
padded with zeros. Whatever is unusual raises `Unusual`, and the careful reader then takes the whole section.
"""

from collections.abc import Iterator

import numpy as np

from lpattr.model.numbers import Array

_CHUNK = 1 << 20  # small enough for the temporaries to stay in cache
_LONGEST = 256
_MASKS = np.array([(1 << 8 * length) - 1 for length in range(9)], "<u8")
_ODD = np.uint64(0x9E3779B97F4A7C15)


class Unusual(Exception):
    pass


def require(condition: object) -> None:
    if not condition:
        raise Unusual


class Chunk:
    """Whole lines, split at blanks."""

    def __init__(self, text: bytes | memoryview) -> None:
        padded = b"".join((b"\n", text, b"\n", b" " * _LONGEST))
        self.bytes = np.frombuffer(padded, np.uint8)
        self._eights = np.ndarray((len(padded) - 7,), "<u8", padded, strides=(1,))
        self._newlines = self.bytes == 10
        if (controls := np.count_nonzero(self.bytes < 32)) != (breaks := np.count_nonzero(self._newlines)):
            require(controls == breaks + np.count_nonzero(self.bytes == 9))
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
        return first[:-1][kept], count[kept]

    def words(self, tokens: Array, drop_last: int = 0) -> Array:
        start, length = self.start[tokens], self.length[tokens] - drop_last
        longest = int(length.max(initial=1))
        require(longest < _LONGEST)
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
        yield Chunk(memoryview(data)[start:stop])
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


def from_block(block: bytes, count: int) -> Array:
    """The words of names that stand one a line."""
    words = joined([chunk.words(np.arange(len(chunk.start))) for chunk in chunks(block, 0, len(block))])
    require(words.shape[1] == count)  # or a name has a blank in it
    return words


def to_block(words: Array) -> bytes:
    pieces, step = [], _CHUNK // (8 * len(words) + 8) + 1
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


class Index:
    """Distinct names, to be looked up a chunk at a time. Those that lose their slot in one table go into the next."""

    def __init__(self, known: Array) -> None:
        self._known, self._hashes = known, _hashes(known)
        self._tables: list[Array] = []
        waiting, mixed = np.arange(known.shape[1], dtype=np.int32), self._hashes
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
        found, waiting = np.zeros(words.shape[1], np.int32), np.arange(words.shape[1])
        wanted = mixed = _hashes(words)
        for table in self._tables:
            found[waiting] = holder = table[_slots(mixed, table)]
            lost = np.flatnonzero(self._hashes[holder] != wanted)
            waiting, wanted, mixed = waiting[lost], wanted[lost], _remixed(mixed[lost])
        require(not len(waiting) and all((word == known[found]).all() for word, known in zip(words, self._known)))
        return found


def numbers(words: Array, infinite: bool = False) -> Array:
    """Each distinct text is converted once, by Python's own exact conversion."""
    codes, distinct = numbered(words)
    block = to_block(distinct)
    require(not block.translate(None, b"0123456789.eE+-\n" + (b"infINFtyTY" if infinite else b"")))
    try:
        values = np.fromiter(map(float, block.split()), float, distinct.shape[1])
    except ValueError:
        raise Unusual from None
    require(infinite or np.isfinite(values).all())
    return values[codes]
