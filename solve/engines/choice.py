"""The engine that a name stands for. Each is imported only when it is chosen."""

from importlib.util import find_spec

from lpattr.model.errors import SolverError
from lpattr.solve.engines.interface import Engine


def open_engine(name: str) -> Engine:
    if name.lower() in ("cbc", "coin_cmd", "pulp_cbc_cmd"):
        from lpattr.solve.engines.cbc.engine import CbcEngine

        return CbcEngine()
    if name.lower() == "highs":
        if not find_spec("highspy"):
            raise SolverError("the solver highs is not installed", remedy="Install it with `pip install highspy`.")
        from lpattr.solve.engines.highs import HighsEngine

        return HighsEngine()
    from lpattr.solve.engines.other_solvers import GeneralEngine

    return GeneralEngine(name)
