"""The music of the recordings. Its chords are model-labelled."""

import json
import shutil
from pathlib import Path
from random import Random

from tests import own_files
from tests.servers import ROOT

TUNE = "tune.abc"
# What only the recording itself needs: a study must be whole without its files.
SOURCES = Path("sources")


def triad_clip(number):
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


def full_clip(number):
    """With a seventh chord, an inversion and a change off the half bar."""
    clip = triad_clip(number)
    harmony = clip["annotations"]["harmony"]
    harmony[1] |= {"root_position_intervals": [4, 3, 3], "offset": 5}
    harmony[2] |= {"inversion": 1, "onset": 5}
    return clip


def write_sources():
    shutil.copy(ROOT / "fixtures" / "tunes" / "melody.abc", TUNE)
    for tune in ("ferry", "kite"):
        shutil.copytree(ROOT / "fixtures" / "outputs" / tune, SOURCES / "outputs" / tune)
    (SOURCES / "clips.json").write_text(json.dumps({f"clip{n}": full_clip(n) for n in range(40)}))
    (SOURCES / "drone.json").write_text(json.dumps({f"clip{n}": ["C"] * 8 for n in range(2)}))
    own_files.outputs(SOURCES / "played", melodies=3)
    for tune in range(3):
        for level, mood in enumerate(("glad", "sad")):
            folder = SOURCES / "moods" / f"tune{tune}" / mood
            own_files.version(folder / "human-1.mid", tune, level)
            for sample in (1, 2):
                own_files.version(folder / f"ours-{sample}.mid", tune, level + sample)
    for tune in range(2):
        for number, system in enumerate(("human", "ours")):
            path = SOURCES / "recordings" / f"tune{tune}" / f"{system}.wav"
            own_files.recording(path, 2 * tune + number, 8000, seconds=2)
