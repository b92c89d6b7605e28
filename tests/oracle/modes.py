"""The ways in which a model is run, and the strategy for a case of each."""

from collections.abc import Callable
from typing import NamedTuple

from hypothesis import Phase, given, reject, settings
from hypothesis import strategies as st

from oracle import combined_models, conflicts, quadratic_models, solves, studies
from oracle.lp_text import TooManyDigits, lp_text
from oracle.search import Undecided, optimum


class Mode(NamedTuple):
    """`needs` are arguments for the strategy of the combined models."""

    draw: Callable
    check: Callable
    needs: tuple = ()


WITH_INTEGER = (("with_integer", True),)
WITH_CONFLICT = (("infeasible", True),)
LINEAR = (("features", ("pwl", "semi")), ("kinds", "C"))
MODES = {
    "solve": Mode(solves.draw_solve, solves.check_solve),
    "highs": Mode(solves.draw_highs, solves.check_solve),
    "limits": Mode(solves.draw_limits, solves.check_limits, WITH_INTEGER),
    "cutoff": Mode(solves.draw_cutoff, solves.check_cutoff, WITH_INTEGER),
    "pool": Mode(solves.draw_pool, solves.check_pool, WITH_INTEGER),
    "fixed": Mode(solves.draw_fixed, solves.check_fixed),
    "relax": Mode(solves.draw_relax, solves.check_relax),
    "scenarios": Mode(studies.draw_scenarios, studies.check_scenarios),
    "sweep": Mode(studies.draw_sweep, studies.check_sweep),
    "curve": Mode(studies.draw_curve, studies.check_curve, LINEAR),
    "iis": Mode(conflicts.draw_iis, conflicts.check_iis, WITH_CONFLICT),
    "repair": Mode(conflicts.draw_repair, conflicts.check_repair, WITH_CONFLICT),
}


@st.composite
def cases(draw, mode, form):
    """A form is one of the combined models' or of the quadratic ones'. The oracle can solve each model drawn."""
    needs = dict(MODES[mode].needs)
    if form in quadratic_models.FORMS:
        with_integer = needs.get("with_integer") or combined_models.one_in(draw, 3)
        models = quadratic_models.quadratic_models(form, with_integer)
    else:
        models = combined_models.combined_models(form, **needs)
    try:
        model = draw(models)
        lp_text(model)
        optimum(model)
        return MODES[mode].draw(draw, model)
    except (TooManyDigits, Undecided):
        reject()


def check_examples(mode, forms, count):
    """The body of a property test. A case that the oracle cannot decide is no example."""

    @settings(max_examples=count, phases=(Phase.generate, Phase.shrink), report_multiple_bugs=False)
    @given(st.one_of([cases(mode, form) for form in forms]))
    def holds(case):
        try:
            MODES[mode].check(case)
        except Undecided:
            reject()

    holds()
