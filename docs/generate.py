"""Write the reference pages from the tables that the program itself reads, and the README's picture from a real run."""

import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import click
from rich.console import Console
from rich.text import Text

from lpattr.cli.main import COMMANDS, main
from lpattr.cli.views.reference import attributes_table, parameters_table
from lpattr.model.attributes import ATTRIBUTES, Scope
from lpattr.model.parameters import PARAMETERS
from lpattr.model.records import Report, Table
from lpattr.views.plain_text import markdown

DOCS = Path(__file__).parent
MARK = "<!-- Written by `make docs`. Change the source, not this page. -->"
HEADINGS = {Scope.VARIABLE: "Variables", Scope.ROW: "Rows", Scope.SOS: "Special ordered sets"}
HEADINGS |= {Scope.INDICATOR: "General constraints", Scope.MODEL: "The model"}


def as_markdown(table: Table) -> str:
    table.columns["Name"] = [f"`{name}`" for name in table.columns["Name"]]
    table.columns = {name: values for name, values in table.columns.items() if name != "Scope" and any(values)}
    return markdown(Report(tables=[table]), escape=False)


def attributes_page() -> str:
    parts = [
        "Names take any letter case. `Index` is the parameter that picks a start, solution, objective or scenario.\n"
    ]
    for scope, heading in HEADINGS.items():
        table = attributes_table(each for each in ATTRIBUTES.values() if each.scope is scope)
        table.columns["Modifiable"] = ["yes" if each else "" for each in table.columns["Modifiable"]]
        parts += [f"## {heading}\n", as_markdown(table)]
    return "\n".join(["# Attributes\n", f"{MARK}\n", *parts])


def parameters_page() -> str:
    about = "Give one as `Name=value`, anywhere on the command line or in a sidecar. Gurobi's others draw a warning.\n"
    return "\n".join(["# Parameters\n", f"{MARK}\n", about, as_markdown(parameters_table(PARAMETERS.values()))])


def commands_page() -> str:
    parts, root = ["# Commands\n", f"{MARK}\n"], click.Context(main, info_name="lpattr", **main.context_settings)
    for name in COMMANDS:
        command = main.get_command(root, name)
        assert command
        text = re.sub(
            r"\n  -h, --help .*|\n*Options:(?=\n  -h)",
            "",
            command.get_help(click.Context(command, root, name, terminal_width=110)),
        )
        parts += [f"## {name}\n", f"```text\n{text}\n```\n"]
    return "\n".join(parts)


PAGES = {"attributes.md": attributes_page, "parameters.md": parameters_page, "commands.md": commands_page}


def picture() -> str:
    console = Console(record=True, width=104, file=io.StringIO(), force_terminal=True)
    environment = os.environ | {"FORCE_COLOR": "1", "TERM": "xterm", "COLUMNS": str(console.width)}
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(DOCS.parent / "examples" / "plan.lp", folder)
        for command in ("solve plan.lp", "set plan.lp UB trucks 4", "iis plan.lp"):
            words = [sys.executable, "-m", "lpattr.cli", *command.split()]
            ran = subprocess.run(words, cwd=folder, env=environment, capture_output=True, text=True, check=True)
            console.print(Text.assemble(("$ ", "dim"), (f"lpattr {command}", "bold yellow")))
            console.print(Text.from_ansi((ran.stdout + ran.stderr).rstrip() + "\n"))
    return re.sub(r"@font-face \{.*?\}", "", console.export_svg(title="lpattr", unique_id="lpattr"), flags=re.DOTALL)


if __name__ == "__main__":
    for name, page in PAGES.items():
        (DOCS / name).write_text(page())
    (DOCS / "output.svg").write_text(picture())
