"""Prints the lower bounds of pyproject.toml as exact requirements for pip."""

import tomllib
from pathlib import Path

project = tomllib.loads(Path(__file__).parent.with_name("pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for requirement in project["dependencies"] + extras["cluster"] + extras["report"]:
    versions, semicolon, marker = requirement.partition(";")
    print(versions.replace(">=", "==") + semicolon + marker)
