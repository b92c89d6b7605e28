"""The text of an LP file without its comments, and the lines that messages point to."""

import re

from lpattr.formats.lp.dialects import dialect_of
from lpattr.formats.text import line_of
from lpattr.model.errors import ParseError, parse_error

_COMMENT = re.compile(rb"\\[^\n]*")
_EXCERPT = 400


class Source:
    def __init__(self, data: bytes, name: str) -> None:
        self.name = name
        self.dialect = dialect_of(data)
        self.data = b"\n" + (_COMMENT.sub(b"", data) if b"\\" in data else data)  # so every line follows a break
        self._counted = (0, 0)

    def text(self, start: int, end: int) -> str:
        return self.data[start:end].decode()

    def line_at(self, offset: int) -> int:
        at, line = self._counted if self._counted[0] <= offset else (0, 0)
        self._counted = (offset, line + self.data.count(b"\n", at, offset))
        return self._counted[1]

    def line_text(self, line: int) -> bytes:
        return line_of(self.data, line + 1)

    def error(self, line: int, what: str, remedy: str = "") -> ParseError:
        return parse_error(self.name, line, self.line_text(line)[:_EXCERPT].decode(errors="ignore"), what, remedy)
