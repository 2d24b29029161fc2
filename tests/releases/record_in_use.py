"""Stores a data folder as a site in use has it: `python -m tests.releases.record_in_use`.

It holds what `record` lacked in release 1.1.0: an upload, a draft, finished and waiting jobs, and
studies of recordings, of MIDI files and with the uniform voicing. Its chords are model-labelled.
Its answers are simulated, but stored as real ones, since an erasure passes over any others.
"""

import json
import os
import shutil
import tempfile
from pathlib import Path

import mido

from harmonizers.version import VERSION
from tests import own_files
from tests.releases.recorded_music import triad_clip
from tests.servers import ROOT, manage

FOLDER = ROOT / "tests" / "releases" / "in_use"
# This engine is a pinned wheel, so its clips can be made again on any computer.
COMMON = "melodies = 2\ntrials = 2\nrequire_listening = false\nmin_seconds = 0\n"
PINNED = f'{COMMON}engine = "midirenderer"\n'
STUDIES = {
    "corpus": f'{PINNED}corpus = "arpeggios"\nsystems = ["human", "hmm"]\ntempo = 300\n'
    "show_score = true\n",
    "uniform": f'{PINNED}stimuli = "scores"\nvoicing = "uniform"\ncorpus = "arpeggios"\n'
    'systems = ["sevenths", "hmm"]\nreferences = ["melody"]\ntempo = 300\n'
    "attention_check = true\nshow_score = true\n",
    "played": f'{PINNED}stimuli = "played"\ntask = "rank"\n',
    "fluidsynth": f'{COMMON}stimuli = "played"\nengine = "fluidsynth"\ntask = "label"\n',
    "recorded": f'{PINNED}stimuli = "recordings"\ntask = "rate"\naudio_format = "mp3"\n',
}
IN_THE_BROWSER = """
from pathlib import Path
from tests.queue import finished
from tests.survey.admin_fixtures import client_of, take_part
from tests.survey.editor.making import Maker

maker = Maker(client := client_of("Study managers"))
maker.upload(Path("played"), Path("uploaded.toml").read_bytes())
maker.build()
Study.objects.update(state="open")
for study in Study.objects.all():
    for number, steps in enumerate([99, 99, 99, 3]):
        take_part(study, steps, minutes_ago=30, recruiter_id=f"Simulated-{number}")
download = "/admin/survey/study/1/download/?file="
finished(client, client.get(download + "participants.xlsx&identifying=1"))
finished(client, client.post("/admin/analysis/corpus/results/"))
maker.upload(Path("scores"), Path("draft.toml").read_bytes())
maker.upload(Path("played"), Path("queued.toml").read_bytes())
client.post(f"/admin/builder/{maker.draft.pk}/build/")
client.get(download + "archive.zip")
client.get("/admin/analysis/corpus/report/")
maker.send(corpus="arpeggios")
"""
OBSERVE = """
import io, json
from django.core.management import call_command

def run(*arguments):
    call_command(*arguments, stdout=(shown := io.StringIO()))
    return json.loads(shown.getvalue())

studies = {}
for slug in Study.objects.values_list("slug", flat=True):
    export = ("export_responses", slug, "--format", "json", "--table")
    studies[slug] = {
        "results": run("run_study_analysis", slug, "--no-report", "--json"),
        "judgements": run(*export, "judgements"),
        "participants": run(*export, "participants", "--identifying"),
    }
print(json.dumps({"objective": run("evaluate_models", "arpeggios", "--json"), "studies": studies}))
"""


def observed():
    """What users see of the data folder in CHORDJURY_HOME, as JSON."""
    return manage("shell", "-v0", "-c", OBSERVE).stdout


def _write_files():
    for tune in ("ferry", "kite"):
        shutil.copytree(ROOT / "fixtures" / "outputs" / tune, f"scores/{tune}")
    own_files.outputs(Path("played"), ("human", "ours"), 2)
    for tune in range(2):
        pedal = [(0, mido.Message("control_change", control=64, value=127, channel=1))]
        own_files.save(
            Path(f"played/tune{tune}/band.mid"),
            own_files.track([], extra=[own_files.tempo(0, 240)]),
            own_files.track([(at, 1, pitch) for at, pitch in enumerate(own_files.TUNES[tune])]),
            own_files.track([(0, 1, 48), (1, 1, 55), (2, 1, 64)], 4, 1, extra=pedal),
            own_files.track([(at, 0.5, 38) for at in range(4)], channel=9),
        )
        own_files.recording(Path(f"recordings/tune{tune}/human.flac"), tune, 8000, seconds=0.6)
        own_files.recording(Path(f"recordings/tune{tune}/ours.wav"), tune + 2, 11025, 2, 0.6)


def record(home):
    os.environ |= {"CHORDJURY_HOME": str(home), "CHORDJURY_HOSTS": "testserver"}
    os.chdir(home)
    _write_files()
    Path("clips.json").write_text(json.dumps({f"clip{n}": triad_clip(n) for n in range(40)}))
    manage("import_corpus", "arpeggios", "clips.json")
    manage("train_models", "arpeggios", "--models", "template,hmm")
    for slug, keys in STUDIES.items():
        Path(f"{slug}.toml").write_text(f'slug = "{slug}"\n{keys}')
        manage("create_study", f"{slug}.toml", "--open")
    for slug in ("uploaded", "draft", "queued"):
        Path(f"{slug}.toml").write_text(f'slug = "{slug}"\n{PINNED}tempo = 300\n')
    manage("shell", "-c", IN_THE_BROWSER)
    Path("expected.json").write_text(observed())
    for unwanted in (
        "secret_key",
        "clips.json",
        "draft.toml",
        "queued.toml",
        *home.glob(".*.lock"),
    ):
        Path(unwanted).unlink()
    for folder in ("reports", ".partial-jobs"):
        shutil.rmtree(folder)
    shutil.make_archive(FOLDER / VERSION, "zip", home)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        record(Path(folder))
