"""`lpattr.Result`."""

from typing import Any

from lpattr.host.arguments import StrPath, path_text
from lpattr.host.guest import public
from lpattr.inputs.session import Session
from lpattr.model import result as stored
from lpattr.model.notices import counted
from lpattr.model.numbers import rounded
from lpattr.objects.lookup import Lookup


class Result(Lookup):
    """What a solve or an IIS search found, with the model as it then was. Later edits leave it as it is."""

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
            members = sum(int(found.arrays[name].sum()) for name in stored.IIS_ATTRIBUTES)
            parts.append(f"an IIS of {counted(members, 'member')}")
        return f"<lpattr.Result: {', '.join(parts)}>"


@public
def read_result(path: StrPath) -> Result:
    """Read a result file, from `lpattr solve` or from `result.write("x.result.json")`. It needs no model."""
    return Result(Session.of_result(path_text(path)))
