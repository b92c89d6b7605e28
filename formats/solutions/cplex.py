"""CPLEX's XML solutions and starts, and the JSON that docplex makes of the same."""

from collections.abc import Mapping
from typing import Any
from xml.parsers import expat

from lpattr.formats.sidecars.inputs import LINE_LENGTH
from lpattr.formats.sidecars.safe_xml import new_parser
from lpattr.formats.solutions.listing import Entry, Listing, unnamed
from lpattr.model.errors import MalformedValue, ParseError, parse_error
from lpattr.model.numbers import parse_number

_CHUNK = 1 << 20
_WITHOUT_ZEROS = ("3", "4")  # values of writeLevel


def from_xml(content: str, source: str) -> list[Listing]:
    """A file of starts, or of a pool, has several."""
    parser = new_parser(source)
    listings = list[Listing]()

    def element(tag: str, attributes: dict[str, str]) -> None:
        tag = tag.lower()
        origin = f"{source}:{parser.CurrentLineNumber}"
        if tag == "cplexsolution":
            listings.append(Listing([]))
        elif not listings and tag != "cplexsolutions":
            raise ParseError("this XML is no solution of CPLEX's", "it has no <CPLEXSolution>").at(origin)
        elif tag == "header":
            listings[-1] = _headed(listings[-1].entries, attributes, origin)
        elif tag == "variable":
            listings[-1].entries.append(_entry(attributes, origin))

    parser.StartElementHandler = element
    try:
        _parse(parser, content.lstrip(), source)
    except expat.ExpatError as error:
        what = f"this is not XML: {expat.ErrorString(error.code)}"
        raise parse_error(source, error.lineno, "", what, "Is it whole?") from None
    return listings


def _parse(parser: Any, content: str, source: str) -> None:
    """expat reads an unfinished comment or tag anew with each chunk, so a huge one is refused early."""
    moved_at = 0
    for at in range(0, len(content), _CHUNK):
        before = parser.CurrentByteIndex
        parser.Parse(content[at : at + _CHUNK], False)
        moved_at = at if parser.CurrentByteIndex > before else moved_at
        if at - moved_at > LINE_LENGTH.value:
            raise parse_error(source, parser.CurrentLineNumber, "", "this tag is too long", LINE_LENGTH.remedy)
    parser.Parse("", True)


def from_json(solution: dict[str, Any], source: str) -> Listing:
    entries = [_entry(each, source) for each in solution.get("variables", ())]
    return _headed(entries, solution.get("header", {}), source)._replace(omits_zeros=True)


def _headed(entries: list[Entry], header: Mapping[str, Any], origin: str) -> Listing:
    """docplex states no writeLevel, and leaves the zeros out of a solution."""
    facts = {key.lower(): str(value) for key, value in header.items()}
    claimed = None
    if "objectivevalue" in facts and "," not in facts["objectivevalue"]:  # of several objectives it is a list
        claimed = _number(facts["objectivevalue"].strip("[]"), "the objective", origin)
    omits_zeros = facts["writelevel"] in _WITHOUT_ZEROS if "writelevel" in facts else "objectivevalue" in facts
    return Listing(entries, claimed, omits_zeros)


def _entry(given: Mapping[str, Any], origin: str) -> Entry:
    fields = {key.lower(): str(value) for key, value in given.items() if value is not None}
    number = fields.get("index", "")
    index = int(number) if number.isascii() and number.isdigit() and len(number) < 12 else None
    name = fields.get("name") or ("" if index is None else unnamed(index))
    if not name or "value" not in fields:
        raise ParseError("a variable needs a name and a value").at(origin)
    return Entry(name, _number(fields["value"], f"the value of {name}", origin), origin, index)


def _number(text: str, what: str, origin: str) -> float:
    try:
        return parse_number(text.strip())
    except MalformedValue:
        raise ParseError(f"{what} is not a number").at(origin, text) from None
