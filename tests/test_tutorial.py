"""The tutorial's commands and edits, read from its page and carried out in order."""

import json
import re
import shlex
import shutil
import subprocess
import time
from pathlib import Path

import pytest

from tests.analysis.report.tex import text_of
from tests.chordjury.hosting.test_share import public, visitor, wait_for  # noqa: F401
from tests.lacking import program
from tests.servers import MANAGE, ROOT, Server, free_port, manage
from tests.visitors import WebVisitor

PAGE = (ROOT / "docs/tutorial.md").read_text("utf-8")
NAMES = ["Inversions", "Seventh chords", "Plain triads"]
LOGIN = {"username": "ada", "password": "only for this test"}


def lines_in(language):
    blocks = re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)
    return [line for block in blocks for line in block.splitlines() if line]


class Reader:
    """Types the page's next command, whatever its arguments are."""

    def __init__(self):
        self.commands = [shlex.split(line) for line in lines_in("sh")]

    def arguments(self, name):
        run, *arguments = self.commands.pop(0)
        assert [run, arguments[0]] == ["./run", name]
        return arguments

    def run(self, name, *extra, **environment):
        return manage(*self.arguments(name), *extra, **environment).stdout

    def serve(self, **environment):
        port = free_port()
        command = [*MANAGE, *self.arguments("serve"), "--workers", 1]
        return Server(command, port, f"serve-{port}.log", PORT=port, **environment)


def edit_study_file():
    text = Path("mine.toml").read_text("utf-8")
    for line in lines_in("toml"):
        text, found = re.subn(rf"(?m)^# {re.escape(line.split()[0])}( =.*)?$", line, text)
        assert found == 1, line
    Path("mine.toml").write_text(text, "utf-8")


def take_the_pilot(server):
    study, admin = re.findall(r"<http://127.0.0.1:8000(.*?)>", PAGE)
    listener = WebVisitor()
    trial = listener.reach("trial-1", server.url + study)
    assert len(trial.audio) == 4
    assert listener.session.get(trial.audio[1]).content.startswith(b"fLaC")
    assert not any(name in trial.text for name in NAMES)
    for _ in range(120):  # ratings are refused until there has been time to hear the clips
        if listener.submit().step == "trial-2":
            break
        time.sleep(1)
    assert listener.page.step == "trial-2"
    researcher = WebVisitor()
    researcher.get(server.url + admin)
    assert "Studies" in researcher.submit(**LOGIN).text


@pytest.mark.slow
def test_the_tutorial_leads_to_a_page_of_examples_and_a_pdf(public, tmp_path, monkeypatch):  # noqa: F811
    shutil.copytree(ROOT / "fixtures/outputs", tmp_path / "clone/fixtures/outputs")
    monkeypatch.chdir(tmp_path / "clone")
    reader = Reader()

    said = reader.run("evaluate_files")
    coverage = re.findall(r"(?m)^(\w+) +5 +\S+ +(\S+)", said.partition(" CC ")[2])[:3]
    assert dict(coverage) == {"inversions": "3.000", "sevenths": "4.000", "triads": "3.000"}
    assert list(Path("metrics").glob("*.html"))

    reader.run("new_study")
    edit_study_file()
    assert "(pilot): 5 melodies" in reader.run("create_study")
    answers = {f"DJANGO_SUPERUSER_{key.upper()}": value for key, value in LOGIN.items()}
    reader.run("createsuperuser", "--noinput", "--email=you@example.org", **answers)
    with reader.serve() as server:
        take_the_pilot(server)

    assert "(open)" in reader.run("create_study")
    with reader.serve(PATH=tmp_path) as server:  # so that only the stand-in tunnels are found
        wait_for(server, f"Participants: {public}/s/mine/")
        assert "you@example.org" in visitor().reach("trial-1", f"{public}/s/mine/").text
        server.process.terminate()
        server.process.wait(60)

    planted = reader.run("simulate_study")
    assert "SIMULATED ANSWERS" in reader.run("run_study_analysis")
    results = json.loads(Path("report/results.json").read_text("utf-8"))
    means = results["rating_means"]["overall"]
    order = sorted(means, key=lambda system: -means[system]["mean"])
    assert " > ".join(results["names"][system] for system in order) in planted

    assert "20 clips of 5 melodies" in reader.run("export_showcase")
    for file in "report/report.html", "site/index.html", "report/paper/results.tex":
        text = Path(file).read_text("utf-8")
        assert all(words in text for words in [*NAMES, "SIMULATED ANSWERS"]), file

    (cd, folder), *compiling = reader.commands
    assert cd == "cd"
    for name, *arguments in compiling:  # last, since it skips where there is no TeX
        command = [program(name), *arguments]
        subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, check=True)
    text = text_of(folder, "example")
    for system, name in results["names"].items():
        assert f"{name} {means[system]['mean']:.2f}" in text
    assert "Table 1: SIMULATED ANSWERS" in text
    assert "??" not in text
    assert "[?]" not in text
