"""Values that a table or workbook gives twice. The later one wins, but seldom by intention."""

from collections import defaultdict

from lpattr.model.access import names_of
from lpattr.model.attributes import Scope
from lpattr.model.edits import Edit
from lpattr.model.model import Model
from lpattr.model.notices import warn
from lpattr.model.patterns import may_match_several
from lpattr.model.values import Factor


class Repeats:
    """Within a sheet, a name after a pattern that covers it is an exception to a rule, and no repeat."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._last: dict[str, dict[str, Edit]] = defaultdict(dict)  # by attribute, and the element's name
        self._clashes: list[tuple[str, Edit, Edit]] = []

    def add(self, edit: Edit) -> bool:
        """Returns whether an earlier line of the same sheet has set one of its elements."""
        last = self._last[edit.attribute.name]
        follows = False
        clash = None
        for name in self._names(edit):
            if earlier := last.get(name):
                is_same_sheet = _sheet(earlier) == _sheet(edit)
                follows |= is_same_sheet
                if not clash and (earlier.target == edit.target or not is_same_sheet) and _differ(earlier, edit):
                    clash = name, earlier, edit
            last[name] = edit
        self._clashes += [clash] if clash else []
        return follows

    def _names(self, edit: Edit) -> list[str]:
        if edit.attribute.scope is Scope.MODEL or not may_match_several(edit.target):
            return [edit.target]
        names = names_of(self._model, edit.attribute.scope)
        return names.take(names.match(edit.target))

    def report(self) -> None:
        """After each sheet."""
        if not self._clashes:
            return
        name, earlier, later = self._clashes[0]
        shown = later.attribute.domain.format
        what = f"{later.attribute.name} of {name}" if name else later.attribute.name
        effect = "both count" if isinstance(later.value, Factor) else "the later one counts"
        more = f", as with {len(self._clashes) - 1} more" if self._clashes[1:] else ""
        choice = "" if _sheet(earlier) == _sheet(later) else f"; '{_sheet(earlier)}' reads one sheet alone"
        warn(
            f"{later.origin}: {what} is given twice, as {shown(earlier.value)} at {earlier.origin}"
            f" and as {shown(later.value)} here; {effect}{more}{choice}"
        )
        self._clashes = []


def _sheet(edit: Edit) -> str:
    return edit.origin.rpartition(":")[0]


def _differ(earlier: Edit, later: Edit) -> bool:
    shown = later.attribute.domain.format
    return isinstance(later.value, Factor) or shown(earlier.value) != shown(later.value)
