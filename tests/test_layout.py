"""Imports run one way and in no circle, and every package is in the wheel."""

import ast
import graphlib
import re
from pathlib import Path

from support import ROOT, read

LAYERS = ["model", "formats", "solve", "api", "cli"]
SOLVE_FOLDERS = [
    "core",
    "transforms",
    "runtime",
    "engines",
    "lp",
    "qp",
    "mip",
    "qcp",
    "guidance",
    "drivers",
    "analysis",
]
SOLVERS = {"pulp", "highspy", "piqp", "clarabel", "pyscipopt", "subprocess"}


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


def test_the_folders_of_solve_import_only_those_before_them():
    folders = {name: name.split(".")[2] for name in MODULES if name.startswith("lpattr.solve.")}
    assert set(folders.values()) == set(SOLVE_FOLDERS)
    for name, folder in folders.items():
        allowed = SOLVE_FOLDERS[: SOLVE_FOLDERS.index(folder) + 1]
        used = [each for each in imports(TREES[name], with_types=True) if each in folders]
        assert [each for each in used if folders[each] not in allowed] == [], name


def test_no_two_subfolders_of_solve_are_in_a_circle():
    """A folder and one inside it count as one."""
    for parent in {path.parent for path in MODULES.values() if path.is_relative_to(ROOT / "solve")}:
        inside = {name: path.relative_to(parent).parts for name, path in MODULES.items() if path.is_relative_to(parent)}
        folders = {name: parts[0] for name, parts in inside.items() if len(parts) > 1}
        graph = graphlib.TopologicalSorter()
        for name, folder in folders.items():
            graph.add(folder, *({folders.get(each, folder) for each in imports(TREES[name])} - {folder}))
        graph.prepare()


def test_the_verifier_imports_no_solver():
    reached = {name for name in MODULES if name.startswith("lpattr.solve.core.verifier")}
    while more := {each for name in reached for each in imports(TREES[name])} - reached:
        reached |= more
    assert {name for name in reached if not name.startswith(("lpattr.model", "lpattr.solve.core"))} == set()
    for name in reached:
        nodes = list(ast.walk(TREES[name]))
        modules = [each.name for node in nodes if isinstance(node, ast.Import) for each in node.names]
        modules += [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
        assert not SOLVERS & {module.split(".")[0] for module in modules}, name


def test_only_drivers_make_results():
    makers = {
        name for name in MODULES if name.startswith("lpattr.solve.") and re.search(r"\bResult\(", read(MODULES[name]))
    }
    assert {name for name in makers if not name.startswith("lpattr.solve.drivers.")} == set()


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
