"""The engine that a name stands for. Each is imported only when it is chosen."""

import threading
from importlib.util import find_spec

from lpattr.model.errors import SolverError
from lpattr.solve.engines.interface import Engine

_CBC_NAMES = ("cbc", "coin_cmd", "pulp_cbc_cmd", "race")  # a race starts from CBC, and adds HiGHS


def open_engine(name: str) -> Engine:
    """The engine for the parameter `Solver`."""
    if name.lower() == "highs":
        from lpattr.solve.engines.highs_by_size import HighsBySize

        return HighsBySize(open_in_process(name))
    return open_in_process(name)


def open_in_process(name: str) -> Engine:
    if name.lower() in _CBC_NAMES:
        from lpattr.solve.engines.cbc.engine import CbcEngine

        return CbcEngine()
    if name.lower() == "highs":
        if not find_spec("highspy"):
            raise SolverError("the solver highs is not installed", remedy="Install it with `pip install highspy`.")
        from lpattr.solve.engines.highs import HighsEngine

        return HighsEngine()
    from lpattr.solve.engines.other_solvers import GeneralEngine

    return GeneralEngine(name)


class Helpers:
    """The engines of one run: the user's, and those that are opened beside it."""

    def __init__(self, chosen: Engine) -> None:
        self._engines = {"cbc" if chosen.name == "CBC" else "chosen": chosen}
        self._lock, self._is_closed = threading.Lock(), False

    def named(self, name: str) -> Engine:
        with self._lock:
            if name not in self._engines:
                if self._is_closed:
                    raise SolverError(f"cannot open the solver {name}", "the run is over")
                self._engines[name] = _open_helper(name)
            return self._engines[name]

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            for engine in self._engines.values():
                engine.close()


def _open_helper(name: str) -> Engine:
    if name.endswith("-child"):
        from lpattr.solve.engines.child import ChildEngine

        return ChildEngine(name.removesuffix("-child"))
    return open_in_process(name)
