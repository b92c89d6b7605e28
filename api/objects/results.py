"""`lpattr.Result`."""

from typing import TYPE_CHECKING, Any

from lpattr.host.arguments import StrPath, path_text
from lpattr.host.guest import public
from lpattr.inputs.session import Session
from lpattr.model import result as stored
from lpattr.model.attributes import ATTRIBUTES
from lpattr.model.notices import counted
from lpattr.model.numbers import rounded
from lpattr.model.records import Report
from lpattr.objects.lookup import Lookup
from lpattr.views.notebook import Rows, html_of
from lpattr.views.selection import Selection

if TYPE_CHECKING:
    from lpattr.views.conflict_members import Conflict


class Result(Lookup):
    """What a solve or an IIS search found, with the model as it then was. Later edits leave it as it is."""

    _further: "tuple[Result, ...]" = ()  # the conflicts after its own

    @classmethod
    def _of_conflicts(cls, session: Session, found: list[stored.Result]) -> "Result":
        """The session holds the first."""
        sessions = [session.on(session.model) for _ in found[1:]]
        for own, each in zip(sessions, found[1:]):
            own.adopt(each)
        first = cls(session)
        first._further = tuple(map(cls, sessions))
        return first

    @property
    def _found(self) -> stored.Result:
        assert self._session.answers.result
        return self._session.answers.result

    @property
    def status(self) -> str:
        """Gurobi's name for how the run ended, such as `OPTIMAL`, `INFEASIBLE` or `TIME_LIMIT`."""
        return self._found.status.name

    @property
    def has_solution(self) -> bool:
        """Whether there is a checked solution, and so `X` and `ObjVal`."""
        return self._found.has_solution

    @property
    @public
    def members(self) -> Rows:
        """Of its IIS: Member, Name, Condition and From, and Multiplier if they add up to a contradiction."""
        from lpattr.views.conflict import member_table

        return Rows.of(member_table(self._conflict()))

    @property
    @public
    def families(self) -> Rows:
        """Its IIS by family, as `lpattr iis --format json` gives it."""
        from lpattr.views.conflict_families import family_records

        return Rows(family_records(self._conflict()))

    @property
    @public
    def conflicts(self) -> "list[Result]":
        """This result, and one for each further conflict that `iis(conflicts=N)` found."""
        self._conflict()
        return [self, *self._further]

    def _conflict(self) -> "Conflict":
        from lpattr.views.conflict_members import Conflict

        self._session.value(ATTRIBUTES["IISMinimal"])  # says why, if there is no IIS
        if self._session.stored_run:
            self._session.stored_run.require_model("list the members")
        return Conflict(self._session, self._found)

    @public
    def write(self, path: StrPath, /, *, portable: bool = False, **parameters: Any) -> None:
        """Write a file in the format of its suffix. A name that ends in `.result.json` is for `read_result`."""
        from lpattr.outputs.kept_result import is_named_as_result, write_result_file

        if is_named_as_result(path_text(path)):
            write_result_file(self._under(parameters), path_text(path))
        else:
            super().write(path, portable=portable, **parameters)

    def __repr__(self) -> str:
        found = self._found
        parts = [self.status]
        if self.has_solution:
            parts.append(f"ObjVal {rounded(found.scalars['ObjVal'])}")
        if found.variant == "relaxed":
            parts.append("of the relaxation")
        if "IISMinimal" in found.scalars:
            members = sum(int(found.arrays[name].sum()) for name in found.arrays.keys() & stored.IIS_ATTRIBUTES)
            parts.append(f"an IIS of {counted(members, 'member')}")
        return f"<lpattr.Result: {', '.join(parts)}>"

    @public
    def _repr_html_(self) -> str:
        from lpattr.views.conflict import iis_report

        run = self._session.stored_run
        if "IISMinimal" in self._found.scalars and (run is None or run.whole):
            return html_of(iis_report(self._session, self._found, "table"))
        if not self.has_solution:
            return html_of(Report({"Status": self.status}))
        facts = ["Status", "ObjVal", *(["Relaxed"] if self._found.variant == "relaxed" else [])]
        report = Selection([*facts, "X"], nonzero=True).report(self._session)
        report.tables[0].footer = "Variables at zero are not shown."
        return html_of(report)


@public
def read_result(path: StrPath) -> Result:
    """Read a result file, from `lpattr solve` or from `result.write("x.result.json")`. It needs no model."""
    return Result(Session.of_result(path_text(path)))
