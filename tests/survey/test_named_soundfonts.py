"""Studies that name a SoundFont. The built-in one stands in for it."""

import json
from zipfile import ZipFile

import pytest
from django.core.management import CommandError, call_command

from analysis.report.text.methods import material
from harmonizers.io.home import sha256
from harmonizers.render.soundfont import BUILT_IN
from survey import clips
from survey.models import Stimulus
from tests.soundfonts import install  # noqa: F401
from tests.survey.test_building import corpus, create  # noqa: F401
from tests.visitors import Visitor

# ruff: noqa: F811
SMALL = "melodies = 2\ntrials = 1\n"


def test_the_report_and_the_archive_have_the_font_and_its_licence(create, install, tmp_path):
    install("usr/share/soundfonts/FluidR3_GM.sf2")
    study = create(f'{SMALL}soundfont = "fluidr3"')
    credit = "FluidR3_GM.sf2 is the SoundFont FluidR3 GM by Frank Wen, under the MIT licence."
    assert credit in " ".join(material(study.provenance, "2 melodies", 0))
    call_command("export_archive", study.slug, "--out", tmp_path / "a.zip")
    with ZipFile(tmp_path / "a.zip") as archive:
        manifest = json.loads(archive.read("manifest.json"))
        assert credit in archive.read("codebook.md").decode()
    assert manifest["settings"]["soundfont"] == "fluidr3"
    audio = manifest["provenance"]["audio"]
    assert (audio["soundfont_licence"], audio["soundfont_sha256"]) == ("MIT", sha256(BUILT_IN))


def test_a_file_beside_the_study_file_outranks_the_name(create, install, tmp_path):
    (tmp_path / "musescore").write_bytes(BUILT_IN.read_bytes())
    study = create(f'{SMALL}soundfont = "musescore"')
    assert study.protocol.soundfont == str(tmp_path / "musescore")
    assert "soundfont_licence" not in study.provenance["audio"]


def test_a_misspelt_name_gets_the_names(create, install):
    with pytest.raises(CommandError, match=r"No such file.*musescore or fluidr3"):
        create(f'{SMALL}soundfont = "fluid"')


def test_lost_clips_are_made_with_the_edition_that_was_heard(create, install):
    install("usr/share/soundfonts/FluidR3_GM.sf2")
    keys = f'{SMALL}soundfont = "fluidr3"'
    Visitor(create(keys, "--open")).consent()
    (lost := clips.folder() / Stimulus.objects.first().audio.removeprefix(clips.PREFIX)).unlink()
    install("usr/share/sounds/sf2/FluidR3_GM.sf2", b"another edition, which would be found first")
    create(keys)
    assert lost.exists()
