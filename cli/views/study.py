"""What `sweep` and `compare` print."""

import sys
from typing import TYPE_CHECKING

from lpattr.cli.views.report import emit
from lpattr.model.records import Report

if TYPE_CHECKING:
    from lpattr.studies.comparing import Comparison
    from lpattr.studies.sweep_table import Sweep

_BAR_WIDTH = 30


def progress_bar(done: int, total: int) -> str:
    full, empty = "█░" if (sys.stderr.encoding or "").lower().startswith("utf") else "#."
    filled = _BAR_WIDTH * done // max(total, 1)
    return f"{full * filled}{empty * (_BAR_WIDTH - filled)}  {done} of {total} runs"


def emit_sweep(sweep: "Sweep", form: str, everything: bool) -> None:
    if form != "table":
        emit(sweep.report(form=form), form)
        return
    emit(_with_blanks(sweep.report(with_slopes=True, form=form)), form, everything)
    if sys.stdout.isatty():
        from lpattr.cli.views.curve import print_curve

        print_curve(*sweep.curves())


def emit_comparison(comparison: "Comparison", form: str, everything: bool) -> None:
    report = comparison.report(with_changes=form == "table", form=form)
    emit(_with_blanks(report) if form == "table" else report, form, everything)


def _with_blanks(report: Report) -> Report:
    """The Status beside it says why a cell is empty."""
    for table in report.tables:
        table.missing = ""
    return report
