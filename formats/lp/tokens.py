"""The tokens of an LP section, one at a time, with the small phrases that every section shares."""

import re
from collections import deque
from math import isfinite
from typing import NamedTuple

from lpattr.model import limits
from lpattr.model.errors import ParseError, parse_error
from lpattr.model.numbers import INF

# Between brackets anything but a blank belongs to the name: x[a-b] is one variable, and x-b is two.
_BRACKETS = r"\[[^\]\s]{0,255}+\]|\([^)\s]{0,255}+\)"
NAME = rf"(?![\[\]/0-9]|\.[0-9])(?:{_BRACKETS}|[^\s+\-<>=:*^\N{{MINUS SIGN}}≤≥])++"
LABEL = rf"(?:{_BRACKETS}|[^\s:<>=])++"
_NUMBER = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?"
_TOKENS = (
    r"(?P<arrow><?->)|(?P<sense><=|>=|=<|=>|==|<>|[<>=≤≥])|(?P<sign>[-+\N{MINUS SIGN}])",
    rf"(?P<number>{_NUMBER})|(?P<name>{NAME})|(?P<other>\S)",
)
# Gurobi puts blanks between tokens, so in its files `new-york` and `2x` are names.
_GUROBI_NAME = rf"(?<!\S)(?!{_NUMBER}(?![^\s<>=]))(?P<spaced>[^\s\[\]/*^<>=:+-][^\s<>=:]*+)(?!\S)"
_LABEL = re.compile(rf"\s*+({LABEL})[ \t]*+:")
_PLAIN = re.compile(rf"\s*+(?:{_TOKENS[0]}|{_TOKENS[1]})")
_SPACED = re.compile(rf"\s*+(?:{_TOKENS[0]}|{_GUROBI_NAME}|{_TOKENS[1]})")
_SENSES = {"<": "<", "<=": "<", "=<": "<", "≤": "<", ">": ">", ">=": ">", "=>": ">", "≥": ">", "=": "=", "==": "="}
INFINITIES = ("inf", "infinity")


class Token(NamedTuple):
    kind: str  # label, name, number, sign, sense, arrow, other or end
    text: str
    line: int


class Cursor:
    def __init__(self, text: str, source: str, first_line: int, spaced_names: bool) -> None:
        self._text, self._source, self._first_line = text, source, first_line
        self._pattern = _SPACED if spaced_names else _PLAIN
        self._at, self._line, self._no_label_before = 0, first_line, 0
        self._ahead: deque[Token] = deque()
        self._longest = limits.NAME_LENGTH.value
        self.last = Token("end", "", first_line)

    def peek(self, offset: int = 0) -> Token:
        while len(self._ahead) <= offset:
            self._ahead.append(self._scan())
        return self._ahead[offset]

    def take(self) -> Token:
        self.last = self._ahead.popleft() if self._ahead else self._scan()
        return self.last

    def take_if(self, kind: str) -> str:
        return self.take().text if self.peek().kind == kind else ""

    def expect(self, kind: str, what: str) -> str:
        if self.peek().kind != kind:
            raise self.unexpected(what)
        return self.take().text

    @property
    def done(self) -> bool:
        return self.peek().kind == "end"

    def sign(self) -> float:
        sign = 1.0
        while text := self.take_if("sign"):
            sign = sign if text == "+" else -sign
        return sign

    def sense(self) -> str:
        text = self.expect("sense", "<=, >= or =")
        if text not in _SENSES:
            raise self.error(self.last, f"'{text}' is no comparison of the LP format", "Use <=, >= or =.")
        return _SENSES[text]

    def number_length(self, offset: int = 0) -> int:
        """How many tokens a signed number or infinity takes here; 0 if there is none."""
        signs = int(self.peek(offset).kind == "sign")
        token = self.peek(offset + signs)
        is_number = token.kind == "number" or (token.kind == "name" and token.text.lower() in INFINITIES)
        return signs + 1 if is_number else 0

    def number(self, what: str, finite: bool = False) -> float:
        sign = self.sign()
        if self.peek().kind == "name" and self.peek().text.lower() in INFINITIES:
            self.take()
            value = INF
        else:
            value = float(self.expect("number", what))
        if finite and not isfinite(value):
            raise self.error(self.last, f"{what} must be finite")
        return sign * value

    def unexpected(self, wanted: str) -> ParseError:
        token = self.peek()
        if token.kind == "other" and token.text in "[]^*":
            return self.error(token, "quadratic terms are not supported", "lpattr solves linear models only.")
        if token.kind in ("end", "label"):
            return self.error(self.last, f"expected {wanted} after '{self.last.text}'")
        return self.error(token, f"expected {wanted}, found '{token.text}'")

    def error(self, token: Token, what: str, remedy: str = "") -> ParseError:
        excerpt = self._text.split("\n", token.line - self._first_line + 1)[token.line - self._first_line]
        return parse_error(self._source, token.line, excerpt, what, remedy)

    def _scan(self) -> Token:
        found, kind = None, "label"
        if self._at >= self._no_label_before:
            found = _LABEL.match(self._text, self._at)
        if not found:
            found = self._pattern.match(self._text, self._at)
            if not found:
                return Token("end", "", self._line)
            kind = found.lastgroup or ""
            # A label begins a word, so a long run without blanks is tried once.
            starts_word = self._text[found.end() : found.end() + 1].isspace()
            self._no_label_before = found.end() if starts_word else found.end() + 1
        group = 1 if kind == "label" else kind
        self._line += self._text.count("\n", self._at, found.start(group))
        self._at = found.end()
        token = Token("name" if kind == "spaced" else kind, found[group], self._line)
        if len(token.text) > self._longest:
            raise self.error(token, f"a name has {len(token.text)} characters", limits.NAME_LENGTH.remedy)
        return token
