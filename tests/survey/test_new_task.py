"""The manual's example of a task, added to a copy of the code, works from study file to report."""

import csv
import json
import os
import shutil
import sys
from itertools import product

import pytest

from tests.own_files import recording
from tests.servers import ROOT, command_output

WALK = """
from pathlib import Path
from django.core.management import call_command
from tests.survey.editor.making import Maker
from tests.visitors import Visitor

call_command("new_study", "outputs", "--task=pick", "--out=drafted.toml")
call_command("create_study", "drafted.toml")
with open("plan.json", "w") as plan:
    call_command("plan_study", "--task=pick", "--systems=3", "--json", stdout=plan)

(maker := Maker()).upload(Path("outputs"))
Path("editor.html").write_text(maker.client.get(maker.tab("task").url).text, "utf-8")
maker.save("task", {"task": "pick", "pick": "worst", "require_listening": None})
maker.save("words", {"slug": "picked"})
assert "Your study is built" in maker.build().text
Study.objects.update(state="open")

visitor = Visitor()
assert "Pick one." in visitor.get("/s/picked/").text
assert "Pick the worst." in visitor.reach("trial-1", "/s/picked/").text
assert visitor.submit(pick_overall=None).status == 400
visitor.go_to("thanks")
call_command("export_responses", "picked", "--out=real.csv")

call_command("simulate_study", "picked", "--participants=30")
call_command("run_study_analysis", "picked", "--simulated", "--out=report")
"""


@pytest.mark.slow
def test_a_task_is_one_new_module(tmp_path, monkeypatch):
    code = tmp_path / "code"
    for package in ("chordjury", "survey"):
        shutil.copytree(ROOT / package, code / package)
    shutil.copy(ROOT / "fixtures/extensions/pick.py", code / "survey/tasks")
    for seed, (melody, system) in enumerate(product("abcd", ("human", "ours", "theirs"))):
        recording(tmp_path / "outputs" / f"tune-{melody}" / f"{system}.wav", seed)

    monkeypatch.chdir(tmp_path)
    command_output(
        [sys.executable, "-m", "chordjury", "shell", "-v0", "-c", WALK],
        PYTHONPATH=os.pathsep.join(map(str, [code, ROOT])),
        CHORDJURY_HOSTS="testserver",
    )

    assert 'task = "pick"' in (tmp_path / "drafted.toml").read_text("utf-8")
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert (plan["task"], plan["versions"]) == ("pick", 3) and plan["participants"] > 10
    editor = (tmp_path / "editor.html").read_text("utf-8")
    assert "The listener picks one." in editor and "The worst" in editor
    with (tmp_path / "real.csv").open(encoding="utf-8-sig") as table:
        ranks = [row["rank"] for row in csv.DictReader(table)]
    assert ranks == ["3", "1", "1"] * 3 * 3  # A was picked, in three trials on three criteria
    results = json.loads((tmp_path / "report" / "results.json").read_bytes())
    assert results["study"]["protocol"]["task"] == "pick"
    assert (tmp_path / "report" / "report.html").exists()
