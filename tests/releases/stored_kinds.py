"""Reads a recorded data folder, which is the working folder, through what users see of it."""

import io
import json
from pathlib import Path

from django.core.management import call_command

from survey.models import Study
from tests.releases.recorded_music import TUNE

# What a researcher keeps outside the data folder. Recordings have it from release 1.2.0 on.
EXPORTS = Path("exports")
IMPORTED = ("drone", "timed")


def run(*arguments):
    call_command(*map(str, arguments), stdout=(shown := io.StringIO()))
    return shown.getvalue()


def printed(*arguments):
    return json.loads(run(*arguments))


def table(slug, name, *options):
    return printed("export_responses", slug, "--format", "json", "--table", name, *options)


def results_of(*source):
    return printed("run_study_analysis", *source, "--no-report", "--json", "--out", "../results")


def _study(slug):
    results = results_of(slug, "--simulated")
    return {key: results.get(key) for key in ("ties", "ratings", "objective", "names")} | {
        "judgements": table(slug, "judgements", "--simulated"),
        "participants": table(slug, "participants", "--simulated", "--identifying"),
    }


def _chords(*options):
    models = {path.stem for path in Path("corpora/arpeggios/systems").glob("*.safetensors")}
    return {
        model: printed("harmonize", TUNE, "--model", model, "--json", *options)["chords"]
        for model in sorted(models.difference(IMPORTED))
    }


def observe():
    results = results_of("kept", "--simulated")
    others = Study.objects.filter(participants__cohort="simulated").exclude(slug="kept")
    seen = {
        "studies": {slug: _study(slug) for slug in sorted({each.slug for each in others})},
        "responses": table("kept", "responses", "--simulated"),
        "participants": table("kept", "participants", "--simulated", "--identifying"),
        "win_probability": results["win_probability"],
        "objective": results["objective"],
        "chords": _chords(),
    }
    if EXPORTS.exists():
        written = printed("evaluate_models", "arpeggios", "--as-written", "--json")
        seen |= {
            "full_chords": _chords("--as-written"),
            "as_written": written["melodies"],
            "comments": table("moods", "judgements", "--simulated", "--identifying"),
            "saved_pilot": table("piloted", "responses", "--pilot=1", "--identifying"),
            "pilot": table("piloted", "responses", "--pilot", "--identifying"),
        }
    print(json.dumps(seen))
