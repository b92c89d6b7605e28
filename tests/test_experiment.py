"""The example Makefile and the workflow's study."""

import os
import shutil

import pytest

from support import ROOT, lp, read, shell


@pytest.fixture(autouse=True)
def examples():
    left_by_use = shutil.ignore_patterns("*.result.json", "plan.lpattr", "*.md", "*.html", "*.list")
    shutil.copytree(ROOT / "examples", ".", dirs_exist_ok=True, ignore=left_by_use)


def test_the_experiment_follows_the_models_own_sidecar():
    def table():
        assert shell("make -j2 -C experiment").code == 0
        return read("experiment/comparison.md")

    os.remove("experiment/no_york.lpattr")
    assert "| base.result.json | OPTIMAL | 882.75 |" in table()
    assert shell("make -q -C experiment").code == 0
    lp("set", "plan.lp", "Obj", "trucks", 100)
    assert "| base.result.json | OPTIMAL | 1232.75 |" in table()
    os.remove("plan.lpattr")
    os.remove("experiment/winter.lpattr")
    assert "882.75" in table() and "winter" not in table()


def test_the_workflows_study(monkeypatch):
    pytest.importorskip("matplotlib")
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", "summary.md")
    command = " ".join(read("github-workflow.yml").split("run: >-")[1].split("- name")[0].split())
    assert shell(command).code == 0
    assert "| \\*1 | OPTIMAL | 882.75 |" in read("summary.md") and "<svg" in read("demand.html")
