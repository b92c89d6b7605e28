"""A model made ready for a format: names that it can hold, and rows that it can state exactly."""

import re
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from lpattr.formats.lp.sections import KEYWORDS
from lpattr.formats.lp.tokens import NAME
from lpattr.model.access import names_of, stored
from lpattr.model.attributes import Scope
from lpattr.model.errors import UsageError
from lpattr.model.model import Model, Scenario
from lpattr.model.names import Names, unused
from lpattr.model.notices import counted, warn
from lpattr.model.numbers import HUGE, INF, exact

_LONGEST = 255
_LP_NAME = re.compile(NAME)
_LP_RESERVED = re.compile(
    "|".join([*KEYWORDS.values(), "inf|infinity|nan|free|subject|such|lazy|user|(?-i:S[12])"]), re.I
)
_LP_ODD = re.compile(r"[\\:\s]|^[.,;)]|;$|^\($|^__pwl\(|^Constant\d*$")
_UNPORTABLE = re.compile(r"[^A-Za-z0-9_!#$%&(),.?@{}|~]")
_MPS_ODD = re.compile(r"\s|^[$*]|^['\"]?MARKER['\"]?$", re.IGNORECASE)


class WrittenRow(NamedTuple):
    """One line of ROWS, or one LP row. `source` is a row's index, or past the rows, an indicator's."""

    name: str
    source: int
    sense: str
    rhs: float
    width: float = 0.0  # a RANGES value
    lower_side_of: str = ""


def _fits(name: str, kind: str, portable: bool) -> bool:
    if not name or len(name.encode()) > _LONGEST or not name.isprintable():
        return False
    if kind == "mps":
        return not _MPS_ODD.search(name) and not (portable and not name.isascii())
    if portable and (_UNPORTABLE.search(name) or name.lower().startswith(("inf", "nan"))):
        return False
    return bool(_LP_NAME.fullmatch(name)) and not _LP_RESERVED.fullmatch(name) and not _LP_ODD.search(name)


def _safe(names: list[str], kind: str, portable: bool, noun: str) -> list[str]:
    fitting = [_fits(name, kind, portable) for name in names]
    taken = {name for name, fits in zip(names, fitting) if fits}
    seen = set()
    safe = []
    for name, fits in zip(names, fitting):
        if not fits or name in seen:
            plain = _UNPORTABLE.sub("_", name.translate(str.maketrans("[]", "()")) if portable else name)[:240]
            name = unused(plain if _fits(plain, kind, portable) else f"_{plain}", taken)
        seen.add(name)
        safe.append(name)
    if changed := [f"'{old}' to {new}" for old, new in zip(names, safe) if old != new]:
        more = ", and so on" if len(changed) > 3 else ""
        warn(f"renamed {counted(len(changed), noun)} for {kind.upper()}: {', '.join(changed[:3])}{more}")
    return safe


def with_safe_names(model: Model, kind: str, portable: bool) -> Model:
    """Rows, general constraints and objectives share one space of names in MPS, so they do here."""
    if model.objectives and model.quadratic is not None:
        raise UsageError(
            f"{kind.upper()} cannot hold a quadratic objective among several", remedy="Keep one objective."
        )
    objectives = [each.name or f"OBJ{number}" for number, each in enumerate(model.objectives)]
    rows = model.quadratic_rows
    names = [*model.row_names.all, *names_of(model, Scope.QUADRATIC).all]
    names += [*(each.name for each in model.gen_constrs), *objectives]
    labels = iter(_safe(names, kind, portable, "row"))
    set_names = _safe([sos.name for sos in model.sos], kind, portable, "set")
    return replace(
        model,
        var_names=Names.of(_safe(model.var_names.all, kind, portable, "variable")),
        row_names=Names.of(islice(labels, model.num_rows)),
        quadratic_rows=rows and replace(rows, names=Names.of(islice(labels, len(rows)))),
        indicators=[each._replace(name=next(labels)) for each in model.indicators],
        general=[each._replace(name=next(labels)) for each in model.general],
        objectives=[replace(each, name=next(labels)) for each in model.objectives],
        scenarios=[replace(each, name=name) for each, name in zip(model.scenarios, _scenario_names(model))],
        sos=[sos._replace(name=name) for sos, name in zip(model.sos, set_names)],
    )


