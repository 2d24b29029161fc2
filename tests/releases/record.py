"""Stores a small data folder made by this release: `python -m tests.releases.record`.

It has a study of each task, and one of own files. Its chords are model-labelled, its German is
model-translated, and its participants are simulated.
"""

import json
import os
import shutil
import tempfile
from pathlib import Path
from random import Random

from harmonizers.version import VERSION
from tests.servers import ROOT, manage

MODELS = ("template", "hmm", "genetic", "bilstm", "mtharmonizer", "crf")
TUNE = "tune.abc"
STUDY = """slug = "kept"
corpus = "arpeggios"
systems = ["human", "hmm", "drone"]
melodies = 2
trials = 2
tempo = 300
attention_check = true
title = "Stored by a release"
planned_comparison = { a = "hmm", b = "drone" }
questions = [{ name = "choir", label = "Do you sing?", options = ["Yes", "No"] }]
"""
SMALL = """melodies = 2
trials = 2
tempo = 300
"""
OF_THE_CORPUS = f"""{SMALL}corpus = "arpeggios"
systems = ["human", "hmm", "drone"]
"""
OTHER_STUDIES = {
    "graded": f'{OF_THE_CORPUS}preference = "graded"',
    "rate": f"""{OF_THE_CORPUS}task = "rate"
criteria = ["overall", {{ name = "liking", label = "Liking", scale = [0, 100] }}]
questions = [{{ name = "reads", label = "Do you read?", options = ["No", "Yes"], scores = [0, 1] }}]
""",
    "rank": f'{OF_THE_CORPUS}task = "rank"',
    "label": f'{OF_THE_CORPUS}task = "label"',
    "own": f"""{SMALL}stimuli = "outputs"
references = ["melody"]
task = "rate"
show_score = true
audio_format = "mp3"
languages = ["en", "de"]
title = "Own files"
translations.de.title = "Eigene Dateien"
""",
}


def observed(home, other_studies):
    """What users see of a data folder, as JSON."""

    def run(*arguments):
        return json.loads(manage(*arguments, CHORDJURY_HOME=home, DATABASE_URL="").stdout)

    export = ("export_responses", "kept", "--simulated", "--format", "json", "--table")
    results = run("run_study_analysis", "kept", "--simulated", "--no-report", "--json")

    def of_another(slug):
        found = run("run_study_analysis", slug, "--simulated", "--no-report", "--json")
        table = ("export_responses", slug, "--simulated", "--format", "json", "--table")
        kept = {key: found[key] for key in ("ties", "ratings", "objective")}
        return kept | {"judgements": run(*table, "judgements")}

    return {
        "studies": {slug: of_another(slug) for slug in other_studies},
        "responses": run(*export, "responses"),
        "participants": run(*export, "participants", "--identifying"),
        "win_probability": results["win_probability"],
        "objective": results["objective"],
        "chords": {
            model: run("harmonize", home / TUNE, "--model", model, "--json")["chords"]
            for model in MODELS
        },
    }


def _clip(number):
    roots = [0, *Random(number).choices([0, 5, 7], k=7)]
    melody = [
        {
            "onset": beat,
            "offset": beat + 1,
            "octave": 0,
            "pitch_class": (root + 4 * (beat % 2)) % 12,
        }
        for beat, root in ((beat, roots[beat // 2]) for beat in range(16))
    ]
    harmony = [
        {"onset": 2 * at, "offset": 2 * at + 2, "root_pitch_class": root}
        | {"root_position_intervals": [4, 3], "inversion": 0}
        for at, root in enumerate(roots)
    ]
    return {
        "split": {0: "TEST", 1: "VALID"}.get(number // 2, "TRAIN"),
        "hooktheory": {"id": f"clip{number}", "artist": "fixture", "song": f"song{number}"},
        "annotations": {
            "num_beats": 16,
            "meters": [{"beat": 0, "beats_per_bar": 4, "beat_unit": 4}],
            "keys": [
                {"beat": 0, "tonic_pitch_class": 0, "scale_degree_intervals": [2, 2, 1, 2, 2, 2]}
            ],
            "melody": melody,
            "harmony": harmony,
        },
    }


def record(home):
    os.environ["CHORDJURY_HOME"] = str(home)
    os.chdir(home)
    shutil.copy(ROOT / "fixtures" / "tunes" / "melody.abc", TUNE)
    Path("clips.json").write_text(json.dumps({f"clip{n}": _clip(n) for n in range(40)}))
    Path("drone.json").write_text(json.dumps({f"clip{n}": ["C"] * 8 for n in range(2)}))
    Path("study.toml").write_text(STUDY)
    manage("import_corpus", "arpeggios", "clips.json")
    small = ("--set", "bilstm.units=8", "--set", "mtharmonizer.units=8")
    manage("train_models", "arpeggios", "--models", ",".join(MODELS), *small)
    manage("import_chords", "arpeggios", "drone", "drone.json")
    manage("create_study", "study.toml", "--open")
    manage("simulate_study", "kept", "--participants", 6, "--dropout", 40)
    shutil.copytree(ROOT / "fixtures" / "outputs", "outputs")
    for slug, keys in OTHER_STUDIES.items():
        Path(f"{slug}.toml").write_text(f'slug = "{slug}"\n{keys}')
        manage("create_study", f"{slug}.toml", "--open")
        manage("simulate_study", slug, "--participants", 6, "--dropout", 40)
    shutil.rmtree("outputs")  # a study must be whole without its files
    Path("expected.json").write_text(json.dumps(observed(home, OTHER_STUDIES)))
    for unwanted in ("secret_key", ".setup.lock", "clips.json", "drone.json"):
        Path(unwanted).unlink()
    shutil.rmtree("reports")
    shutil.make_archive(ROOT / "tests" / "releases" / VERSION, "zip", home)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        record(Path(folder))
