"""Calling the command line: in this process for speed, or as a process of its own where signals and pipes matter."""

import json
import os
import random
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import highspy
import pytest
from click.testing import CliRunner

from lpattr.cli.main import main

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
BIN = Path(sys.executable).parent
LPATTR = str(BIN / "lpattr")
MODELS = sorted(
    path for folder in ("cases", "samples") for path in (DATA / folder).iterdir() if path.suffix in (".lp", ".mps")
)


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def lp(*words, code=0, stdin=None):
    """Run lpattr and require the exit code; `code=None` takes any, and a tuple any of those."""
    result = CliRunner().invoke(main, [str(word) for word in words], input=stdin, prog_name="lpattr")
    ran = Ran(result.exit_code, result.stdout, result.stderr)
    assert result.exception is None or isinstance(result.exception, SystemExit), result.exception
    assert "internal error" not in ran.err, (words, ran.err)
    assert code is None or ran.code in (code if isinstance(code, tuple) else (code,)), (words, ran)
    return ran


def js(*words, **more):
    return lp(*words, "--format", "json", **more).json


def by_name(report, attribute):
    keys = ("variables", "constraints", "sos", "general_constraints", "quadratic_constraints")
    tables = [report.get(key, []) for key in keys]
    return {next(iter(row.values())): row[attribute] for table in tables for row in table if attribute in row}


def get(model, attribute, *words):
    """A model attribute's value, or the values by name."""
    report = js("get", model, attribute, *words)
    return report["model"][attribute] if attribute in report.get("model", ()) else by_name(report, attribute)


def near(expected, tolerance=1e-6):
    if isinstance(expected, dict):
        return {key: near(value, tolerance) for key, value in expected.items()}
    if expected is None or isinstance(expected, str):
        return expected
    return pytest.approx(expected, rel=tolerance, abs=tolerance)


def write(name, text):
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return name


def read(name):
    return Path(name).read_text()


def sample(name):
    return Path(shutil.copy(DATA / "samples" / name, ".")).name


def field(name, *replacements):
    """A copy of an input in `data/field`, with its sidecar. The replacements are pairs of old and new text."""
    texts = {path.name: read(path) for path in (DATA / "field").glob(f"{Path(name).stem}.*")}
    for old, new in zip(replacements[::2], replacements[1::2]):
        assert any(old in text for text in texts.values())
        texts = {file: text.replace(old, new) for file, text in texts.items()}
    for file, text in texts.items():
        write(file, text)
    return f"{Path(name).stem}.lp"


def copy_examples():
    left_by_a_user = shutil.ignore_patterns("*.result.json", "plan.lpattr", "feed.lpattr", "*.md")
    shutil.copytree(ROOT / "examples", ".", dirs_exist_ok=True, ignore=left_by_a_user)


def generated(kind, *options):
    subprocess.run([sys.executable, ROOT / "benchmarks" / "make_model.py", kind, f"{kind}.lp", *options], check=True)
    return f"{kind}.lp"


def shell(script, **more):
    environment = os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(["bash", "-c", script], capture_output=True, text=True, env=environment, timeout=300, **more)
    return Ran(done.returncode, done.stdout, done.stderr)


def knapsack(items=40, seed=3):
    """Several tight rows, so that the root does not settle it."""
    rng = random.Random(seed)
    rows = [" + ".join(f"{rng.randint(20, 99)} x{j}" for j in range(items)) for _ in range(5)]
    constraints = "".join(f" r{i}: {row} <= {items * 25}\n" for i, row in enumerate(rows[1:]))
    return write("k.lp", f"Max\n {rows[0]}\nst\n{constraints}Binary\n {' '.join(f'x{j}' for j in range(items))}\nEnd\n")


def highs_optimum(path, solution=None, style=0):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(path) != highspy.HighsStatus.kError
    highs.run()
    if solution:
        highs.writeSolution(solution, style)
    return highs.getObjectiveValue()
