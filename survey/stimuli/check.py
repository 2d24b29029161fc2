"""Checking a stored study: what could give a system away, and which of its files are lost."""

import io
from collections.abc import Collection
from functools import partial

import soundfile
from PIL import Image

from harmonizers.io.home import home
from harmonizers.io.parallel import in_threads
from survey import clips
from survey.models import Stimulus, Study
from survey.stimuli.fairness import StudyWarning, giveaways

LOSSES = {"missing": "missing or empty", "damaged": "damaged"}
# An MP3's decoder may add or drop a few frames.
LENGTH_SLACK = 0.2


def check_study(study: Study) -> list[StudyWarning]:
    missing = clips.unplayable(study)
    lost = {"missing": missing, "damaged": _damaged(study, missing)}
    return [
        *giveaways(study),
        *(_loss(study, kind, names) for kind, names in lost.items() if names),
    ]


def discard_damaged(study: Study) -> list[str]:
    """Remove the study's damaged files from the data folder, so that they are made again."""
    names = _damaged(study, clips.unplayable(study))
    for name in names:
        (home() / name).unlink(missing_ok=True)
    return names


def _damaged(study: Study, missing: Collection[str]) -> list[str]:
    seconds = dict(Stimulus.objects.filter(melody__study=study).values_list("audio", "seconds"))
    names = sorted(study.audio_names().difference(missing))
    whole = in_threads(partial(is_whole, seconds=seconds), names, "Checking clips")
    return [name for name, is_sound in zip(names, whole, strict=True) if not is_sound]


def is_whole(name: str, seconds: dict[str, float]) -> bool:
    content = io.BytesIO(clips.read(name))
    try:
        if name.endswith(".png"):
            Image.open(content).verify()
            return True
        samples, rate = soundfile.read(content, dtype="int16")
    except (soundfile.LibsndfileError, OSError, SyntaxError, ValueError):
        return False
    return bool(samples.any()) and len(samples) / rate > seconds.get(name, 0) - LENGTH_SLACK


def _loss(study: Study, kind: str, names: list[str]) -> StudyWarning:
    rows = Stimulus.objects.filter(melody__study=study)
    hit = [
        (each.system, each.melody.melody_name)
        for each in rows.select_related("melody")
        if not {each.audio, each.image}.isdisjoint(names)
    ]
    return StudyWarning(
        kind=kind,
        systems=sorted({system for system, _ in hit}),
        melodies=sorted({melody for _, melody in hit}),
        message=clips.describe_loss(study, names, state=LOSSES[kind]),
    )
