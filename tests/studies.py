"""Studies for tests, stored directly so that nothing has to be trained or synthesized."""

import io
import json
from functools import cache

import numpy as np
import soundfile

from harmonizers.io.home import home
from survey import simulation
from survey.models import HEADPHONE_ROUNDS, WRONG_CHORDS, HeadphoneRound, Melody, Stimulus, Study
from survey.studyfile.default_texts import with_default_wording
from survey.studyfile.parsing import parse_study_file

RATE = 22050
MELODY_HZ = 220
# Model-labelled chords.
PROGRESSIONS = ["C F G C", "C Dm G C", "Am F G C", "C Am Dm G", "F G Em Am", "C C G G"]


def hertz_of(system_index):
    """Each system's clips are a tone of its own, so that a test can hear which one plays."""
    return 440 + 110 * system_index


@cache
def tone(hertz, seconds):
    time = np.arange(int(seconds * RATE)) / RATE
    envelope = np.minimum(1, np.minimum(time, seconds - time) / 0.02)
    file = io.BytesIO()
    soundfile.write(file, 0.3 * envelope * np.sin(2 * np.pi * hertz * time), RATE, format="FLAC")
    return file.getvalue()


def _stored_tone(hertz, seconds):
    path = home() / "audio" / f"tone-{hertz}-{seconds}.flac"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(tone(hertz, seconds))
    return f"audio/{path.name}"


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_toml(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def make_study(state="open", seconds=0.5, **keys):
    """`keys` are those of a study file."""
    keys = {"slug": "pilot", "corpus": "tones", "melodies": 8, "require_listening": False} | keys
    text = "".join(f"{key} = {_toml(value)}\n" for key, value in keys.items())
    protocol = with_default_wording(parse_study_file(text, "test"))
    alone = _stored_tone(MELODY_HZ, seconds)
    study = Study.objects.create(
        slug=protocol.slug,
        state=state,
        study_file=text,
        protocol_json=protocol.model_dump_json(),
        volume_audio=alone,
        mean_seconds=seconds,
    )
    melodies = Melody.objects.bulk_create(
        Melody(
            study=study,
            name=f"tune-{number:03}",
            song=f"song-{number // 2}",
            notes=[[beat, 2, 60 + (beat * 2 + number) % 12] for beat in range(0, 16, 2)],
            bars=4,
            mode="major",
            tempo=120,
            seconds=seconds,
            audio=alone,
        )
        for number in range(protocol.melodies)
    )
    systems = [*protocol.systems, *([WRONG_CHORDS] if protocol.attention_check else [])]
    Stimulus.objects.bulk_create(
        Stimulus(
            melody=melody,
            system=system,
            chords=" ".join(PROGRESSIONS[(index + shift) % 6] for shift in (0, number)),
            audio=_stored_tone(hertz_of(index), seconds),
        )
        for number, melody in enumerate(melodies)
        for index, system in enumerate(systems)
    )
    if protocol.headphone_check:
        HeadphoneRound.objects.bulk_create(
            HeadphoneRound(study=study, number=number + 1, target=number % 3 + 1, audio=alone)
            for number in range(HEADPHONE_ROUNDS)
        )
    return study


def simulate(study, participants=12, seed=0, dropout=0.0):
    strengths = simulation.planted_strengths(study.protocol.systems)
    simulation.simulate(study, participants, strengths, seed, dropout)
