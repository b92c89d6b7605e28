"""Imports run one way and in no circle, and every package is in the wheel."""

import ast
import graphlib
from pathlib import Path

from support import ROOT, read

LAYERS = ["model", "formats", "solve", "api", "cli"]


def module_name(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(("lpattr", *(part for part in parts[parts[0] == "api" :] if part != "__init__")))


MODULES = {module_name(path): path for layer in LAYERS for path in (ROOT / layer).rglob("*.py")}


def layer_of(module):
    return MODULES[module].relative_to(ROOT).parts[0]


def imports(node, with_types=False):
    """Those inside functions too. What only a type checker imports cannot make a circle."""
    if isinstance(node, ast.Import):
        yield from (each.name for each in node.names if each.name in MODULES)
    elif isinstance(node, ast.ImportFrom):
        assert node.level == 0, "imports are absolute"
        for each in node.names:
            yield from [name for name in (f"{node.module}.{each.name}", node.module) if name in MODULES][:1]
    elif with_types or not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imports(child, with_types)


TREES = {name: ast.parse(read(path)) for name, path in MODULES.items()}


def test_imports_run_one_way_and_commands_use_only_the_library():
    for name, tree in TREES.items():
        layer = "cli" if name == "lpattr.__main__" else layer_of(name)
        allowed = ["model", "api", "cli"] if layer == "cli" else LAYERS[: LAYERS.index(layer) + 1]
        assert [each for each in imports(tree, with_types=True) if layer_of(each) not in allowed] == [], name


def test_no_import_circles():
    order = list(graphlib.TopologicalSorter({name: set(imports(tree)) for name, tree in TREES.items()}).static_order())
    assert order.index("lpattr.model.errors") < order.index("lpattr.inputs.session") < order.index("lpattr.cli.options")


def test_no_module_hides_a_public_name():
    import lpattr

    assert not {f"lpattr.{name}" for name in lpattr.__all__} & MODULES.keys()


def test_every_package_is_in_the_wheel():
    packages = {module_name(Path(path.parent, "__init__.py")) for path in MODULES.values()}
    assert [each for each in sorted(packages) if f'"{each}",' not in read(ROOT / "pyproject.toml")] == []


def test_every_format_has_the_functions_that_it_names():
    from lpattr.formats import registry

    suffixes = [suffix for each in registry.FORMATS for suffix in each.suffixes]
    assert len(suffixes) == len(set(suffixes))
    for each in registry.FORMATS:
        for name in filter(None, (each.writer, each.edits_reader, each.requirement)):
            assert callable(registry._function(name))
