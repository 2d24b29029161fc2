"""Nothing that is meant for publication names the researcher or their computer."""

import base64
import getpass
import io
import re
import shutil
import socket
import tomllib
import zlib
from contextlib import suppress
from zipfile import ZipFile, is_zipfile

import mido
import pytest
import soundfile
from django.core.management import call_command
from PIL import Image, PngImagePlugin

from harmonizers.io.private_paths import without_outer_folders
from harmonizers.render.soundfont import BUILT_IN
from survey.export.anonymous import what_was_kept
from survey.export.codebook import codebook
from survey.models import Stimulus, Study
from survey.provenance import shareable
from tests import own_files
from tests.analysis.commands import results_of, run
from tests.harmonizers.formats.reading import TUNES
from tests.queue import downloaded
from tests.studies import make_study, simulate
from tests.survey.admin_fixtures import client_of
from tests.survey.test_admin_dashboard import url

pytestmark = pytest.mark.django_db
FOLDER, USER, HOST = "quokka-lab", "wombat", "numbat-laptop"
TAG = f"C:\\Users\\{USER}\\{FOLDER}\\take 1 on {HOST}"  # as a DAW leaves it
STUDY = """\
# Written by {user} on {host}, in {folder}
slug = "own"
stimuli = "{folder}/files.csv"  # {folder}
soundfont = "{folder}/piano.sf2"
corpus = "tunes"
systems = ["human", "ours", "fixtures.commonest_chord:CommonestChord"]
references = ["recorded"]
task = "rate"
criteria = ["overall"]
show_score = true
trials = 2
min_seconds = 0
"""


def layers(name, content):
    """A file's name and bytes, and those of all that is packed or encoded within it."""
    yield name, name.encode() + content
    if is_zipfile(io.BytesIO(content)):
        with ZipFile(io.BytesIO(content)) as archive:
            for member in archive.namelist():
                yield from layers(f"{name}/{member}", archive.read(member))
    for encoded in re.findall(rb";base64,([A-Za-z0-9+/=]+)", content):
        yield from layers(f"{name} (embedded)", base64.b64decode(encoded))
    if content.startswith(b"\x89PNG"):
        yield name, repr(Image.open(io.BytesIO(content)).text).encode()
    if content.startswith(b"%PDF"):
        for stream in re.findall(rb"(?s)stream\r?\n(.*?)endstream", content):
            with suppress(zlib.error):
                yield name, zlib.decompress(stream)


def holding(words, folder):
    """The files in which any of them stands, in UTF-8 or UTF-16."""
    files = [(str(x.relative_to(folder)), x.read_bytes()) for x in folder.rglob("*") if x.is_file()]
    return {
        (name, word)
        for file in files
        for name, content in layers(*file)
        for word in words
        if word.lower().encode() in content.replace(b"\0", b"").lower()
    }


def write_tagged_files(folder):
    """MIDI, a recording and a picture, each with the tag, in a table of whole paths."""
    picture, text = folder / "score.png", PngImagePlugin.PngInfo()
    text.add_text("Source", TAG)
    Image.new("L", (40, 10)).save(picture, pnginfo=text)
    rows = ["melody,system,file,sample,image"]
    for tune in range(2):
        for system, sample, chord in ("human", "", 0), ("ours", 1, 1), ("ours", 2, 1):
            path = own_files.version(folder / f"{system}{sample}" / f"{tune}.mid", tune, chord)
            midi = mido.MidiFile(path)
            midi.tracks[1].name = TAG
            for kind in "text", "copyright", "marker", "lyrics":
                midi.tracks[1].insert(0, mido.MetaMessage(kind, text=TAG))
            midi.tracks[1].insert(0, mido.Message("sysex", data=TAG.encode()))
            midi.save(path)
            rows.append(f"tune{tune},{system},{path},{sample},{picture}")
        noise, rate = soundfile.read(path := own_files.recording(folder / f"{tune}.wav", tune))
        with soundfile.SoundFile(path, "w", rate, 1) as file:
            file.comment = TAG
            file.write(noise)
        rows.append(f"tune{tune},recorded,{path},,")
    (folder / "damaged.mid").write_text(TAG)
    rows += [f"tune2,human,{folder}/damaged.mid,,", f"tune3,human,{folder}/lost.mid,,"]
    (folder / "files.csv").write_text("\n".join(rows))


