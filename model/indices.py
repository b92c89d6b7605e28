"""The indices in a name, as modelling tools write them, and the pattern that covers some names of one family."""

import re
from collections.abc import Iterable
from itertools import takewhile
from typing import NamedTuple

_OPENING = re.compile(r"[\[({]")
_FIELD = re.compile(r"(?<=[(\[{,])([^()\[\]{},]+)")  # ship[new_york,2]
_IN_A_TUPLE = re.compile(r"([_ ]?'?)(.+?)('?)")  # PuLP's ship_('leeds',_3), around one field
_WORD = re.compile(r"((?<=[\W_])[^\W_]+|\d+)")  # ship_leeds_3, ship(leeds_3), x#4#9, p4t9
_SERIAL = re.compile(r"(?<=\))#(\d+)$")  # linopy's ship(leeds,3)#17
_NUMBERED = re.compile(r"(\D*)([0-9]{1,18})")
_MOST_LISTED = 4  # values or runs of one index


def split_name(name: str) -> list[str]:
    """Texts and indices in turn, with a text at each end: `ship[`, `leeds`, `,`, `3`, `]`."""
    if not (opening := _OPENING.search(name)):
        return _split_unbracketed(name)
    head, rest = name[: opening.start()], name[opening.start() :]
    if opening[0] != "[" and "," not in rest:
        pieces = _WORD.split(rest)
    elif serial := _SERIAL.search(rest):
        *pieces, last = _FIELD.split(rest[: serial.start()])
        pieces += [f"{last}#", serial[1], ""]
    else:
        pieces = _FIELD.split(rest)
    if head.endswith("_") or "(" in rest[1:]:
        _leave_out_quotes(pieces)
    return [head + pieces[0], *pieces[1:]]


def _split_unbracketed(name: str) -> list[str]:
    """In an LP file, JuMP writes ship[leeds,3] as ship_leeds,3_."""
    start = name.rfind("_", 0, name.find(",")) + 1
    if "," not in name or not start or not name.endswith("_"):
        return _WORD.split(name)
    fields = name[start:-1].split(",")
    return [name[:start], *[piece for field in fields for piece in (field, ",")][:-1], "_"]


def _leave_out_quotes(pieces: list[str]) -> None:
    for k in range(1, len(pieces), 2):
        if found := _IN_A_TUPLE.fullmatch(pieces[k]):
            pieces[k - 1] += found[1]
            pieces[k] = found[2]
            pieces[k + 1] = found[3] + pieces[k + 1]


def joined(texts: Iterable[str], indices: Iterable[str]) -> str:
    return "".join(text + index for text, index in zip(texts, [*indices, ""]))


class Cover(NamedTuple):
    pattern: str  # it matches all the names, and perhaps others of their family
    text: str  # for people: it also lists a few values, as in week[ann|bob,2]


def cover(names: list[str], family: list[str]) -> Cover:
    """`names` are some of the `family`."""
    if len(set(names)) == 1:
        return Cover(names[0], names[0])
    split = list(map(split_name, names))
    if len({len(pieces) for pieces in split}) > 1 or not (texts := _common_texts(split)):
        start = common_start(names)
        end = common_start([name[len(start) :][::-1] for name in names])[::-1]
        end = ")#*" if all(map(_SERIAL.search, names)) else end
        pattern = re.sub(r"(?<=[\W_])[^\W_]*$", "", start) + "*" + re.sub(r"^[^\W_]+", "", end)
        return Cover(pattern, pattern)
    siblings = [pieces for pieces in map(split_name, family) if len(pieces) == len(split[0])]
    places = range(1, len(split[0]), 2)
    covers = [_of_index([each[k] for each in split], {each[k] for each in siblings}) for k in places]
    return Cover(joined(texts, [each.pattern for each in covers]), joined(texts, [each.text for each in covers]))


def common_start(names: list[str]) -> str:
    letters = zip(min(names), max(names))  # what the first and last in order share, all share
    return "".join(first for first, _ in takewhile(lambda pair: pair[0] == pair[1], letters))


def _common_texts(split: list[list[str]]) -> list[str]:
    """With `?` for a letter in which they differ, as Pyomo's c_l_ and c_u_ do. Empty if they differ in length."""
    texts = []
    for spellings in map(set, zip(*(pieces[::2] for pieces in split))):
        if len(set(map(len, spellings))) > 1:
            return []
        texts.append("".join(letters[0] if len(set(letters)) == 1 else "?" for letters in zip(*spellings)))
    return texts


def _of_index(values: list[str], possible: set[str]) -> Cover:
    distinct = list(dict.fromkeys(values))
    if len(distinct) == 1:
        return Cover(distinct[0], distinct[0])
    if len(distinct) == len(possible):
        return Cover("*", "*")
    if numbered := _as_numbers(distinct):
        return _of_numbers(*numbered)
    return Cover("*", "|".join(distinct) if len(distinct) <= _MOST_LISTED else f"({len(distinct)} of {len(possible)})")


def _as_numbers(values: list[str]) -> tuple[str, list[str]] | None:
    """The letters that they all begin with, and their digits in rising order."""
    found = [match for value in values if (match := _NUMBERED.fullmatch(value))]
    if len(found) < len(values) or len({match[1] for match in found}) > 1 or found[0][1].endswith("-"):
        return None
    return found[0][1], sorted((match[2] for match in found), key=int)


def _of_numbers(letters: str, digits: list[str]) -> Cover:
    runs: list[list[str]] = []
    for number in digits:
        if runs and int(number) == int(runs[-1][-1]) + 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    whole = f"{letters}{digits[0]}..{digits[-1]}"
    if letters and len(digits) <= _MOST_LISTED:  # these are names rather than numbers
        return Cover(whole, "|".join(letters + number for number in digits))
    listed = [letters + (run[0] if len(run) == 1 else f"{run[0]}..{run[-1]}") for run in runs]
    return Cover(whole, "|".join(listed) if len(runs) <= _MOST_LISTED else whole)
