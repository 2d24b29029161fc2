"""On a laptop: spawned workers, no FluidSynth, no torch, and the user's scripts in the folder."""

import io
import re
import shutil
import subprocess
import sys
from zipfile import ZipFile

import pytest

from tests.harmonizers.models.songs import stored_corpus
from tests.queue import fetched
from tests.servers import ROOT, Server, command_output, free_port, imitating, manage
from tests.visitors import WebVisitor

pytestmark = pytest.mark.slow

CHORDJURY = [sys.executable, "-m", "chordjury"]
OWN_SCRIPTS = ("analysis", "survey", "harmonizers", "django", "numpy", "random", "signal")
STUDY = """slug = "small"
corpus = "toy"
systems = ["human", "hmm", "my_model:CommonestChord"]
melodies = 3
require_listening = false
min_seconds = 0
"""
OUR_WARNING = re.compile(
    rf"{re.escape(str(ROOT))}.(chordjury|analysis|survey|harmonizers).*Warning"
)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (folder := tmp_path / "Étude 1").mkdir()
    for name in OWN_SCRIPTS:
        (folder / f"{name}.py").write_text(f"raise SystemExit('ran my {name}.py')")
    shutil.copy(ROOT / "fixtures" / "commonest_chord.py", folder / "my_model.py")
    (folder / "small.toml").write_text(STUDY)
    monkeypatch.chdir(folder)
    for name, value in imitating("spawn", "no-fluidsynth", "no-torch").items():
        monkeypatch.setenv(name, value)
    monkeypatch.setenv("PYTHONWARNDEFAULTENCODING", "1")  # on Windows the default is not UTF-8
    return folder


def chordjury(*arguments):
    done = command_output([*CHORDJURY, *arguments])
    assert not OUR_WARNING.search(done.stderr)
    return done


def test_a_whole_small_study_runs(folder):
    stored_corpus()
    demo = chordjury("demo", "--corpus", "toy", "--no-serve")
    assert "goes without bilstm and mtharmonizer" in demo.stderr
    password = re.search(r"Password: (\S+)", demo.stdout)[1]
    chordjury("train_models", "toy", "--models", "my_model:CommonestChord")
    chordjury("create_study", "small.toml", "--open")

    port = free_port()
    with Server([*CHORDJURY, "serve", "--port", port], port, folder / "serve.log") as server:
        visitor = WebVisitor()
        trial = visitor.reach("trial-1", f"{server.url}/s/demo/")
        assert visitor.session.get(trial.audio[1]).content.startswith(b"fLaC")
        for _ in range(3):
            WebVisitor().reach("thanks", f"{server.url}/s/small/")
        admin = WebVisitor()
        admin.get(f"{server.url}/admin/")
        admin.submit(username="admin", password=password)
        archive = fetched(admin, f"{server.url}/admin/survey/study/2/download/?file=archive.zip")
        assert ZipFile(io.BytesIO(archive)).read("responses.csv").count(b"completed") == 45
        server.process.terminate()
        server.process.wait(20)
    assert not OUR_WARNING.search(server.log.read_text())

    chordjury("run_study_analysis", "small", "--out", "report")
    assert "CommonestChord" in (folder / "report" / "report.html").read_text("utf-8")


def test_a_model_in_a_file_named_like_a_part_of_ours_is_explained(folder):
    stored_corpus()
    done = subprocess.run(
        [*CHORDJURY, "train_models", "toy", "--models", "analysis:Model"], capture_output=True
    )
    assert b"Rename the file" in done.stderr


def test_what_needs_torch_or_an_engine_says_so():
    stored_corpus()
    bare = imitating("no-torch", "no-fluidsynth", "no-midirenderer")
    said = manage("train_models", "toy", check=False, **bare).stderr
    assert re.search("'bilstm' needs PyTorch.* these models: template,hmm,genetic", said)
    said = manage("demo", "--corpus", "toy", check=False, **bare).stderr
    assert re.search("needs an audio engine.*libfluidsynth3.*midirenderer", said)
    assert "Training" not in said
