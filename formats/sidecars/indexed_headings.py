"""Headings such as `Obj ship[{depot},{region}]`, which make a table with index columns, or a grid."""

import re
from typing import NamedTuple

from lpattr.model.attributes import Attribute, Scope, find_attribute, is_attribute

SUM = "sum of"
_HEADING = re.compile(
    rf"(?P<sum>{SUM}\s+)?(?P<name>\w+)\s+(?P<template>[^;\t|]*\{{[^\W\d][\w ]*\}}[^;\t|]*?)"
    r"(?:\s+across\s+(?P<across>\w[\w ]*))?",
    re.IGNORECASE,
)
_LONGEST = 1000  # characters


class Indexed(NamedTuple):
    attribute: Attribute
    template: str
    across: str = ""  # the place that runs across a grid, if that is not the last
    is_sum: bool = False  # its values are totals, which say nothing of each element

    def __str__(self) -> str:
        words = [SUM if self.is_sum else "", self.attribute.name, self.template]
        return " ".join(filter(None, words)) + (f" across {self.across}" if self.across else "")


def indexed(heading: str) -> Indexed | None:
    found = _HEADING.fullmatch(heading) if "{" in heading and len(heading) < _LONGEST else None
    if not found or not is_attribute(found["name"]) or find_attribute(found["name"]).scope is Scope.MODEL:
        return None
    return Indexed(find_attribute(found["name"]), found["template"], found["across"] or "", bool(found["sum"]))


def is_indexed_header(cells: list[str]) -> bool:
    return sum(map(bool, cells)) > 1 and any(indexed(cell) and not _is_open(cell) for cell in cells)


def rejoined(cells: list[str]) -> list[str]:
    """A header that was typed with no quotes is parted at the commas of its templates. This undoes that."""
    whole: list[str] = []
    for cell in cells:
        if whole and _is_open(whole[-1]) and len(whole[-1]) < _LONGEST:
            whole[-1] += f",{cell}"
        else:
            whole.append(cell)
    return whole if is_indexed_header(whole) else cells


def _is_open(cell: str) -> bool:
    return sum(map(cell.count, "[(")) > sum(map(cell.count, ")]"))
