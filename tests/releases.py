"""What each release answered to the commands in data/releases/commands.sh.

To record a release: python tests/releases.py FOLDER_OF_ITS_PROGRAMS > tests/data/releases/NAME.json
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

RELEASES = Path(__file__).parent / "data" / "releases"
PARAGRAPHS = [each.splitlines() for each in (RELEASES / "commands.sh").read_text().split("\n\n")[1:]]


def played(commands, programs):
    """For each command: its text, its exit code, and its output as JSON or else as words."""
    environment = os.environ | {"PATH": f"{programs}{os.pathsep}{os.environ['PATH']}", "LPATTR_CACHE": "off"}
    with tempfile.TemporaryDirectory() as folder:
        left_by_a_user = shutil.ignore_patterns("*.result.json", "plan.lpattr", "feed.lpattr")
        shutil.copytree(RELEASES.parents[2] / "examples", folder, dirs_exist_ok=True, ignore=left_by_a_user)
        for command in commands:
            script = ["bash", "-o", "pipefail", "-c", command]
            ran = subprocess.run(script, cwd=folder, env=environment, capture_output=True, text=True, timeout=300)
            out = json.loads(ran.stdout) if ran.stdout.startswith("{") else list(map(_value, ran.stdout.split()))
            yield {"command": command, "code": ran.returncode, "out": out}


def _value(word):
    try:
        return float(word) if "n" not in word else word
    except ValueError:
        return word


if __name__ == "__main__":
    runs = [each for commands in PARAGRAPHS for each in played(commands, os.path.abspath(sys.argv[1]))]
    print("[\n" + ",\n".join(map(json.dumps, runs)) + "\n]")
