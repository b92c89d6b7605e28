"""PuLP's CBC interface, without the rest of PuLP.

`import pulp` loads every solver library that it knows and a log parser: most of the time of a small solve. A process
that will use one engine and then end sets `only_cbc`, and gets the one module that holds `COIN_CMD`.
"""

import sys
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec, module_from_spec
from typing import Any

only_cbc = False


def cbc_interface() -> Any:
    if only_cbc and "pulp" not in sys.modules:
        with suppress(Exception):  # a PuLP that is laid out otherwise is imported whole
            return _alone()
    return import_module("pulp")


def _alone() -> Any:
    try:
        for package in ("pulp", "pulp.apis"):  # their folders, without running their __init__
            spec = find_spec(package)
            assert spec
            sys.modules[package] = module_from_spec(spec)
        module = import_module(next(name for name in ("pulp.apis.coin", "pulp.apis.coin_api") if find_spec(name)))
        assert module.COIN_CMD
        return module
    finally:
        for name in [name for name in sys.modules if name.split(".")[0] == "pulp"]:
            del sys.modules[name]