@pytest.mark.slow
def test_no_file_names_the_folder_the_user_or_the_host(tmp_path, monkeypatch, capsys):
    folder, out = tmp_path / USER / FOLDER, tmp_path / "published"
    (folder / USER).mkdir(parents=True)
    monkeypatch.setenv("CHORDJURY_HOME", str(folder / "data"))
    monkeypatch.setattr(getpass, "getuser", lambda: USER)
    monkeypatch.setattr(socket, "gethostname", lambda: HOST)
    write_tagged_files(folder)
    shutil.copy(BUILT_IN, folder / "piano.sf2")
    songs = (TUNES / "songs.abc").read_text("utf-8").replace("\nK:", f"\nZ:{TAG}\nK:")
    (folder / USER / "songs.abc").write_text(songs, "utf-8")
    (folder / "own.toml").write_text(STUDY.format(folder=folder.as_posix(), user=USER, host=HOST))
    telltales = [FOLDER, USER, HOST, tmp_path.name]
    assert len({name for name, _ in holding([HOST], folder)}) >= 10  # the search finds them

    call_command("import_corpus", "tunes", str(folder / USER))
    call_command("train_models", "tunes", "--models", "fixtures.commonest_chord:CommonestChord")
    call_command("create_study", folder / "own.toml")
    simulate(Study.objects.get(), 4)
    run("own", "--simulated", "--out", out / "report")
    call_command("export_archive", "own", "--simulated", out=out / "archive.zip")
    call_command("export_responses", "own", "--simulated", out=out / "answers.xlsx")
    call_command("export_protocol", "own", out=out / "protocol")
    call_command("export_showcase", "own", "--simulated", out=out / "showcase")
    call_command("evaluate_files", str(folder / "files.csv"), out=out / "metrics")
    for kind in "json", "midi", "musicxml":
        call_command("export_corpus", "tunes", "--split=train", format=kind, out=out / kind)
    call_command("export_responses", "own", "--simulated", out=folder / USER / "answers.csv")
    where = ["--where", "system=human", "system=ours", "system=nobody"]
    run("--responses", folder / USER, *where, "--no-report", "--out", out / "of a table")
    assert not holding(telltales, out)
    assert "could identify you" not in capsys.readouterr().err

    # Elsewhere, the archive gives the same results, and its study file the same clips.
    own = results_of("own", "--simulated")
    assert "for different levels or samples" in " ".join(own["notes"])
    clips = Stimulus.objects.values_list("melody__name", "system", "sample", "seconds")
    heard = set(clips)
    call_command("delete_study", "own", "--yes")
    shutil.rmtree(tmp_path / USER)
    shutil.unpack_archive(out / "archive.zip", tmp_path / "unpacked")
    assert results_of("--archive", out / "archive.zip") == own
    call_command("create_study", tmp_path / "unpacked" / "study.toml")
    assert set(clips.all()) == heard


@pytest.mark.parametrize(
    "path",
    [
        "/home/ann/a.mid",
        "C:\\Users\\ann\\a.mid",
        "c:/Users/ann/a.mid",
        "\\\\anns-pc\\music\\a.mid",
        "~ann/a.mid",
        "../../ann/a.mid",
        "x\\..\\..\\ann\\a.mid",
    ],
)
def test_a_path_of_any_system_loses_its_folders(path):
    assert without_outer_folders([path, "ours/a.mid"]) == {
        path: "folder 1/a.mid",
        "ours/a.mid": "ours/a.mid",
    }
    settings = {"weights": [path], "meter": "3/4"}
    systems = {
        "ours": {"kind": "trained", "settings": settings},
        "theirs": {"kind": "imported", "settings": {"file": "ann"}},
    }
    shown = shareable({"systems": systems})["systems"]
    assert shown["ours"]["settings"] == {"weights": ["(a path)"], "meter": "3/4"}
    assert shown["theirs"]["settings"] == {"file": "(a folder)"}


