"""The engine that a name stands for, in this process. Each is imported only when it is chosen."""

from importlib.util import find_spec

from lpattr.model.errors import SolverError
from lpattr.solve.runtime.engine import Engine

CBC_NAMES = ("cbc", "coin_cmd", "pulp_cbc_cmd", "auto", "race")  # the last two start from CBC, and add others
# These are no values of Solver. The first two are for convex QPs.
INTERIOR, DIGITS, CPSAT, SCIP = "interior point", "many digits", "CP-SAT search", "global search"


def open_in_process(name: str) -> Engine:
    if name.lower() in CBC_NAMES:
        from lpattr.solve.engines.cbc.engine import CbcEngine

        return CbcEngine()
    if name.lower() == "highs":
        if not find_spec("highspy"):
            raise SolverError("the solver highs is not installed", remedy="Install it with `pip install highspy`.")
        from lpattr.solve.engines.highs.engine import HighsEngine

        return HighsEngine()
    if name == CPSAT:
        from lpattr.solve.engines.cpsat.engine import CpSatEngine

        return CpSatEngine()
    if name == SCIP:
        from lpattr.solve.engines.scip import ScipEngine

        return ScipEngine()
    if name == DIGITS:
        from lpattr.solve.engines.digits.engine import DigitsEngine

        return DigitsEngine()
    if name == INTERIOR:
        from lpattr.solve.engines.interior.engine import InteriorEngine

        return InteriorEngine()
    from lpattr.solve.engines.pulp.engine import GeneralEngine

    return GeneralEngine(name)
