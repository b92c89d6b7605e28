"""An IIS by family: how many members, which indices, which edits, and each family's share of the contradiction.

Times their multipliers the members add up to 0 >= margin, and the margin is the sum of multiplier times side. A
family's share is its part of that sum: what it needs if that is positive, and what it allows if it is negative.
"""

from collections import Counter
from math import fsum
from typing import Any, NamedTuple

import numpy as np

from lpattr.model.attributes import Scope
from lpattr.model.indices import Cover
from lpattr.model.notices import counted
from lpattr.model.records import Table
from lpattr.model.tolerances import SAME_MARGIN, SUM_ROUNDING
from lpattr.views.conflict_members import Conflict, Family, Member

_MOST_SOURCES = 3
_SHARE_DIGITS = 7


class Summary(NamedTuple):
    family: Family
    cover: Cover
    typical: str
    sources: str
    share: float | None


def summaries(conflict: Conflict) -> tuple[list[Summary], str]:
    """Those that need come first, and then those that allow. Also returns the family in whose units the shares are."""
    shares = {id(each): _share(conflict, each) for each in conflict.families} if conflict.has_multipliers else {}
    unit, of_unit = _unit(conflict, shares)
    found = []
    for family in conflict.families:
        cover = conflict.families_of(family.members[0].scope).cover(family.elements)
        share = shares[id(family)] / unit if shares else None
        found.append(Summary(family, cover, _typical(conflict, family), _sources(family.members), share))
    return sorted(found, key=lambda each: (not each.share, (each.share or 0) < 0, -abs(each.share or 0))), of_unit


def _share(conflict: Conflict, family: Family) -> float:
    terms = [each.multiplier * conflict.side(each) for each in family.members if each.multiplier]
    return total if abs(total := fsum(terms)) > SUM_ROUNDING * fsum(map(abs, terms)) else 0.0


def _unit(conflict: Conflict, shares: dict[int, float]) -> tuple[float, str]:
    """A family whose members all have one multiplier is simply added up, so its units are the natural ones."""
    with_a_share = [each for each in conflict.families if shares.get(id(each))]
    for family in sorted(with_a_share, key=lambda each: (each.kind != "row", -abs(shares[id(each)]))):
        sizes = np.abs([each.multiplier for each in family.members if each.multiplier])
        if np.ptp(sizes) <= SAME_MARGIN * sizes.max():
            is_common = all(abs(member.multiplier) == sizes[0] for each in with_a_share for member in each.members)
            return float(sizes[0]), "" if is_common else family.label
    return 1.0, ""


def _typical(conflict: Conflict, family: Family) -> str:
    """The first member that has the most usual number of terms."""
    member = family.members[0]
    if member.scope is Scope.ROW:
        sizes = conflict.model.matrix.row_counts[family.elements].tolist()
        member = family.members[sizes.index(Counter(sizes).most_common(1)[0][0])]
    return conflict.condition(member)


def _sources(members: list[Member]) -> str:
    """A file stands with its line only if there is just one. Edits come before the model."""
    by_file: dict[str, set[str]] = {}
    for origin in dict.fromkeys(each.origin for each in members):
        file, _, line = origin.rpartition(":")
        by_file.setdefault(file if line.isdigit() and file else origin, set()).add(origin)
    sources = [min(origins) if len(origins) == 1 else file for file, origins in by_file.items()]
    sources.sort(key=lambda source: source == "model")
    more = [f"{len(sources) - _MOST_SOURCES} more"] if len(sources) > _MOST_SOURCES else []
    return ", ".join(sources[:_MOST_SOURCES] + more)


def family_records(conflict: Conflict) -> list[dict[str, Any]]:
    return [
        {
            "Member": each.family.kind,
            "Family": each.family.label,
            "Pattern": each.cover.pattern,
            "Count": len(each.family.members),
            "From": each.sources,
            "Typical": str(each.typical),
        }
        | ({} if each.share is None else {"Share": each.share})
        for each in summaries(conflict)[0]
    ]


def family_table(conflict: Conflict) -> Table:
    found, of_unit = summaries(conflict)
    digits = _digits([each.share for each in found if each.share])
    columns: dict[str, list[Any]] = {
        "Family": [str(each.family) for each in found],
        "Count": [len(each.family.members) for each in found],
        "Which": [each.cover.text for each in found],
    }
    if conflict.has_multipliers:
        columns["Share"] = [_in_words(conflict, each, digits) for each in found]
    columns["From"] = [each.sources for each in found]
    columns["Typical"] = [each.typical for each in found]
    title = f"{counted(len(conflict.members), 'condition')} in {counted(len(found), 'family', 'families')} conflict"
    footer = _contradiction(found, of_unit, digits)
    return Table("families", columns, title, footer, prose=("Typical",), beneath="Typical")


def _digits(shares: list[float]) -> int:
    """As few as still show that more is needed than is allowed."""
    needed, allowed = fsum(max(each, 0) for each in shares), fsum(max(-each, 0) for each in shares)
    return next((k for k in range(_SHARE_DIGITS, 17) if f"{needed:.{k}g}" != f"{allowed:.{k}g}"), 17)


def _amount(share: float, digits: int) -> str:
    size = abs(share)
    return f"{size:.0f}" if 10**digits <= size < 1e16 else f"{size:.{digits}g}"


def _in_words(conflict: Conflict, summary: Summary, digits: int) -> str:
    """Members with a side of 0 only pass on what the others need and allow, unless they forbid something."""
    if summary.share:
        return f"{'needs' if summary.share > 0 else 'allows'} {_amount(summary.share, digits)}"
    family = summary.family
    has_one_term = family.kind == "row" and (conflict.model.matrix.row_counts[family.elements] == 1).all()
    forbids = family.kind == "UB" or (has_one_term and (conflict.model.row_sense[family.elements] == "<").all())
    return "allows 0" if forbids else "links"


def _contradiction(found: list[Summary], of_unit: str, digits: int) -> str:
    needing = [each for each in found if each.share and each.share > 0]
    allowing = [each for each in found if each.share and each.share < 0]
    if not needing and not allowing:
        return ""

    def part(families: list[Summary], verb: str) -> str:
        total = _amount(fsum(each.share or 0.0 for each in families), digits)
        if len(families) == 1:
            return f"{families[0].family} {verb}s {total}"
        return f"{len(families)} families {verb} {total}" if families else f"the others {verb} 0"

    units = f", in the units of {of_unit}" if of_unit else ""
    return f"In all, {part(needing, 'need')}, but {part(allowing, 'allow')}{units}."