def _scenario_names(model: Model) -> list[str]:
    names = [re.sub(r"[\s\\]|^[:<>=+-]", "_", each.name) for each in model.scenarios]
    if changed := [f"'{each.name}' to {name}" for each, name in zip(model.scenarios, names) if each.name != name]:
        warn(f"renamed {counted(len(changed), 'scenario')}: {', '.join(changed[:3])}")
    return names


def written_rows(model: Model, with_ranges: bool) -> list[WrittenRow]:
    """A two-sided row becomes two, unless a range gives both of its sides back to the last digit."""
    names = [*model.row_names.all, *(each.name for each in model.indicators)]
    taken = {*names, *(each.name for each in model.general), *(each.name for each in model.objectives)}
    taken.update(names_of(model, Scope.QUADRATIC).all)
    rows = []
    lows = [*model.row_lb.tolist(), *(each.low for each in model.indicators)]
    highs = [*model.row_ub.tolist(), *(each.high for each in model.indicators)]
    senses = model.row_sense.tolist()
    senses += [
        "=" if i.low == i.high else "<" if i.low == -INF else ">" if i.high == INF else "R" for i in model.indicators
    ]
    shifted = {row for scenario in model.scenarios for row in scenario.rhs}
    for source, (name, sense, low, high) in enumerate(zip(names, senses, lows, highs)):
        width = high - low if with_ranges and low < high and source < model.num_rows and source not in shifted else INF
        widths = [each for each in (float(f"{width:.15g}"), width) if each < HUGE] if sense == "R" else []
        if sense != "R":
            rows.append(WrittenRow(name, source, sense, low if sense == ">" else high))
        elif exact_widths := [each for each in widths if high - each == low]:
            rows.append(WrittenRow(name, source, "<", high, exact_widths[0]))
        elif exact_widths := [each for each in widths if low + each == high]:
            rows.append(WrittenRow(name, source, ">", low, exact_widths[0]))
        else:
            rows += [
                WrittenRow(name, source, "<", high),
                WrittenRow(unused(f"{name[:240]}_low", taken), source, ">", low, 0.0, name),
            ]
    return rows


def scenario_sides(model: Model, scenario: Scenario, rows: list[WrittenRow]) -> list[tuple[WrittenRow, float]]:
    """The right sides that a scenario changes. The lower side of a two-sided row moves with its upper side."""
    changed = [(row, scenario.rhs[row.source]) for row in rows if row.source in scenario.rhs]
    return [(row, rhs - (model.row_ub[row.source] - row.rhs) if row.lower_side_of else rhs) for row, rhs in changed]


def by_lazy_level(model: Model, rows: list[WrittenRow]) -> dict[int, list[WrittenRow]]:
    """Ordinary rows, the three levels of lazy ones, and user cuts: each has a section."""
    levels = [*stored(model, "Lazy").tolist(), *[0] * len(model.indicators)]
    return {level: [row for row in rows if levels[row.source] == level] for level in (0, 1, 2, 3, -1)}


def finite(value: float) -> str:
    """Infinity as 1e+30, which every reader takes."""
    return exact(max(-1e30, min(1e30, value)) if abs(value) == INF else value)


def warn_of_losses(model: Model, path: str) -> None:
    lost = [name for name in model.stored if name != "Lazy"]
    if any(model.starts):
        lost.append("Start")
    if lost:
        warn(f"{path} cannot carry {', '.join(lost)}; write them to a .attr or .lpattr file")
    if any(each.adds_tolerances for each in model.objectives):
        warn(f"{path} cannot carry Xpress's rule that an objective's two tolerances add up; the larger will count")
    if ((model.vtype == "B") & ((model.lb < 0) | (model.ub > 1))).any():
        warn(f"{path} cannot carry a binary's bounds outside [0, 1]; they are cut to it")
