"""Making `pulp.getSolver("LPATTR")` work, whichever of PuLP and lpattr is imported first, without importing PuLP."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType


def register_with_pulp() -> None:
    if "pulp" in sys.modules:
        _register()
    else:
        sys.meta_path.insert(0, _WATCHER)


def stop_watching() -> None:
    """For the command, which never asks PuLP for lpattr."""
    _WATCHER.is_on = False


def _register() -> None:
    with suppress(Exception):  # the host's own import of PuLP must not fail for our sake
        import_module("lpattr.with_pulp.solver")


class _RegisteringLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _register()


class _Watcher:
    """It stays in `sys.meta_path`, since another thread may be walking that list."""

    is_on = True

    def find_spec(self, name: str, path: Sequence[str] | None = None, target: object = None) -> ModuleSpec | None:
        if name != "pulp" or not self.is_on:
            return None
        spec = PathFinder.find_spec(name, path)
        if not spec or not spec.origin or type(spec.loader) is not SourceFileLoader:
            return None
        spec.loader = _RegisteringLoader(name, spec.origin)
        return spec


_WATCHER = _Watcher()
