"""docs/your-model.md, followed block by block. A small corpus stands in for the chorales."""

import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest
from django.core.management import call_command

from harmonizers.systems import system_names, train_models
from survey.models import Study
from tests.harmonizers.models.songs import stored_corpus

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(
    r"(?:as\s`(?P<file>[\w.]+)`:\n\n)?^```(?P<kind>\w+)\n(?P<text>.*?)^```", re.M | re.S
)


def run_line(line):
    program, *arguments = shlex.split(line)
    if program == "cp":
        shutil.copy(ROOT / arguments[0], arguments[1])
    else:
        call_command(*arguments)


@pytest.mark.django_db
def test_the_guide_leads_from_a_new_model_to_a_study(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    corpus = stored_corpus("chorales")
    train_models(corpus, ["hmm"])

    for block in BLOCK.finditer((ROOT / "docs/your-model.md").read_text("utf-8")):
        if block["file"]:
            Path(block["file"]).write_text(block["text"])
        elif block["kind"] == "python":
            exec(block["text"], {})
        else:
            for line in block["text"].splitlines():
                run_line(line)

    assert system_names(corpus) == ["human", "hmm", "four-chords", "my_model:CommonestChord"]
    assert Study.objects.get(slug="compare").state == Study.State.OPEN
    assert "Key: G major" in capsys.readouterr().out
    assert "<harmony" in Path("tune.musicxml").read_text()
    assert Path("tune.mid").read_bytes().startswith(b"MThd")
