"""Solutions with a line for each variable: of Gurobi, CBC, python-mip, HiGHS, SCIP, MIPLIB and Xpress."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice, takewhile

from lpattr.formats.sidecars.lines import as_file_error
from lpattr.formats.solutions.listing import Entry, Listing
from lpattr.formats.text import numbered_lines
from lpattr.model.attributes import ATTRIBUTES
from lpattr.model.errors import FileError, LpattrError, MalformedValue, ParseError
from lpattr.model.names import Names
from lpattr.model.numbers import parse_number

Line = tuple[str, str]  # FILE:LINE and the text
Reader = Callable[[str, str, Names | None], Listing | None]  # None: the file says that there is no solution

_HEAD = 2000  # characters
_CLAIM = re.compile(r"(?:objective value[ :=]+|^Objective |^=obj=\s+)([-+]?\d+\.?\d*(?:e[-+]?\d+)?)", re.I | re.M)
_SCIP_HEADS = ("solution status:", "objective value:", "no solution available", "=obj=", "=infeas=")
_NO_SOLUTION = re.compile(r"^\s*(?:no solution available|=infeas=)", re.I | re.M)
_NO_CLAIM = "stopped on time - objective value 0\n"  # how PuLP heads every start
_START = ATTRIBUTES["Start"].domain


def _claim(text: str) -> float | None:
    found = _CLAIM.search(text)
    return float(found[1]) if found else None


def _entries(lines: Iterable[Line], split: Callable[[str], tuple[str, str]]) -> Iterator[Entry]:
    for origin, line in lines:
        try:
            name, value = split(line)
            number = _START.parse(f"the value of {name}", "undefined" if value == "unknown" else value)
        except LpattrError as error:
            raise as_file_error(error, origin, line) from None
        yield Entry(name, number, origin)


def _name_and_value(line: str, names: Names | None) -> tuple[str, str]:
    """A name may have blanks if the model has it."""
    fields = (re.split(r"\s#", line)[0] if "#" in line else line).split()
    if len(fields) == 2:
        return fields[0], fields[1]
    name, *value = line.rsplit(None, 1)
    if value and (names is None or names.find(name)):
        return name, value[0]
    raise ParseError("expected `name value`, parted by blanks")


def gurobi(content: str, source: str, names: Names | None) -> Listing:
    entries = _entries(numbered_lines(content, source), lambda line: _name_and_value(line, names))
    return Listing(list(entries), _claim(content[:_HEAD]))


def _scip(content: str, source: str, names: Names | None) -> Listing | None:
    """MIPLIB's too. SCIP follows each value with the variable's cost in brackets."""
    if _NO_SOLUTION.search(content[:_HEAD]):
        return None

    def split(line: str) -> tuple[str, str]:
        return _name_and_value(line[: line.rindex("(")].rstrip() if "(obj:" in line.lower() else line, names)

    lines = (each for each in numbered_lines(content, source) if not each[1].lower().startswith(_SCIP_HEADS))
    return Listing(list(_entries(lines, split)), _claim(content[:_HEAD]), omits_zeros=True)


def _cbc(content: str, source: str, names: Names | None) -> Listing:
    """python-mip's too, whose stated objective is always 0. A start may leave out the last field, a cost."""
    lines: list[Line] = []
    last = -1
    for origin, line in islice(numbered_lines(content, source), 1, None):
        index, *rest = line.removeprefix("**").split(None, 1) or [""]
        if not (rest and index.isascii() and index.isdigit() and len(index) < 12 and len(rest[0].split()) > 1):
            raise ParseError("expected CBC's `index name value cost`").at(origin, line)
        if int(index) <= last:  # with `-printingOptions all` the rows come first, and the numbering begins again
            lines.clear()
        last = int(index)
        lines.append((origin, line))

    def split(line: str) -> tuple[str, str]:
        name, value, *_ = line.removeprefix("**").split(None, 1)[1].rsplit(None, 2)
        return name, value

    claimed = None if content.lower().startswith(_NO_CLAIM) else _claim(content[:_HEAD])
    return Listing(list(_entries(lines, split)), claimed, omits_zeros=True)


def _highs(content: str, source: str, names: Names | None) -> Listing | None:
    """A negative count marks the sparse style, which adds each column's index."""
    heading = re.search(r"^\s*# (?:Columns\s+(-?)(\d{1,12})|Dual solution)", content, re.I | re.M)
    if not heading or not heading[2]:
        return None
    sparse = bool(heading[1])
    count = int(heading[2])
    above = content[: heading.end()]
    below = "\n" * above.count("\n") + "#" + content[heading.end() :]  # with the lines' numbers kept
    lines = list(islice(numbered_lines(below, source), count))
    if len(lines) < count:
        raise FileError(f"cannot read {source}", f"it ends before its {count} columns do", "Is it whole?")
    entries = _entries(lines, lambda line: _name_and_value(line.rsplit(None, 1)[0] if sparse else line, names))
    return Listing(list(entries), _claim(above), omits_zeros=sparse)


def _highs_table(content: str, source: str, _names: Names | None) -> Listing | None:
    """The `pretty` style: index, perhaps a basis status, the bounds, the value, perhaps more, and the name."""

    def split(line: str) -> tuple[str, str]:
        fields = line.split()
        numbers = [field for field in fields[1:-1] if _is_number(field)]
        if len(numbers) < 3:
            raise ParseError("expected HiGHS's `Index Status Lower Upper Primal Dual Name`")
        return fields[-1], numbers[2]

    if re.search(r"^Model status: Infeasible", content, re.I | re.M):
        return None
    lines = takewhile(lambda each: each[1].lower() != "rows", islice(numbered_lines(content, source), 2, None))
    return Listing(list(_entries(lines, split)), _claim(content[-_HEAD:]))


def _is_number(text: str) -> bool:
    try:
        parse_number(text)
    except MalformedValue:
        return False
    return True


def _xpress(content: str, source: str, names: Names | None) -> Listing:
    """SLX: `C name value` for a variable. Other letters give slacks, duals and reduced costs."""
    lines = takewhile(lambda each: each[1].upper() != "ENDATA", numbered_lines(content, source))
    of_variables = (each for each in lines if each[1].split(None, 1)[0].upper() == "C")
    return Listing(list(_entries(of_variables, lambda line: _name_and_value(line[1:].strip() or line, names))))


def _nameless(_content: str, source: str, _names: Names | None) -> Listing:
    remedy = "Have HiGHS write its default style, or write a line `name value` for each variable."
    raise FileError(f"cannot read {source}", "GLPK's styles of solution, and HiGHS's oldest, are not read", remedy)


_BY_FIRST_LINES: dict[str, Reader] = {
    r"[^#\n]{1,120} - objective ": _cbc,
    r"model status[ \t]*\n": _highs,
    r"columns\s+index\s+status": _highs_table,
    "|".join(_SCIP_HEADS): _scip,
    r"name\b.*\n\s*c[ \t]+\S+[ \t]+\S": _xpress,
    r"(?:c )?problem: .*\n(?:c )?rows: |\d+ \d+ : number of columns": _nameless,
}


def reader_by_content(content: str) -> Reader | None:
    """None for Gurobi's bare lines, which have no mark of their own."""
    lines = (line.lstrip() for line in content[: 10 * _HEAD].split("\n"))
    head = "".join(f"{line}\n" for line in lines if line and not line.startswith("#"))[:_HEAD]
    return next((reader for mark, reader in _BY_FIRST_LINES.items() if re.match(mark, head, re.I)), None)
