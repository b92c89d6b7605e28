"""The errors that users see. Each says what failed, why and what to do, and carries its exit code."""

from collections.abc import Iterable
from typing import Any

# What people call a thing, where its spelling is no guide to its name.
_CALLED = {
    "ObjVal": "objective objectivevalue optimum",
    "X": "value values solution primal level",
    "Pi": "dual duals price shadowprice marginal",
    "RC": "reducedcost dj",
    "LB": "lower lowerbound lowbound",
    "UB": "upper upperbound upbound",
    "Obj": "cost",
    "MIPGap": "gap",
    "VarName": "name",
    "TimeLimit": "timeout maxtime seconds",
}
_USUAL_WORDS = {word: name for name, words in _CALLED.items() for word in words.split()}


class LpattrWarning(UserWarning):
    """What a command prints after `warning:`."""


class Error(Exception):
    """The base of every error. `exit_code` is the one that a command would end with."""

    exit_code = 5
    result: Any = None  # what the call would have returned, if it had a checked answer when something else failed

    def __init__(self, what: str, because: str = "", remedy: str = "") -> None:
        super().__init__(what, because, remedy)
        self.what = what
        self.because = because
        self.remedy = remedy
        self.where = ""
        self.excerpt = ""

    def __str__(self) -> str:
        return "\n".join(self.lines()).removeprefix("error: ")

    def at(self, where: str, excerpt: str = "") -> "Error":
        """Attach `FILE:LINE` and the line's text, unless a more exact place is known already."""
        if not self.where:
            self.where = where
            self.excerpt = excerpt
        return self

    def lines(self) -> list[str]:
        head = f"{self.where or 'error'}: {self.what}" + (f": {self.because}" if self.because else "")
        return [_shorten(head, 1000), *indent(_shorten(self.excerpt.strip(), 200)), *indent(self.remedy)]


class NotInfeasible(Error):
    """No conflict was found: the model is feasible."""

    exit_code = 1


class UsageError(Error):
    """An unknown attribute or name, or a value out of range."""

    exit_code = 2


class MalformedValue(UsageError):
    """Text that is no value at all. On the command line it is wrong usage; in a file it is a parse error."""


class UnknownName(UsageError):
    """A name or pattern that matches nothing; `--ignore-unknown` counts these instead."""


class FileError(Error):
    """A file cannot be read or written."""

    exit_code = 3


class ParseError(FileError):
    line = 0


class DataNotAvailable(Error):
    """This model or result does not have the attribute."""

    exit_code = 4

    def __init__(self, what: str, because: str = "", remedy: str = "") -> None:
        prefix = "DATA_NOT_AVAILABLE: "
        super().__init__(prefix + what.removeprefix(prefix), because, remedy)


class SolverError(Error):
    """The solver is missing or failed, or its answer failed the check."""

    exit_code = 5


class Undecided(Error):
    """A limit came before the question was settled."""

    exit_code = 13


# Their names inside the package.
LpattrError = Error
NotAvailable = DataNotAvailable

_PUBLIC = (NotInfeasible, UsageError, FileError, DataNotAvailable, SolverError, Undecided, Error)
for _kind in (*_PUBLIC, LpattrWarning):
    _kind.__module__ = "lpattr"  # a traceback then gives the name that a script can catch


def public_kind(error: Error) -> type[Error]:
    return next(kind for kind in _PUBLIC if isinstance(error, kind))


def as_reported(error: BaseException) -> Error:
    """Any exception, in words for a user."""
    if isinstance(error, Error):
        return error
    if isinstance(error, MemoryError) or "can't start new thread" in str(error):
        return FileError("there is not enough memory for this input")
    if isinstance(error, ImportError):
        remedy = "It may clash with a library that was loaded before it, or there is not enough memory."
        return SolverError(f"cannot load {error.name or 'a library'}", str(error).strip().rpartition("\n")[2], remedy)
    remedy = "This is a fault in lpattr. LPATTR_DEBUG=1 shows where."
    return Error("internal error", f"{type(error).__name__}: {error}", remedy)


def in_one_line(error: BaseException) -> str:
    reported = as_reported(error)
    return f"{reported.what}: {reported.because}".rstrip(": ")


def parse_error(source: str, line: int, excerpt: str, what: str, remedy: str = "") -> ParseError:
    error = ParseError(what, remedy=remedy)
    error.at(f"{source}:{line}", excerpt)
    error.line = line
    return error


def did_you_mean(word: str, choices: Iterable[str], otherwise: str = "", likeness: float = 0.7) -> str:
    """The nearest spelling as a question, or `otherwise` when nothing is near."""
    import difflib
    from itertools import islice

    listed = list(islice(choices, 1_000_000))
    if (usual := _USUAL_WORDS.get(word.lower())) and usual in listed:
        return f"Did you mean '{usual}'?"
    near_length = (choice for choice in listed if abs(len(choice) - len(word)) <= max(4, len(word)))
    by_lower = {choice.lower(): choice for choice in islice(near_length, 20_000) if len(choice) <= 300}
    typed = word.lower()[:300]
    swapped = [choice for choice in by_lower if len(choice) == len(typed) and sorted(choice) == sorted(typed)]
    nearest = difflib.get_close_matches(typed, swapped, n=1, cutoff=0.5)
    nearest = nearest or difflib.get_close_matches(typed, by_lower, n=1, cutoff=likeness)
    return f"Did you mean '{by_lower[nearest[0]]}'?" if nearest else otherwise


def indent(text: str) -> list[str]:
    return [f"  {text}"] if text else []


def _shorten(text: str, width: int) -> str:
    return text if len(text) <= width else text[:width] + " ..."
