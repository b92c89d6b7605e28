"""A case, how it is run, and the ways in which it can fail."""

import shlex
from dataclasses import dataclass
from pathlib import Path

from oracle.lp_text import lp_text
from oracle.models import Model
from support import lp

TIME_LIMIT = 20
SOLVER_FAILED = 5


class Fault(AssertionError):
    """Something that lpattr must not do."""


class Wrong(Fault):
    verdict = "wrong"


class Crash(Fault):
    verdict = "crash"


class NoAnswer(Fault):
    verdict = "exit 5"


class OutOfTime(Fault):
    verdict = "out of time"


def require(condition, complaint):
    if not condition:
        raise Wrong(complaint)


@dataclass(frozen=True, repr=False)
class Case:
    """`detail` holds what the mode's check needs to know about the options."""

    model: Model
    verb: str = "solve"
    options: tuple = ()
    detail: object = None
    sidecar: str = ""

    @property
    def words(self):
        return (self.verb, "m.lp", *self.options, f"TimeLimit={TIME_LIMIT}")

    @property
    def command(self):
        return shlex.join(("lpattr", *self.words))

    def __repr__(self):
        return f"\n{self.command}\n{lp_text(self.model)}{self.sidecar}"

    def write(self, folder):
        Path(folder, "m.lp").write_text(lp_text(self.model))
        Path(folder, "m.lpattr").unlink(missing_ok=True)
        if self.sidecar:
            Path(folder, "m.lpattr").write_text(self.sidecar)

    def run(self, codes):
        """In the present folder."""
        self.write(".")
        Path("m.result.json").unlink(missing_ok=True)
        return call(*self.words, codes=codes)


def call(*words, codes=(0,)):
    try:
        ran = lp(*words, "--format", "json", code=None)
    except AssertionError as error:
        raise Crash(str(error)) from error
    if ran.code == SOLVER_FAILED:
        raise NoAnswer(ran.err)
    if "TIME_LIMIT" in ran.out or (ran.code in (12, 13) and words[0] != "solve"):
        raise OutOfTime(f"{TIME_LIMIT} s were not enough")
    require(ran.code in codes, f"exit {ran.code}: {ran.err}")
    return ran
