"""XML with no document type, and so with no entities and no outside references."""

from typing import Any
from xml.parsers import expat

from lpattr.model.errors import parse_error


def new_parser(source: str) -> Any:
    def refuse(*_: object) -> None:
        what = "XML with a DOCTYPE or entities is not read"
        raise parse_error(source, parser.CurrentLineNumber, "", what, "Save it again with the program that made it.")

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = refuse
    return parser