def test_a_study_that_was_built_on_windows_or_lost_its_corpus_names_no_folder(tmp_path, home):
    place = f"C:\\Users\\{USER}\\{FOLDER}"
    study = make_study(stimuli=f"{place}\\files.csv", soundfont=f"{place}\\piano.sf2", melodies=3)
    Stimulus.objects.update(files=[f"{place}\\a.mid"])
    call_command("export_archive", study.slug, out=tmp_path / "out" / "windows.zip")
    make_study(slug="lost", melodies=3)
    call_command("export_archive", "lost", out=tmp_path / "out" / "lost.zip")
    run("lost", "--no-report", "--out", tmp_path / "out")
    assert not holding([USER, FOLDER, str(home)], tmp_path / "out")


NAMING = {
    "contact": "Dr Echidna <echidna@example.org>",
    "completion_url": "https://dingo.example.org/done",
    "screened_out_url": "https://dingo.example.org/sorry",
    "completion_code": "BILBY7",
    "questions": [{"name": "a", "label": "Sing?", "options": ["Y", "N"], "screen_out": ["N"]}],
    "instructions": "Listen well.",
    "debrief": "Write to echidna@example.org.",
    "ethics": {"institution": "Platypus College", "approval": "KOALA-12", "payment": "5 emus"},
    "languages": ["en", "de"],
    "translations": {"de": {"contact": "Frau Igel", "ethics": {"institution": "Uni Dachs"}}},
}
NAMES = ["echidna", "dingo", "bilby", "platypus", "koala", "emus", "Frau Igel", "dachs"]


def test_anonymous_leaves_out_the_group_and_says_what_it_kept(tmp_path, capsys):
    make_study(melodies=3, trials=1, systems=["human", "ours"], **NAMING)
    call_command("export_archive", "pilot", out=tmp_path / "named" / "a.zip")
    assert {word for _, word in holding(NAMES, tmp_path / "named")} == set(NAMES)
    call_command("export_archive", "pilot", "--anonymous", out=tmp_path / "blind" / "a.zip")
    call_command("export_protocol", "pilot", "--anonymous", out=tmp_path / "blind")
    assert not holding(NAMES, tmp_path / "blind")
    said = capsys.readouterr().err
    assert "for repeating one of those: debrief." in said
    assert "keys of the study file: slug, instructions, questions." in said
    kept = tomllib.loads(ZipFile(tmp_path / "blind" / "a.zip").read("study.toml").decode())
    assert kept["instructions"] == "Listen well."
    assert Study.objects.get().protocol.contact == NAMING["contact"]


def test_the_admin_offers_both_options_and_warns_of_names_that_stay(monkeypatch):
    monkeypatch.setattr(getpass, "getuser", lambda: USER)
    systems = ["Platypus College", f"{USER}_v2"]
    study = make_study(melodies=3, stimuli="tones", systems=systems, **NAMING)
    client = client_of("Study exporters")
    page = client.get(url("change", study)).text
    assert 'name="anonymous"' in page and 'name="no_audio"' in page
    wanted = {"file": "archive.zip", "anonymous": "on", "no_audio": "on"}
    response = client.get(url("download", study), wanted)
    name, content = downloaded(client, response)
    assert name == "pilot-archive-anonymous-no-audio.zip"
    archive = ZipFile(io.BytesIO(content))
    assert not [name for name in archive.namelist() if name.startswith("audio/")]
    assert b"echidna" not in archive.read("manifest.json")
    page = client.get(response.url).text
    assert all(f"{x}&#x27; could identify you" in page for x in ("Platypus College", USER))


def test_a_surname_in_a_text_that_is_kept_is_pointed_out():
    texts = {"title": "Chords at a college", "debrief": "Thanks from Byron's lab."}
    study = make_study(ethics={"researcher": "Ada Byron", "institution": "Ockham College"}, **texts)
    said = what_was_kept(study.protocol, tomllib.loads(study.study_file))
    assert said.endswith("names you. The debrief may name you, with 'Byron'.")


def test_the_codebook_leads_a_reviewer_from_the_keys_to_the_papers_names():
    study = make_study(names={"human": "J. S. Bach"})
    assert "| `human` | J. S. Bach |" in codebook(study, [], simulated=False, identifying=False)
