import numpy as np
import pytest

from harmonizers.music.leadsheet import Note
from harmonizers.music.meters import COMMON_TIME
from harmonizers.music.parts import CONTROL, PITCH_BEND, PROGRAM_CHANGE, Control, Part
from harmonizers.music.version import Version
from harmonizers.render import sequencer
from harmonizers.render.sound import Sound
from harmonizers.render.tone_bank import ToneBank, is_plain
from tests.lacking import need_engine


def part(*controls):
    notes = Part.of_notes("melody", [Note(0, 1, 60), Note(2, 1, 64)], 90)
    return notes._replace(controls=tuple(Control(at, kind, data) for at, kind, *data in controls))


@pytest.mark.parametrize(
    ("control", "expected"),
    [
        ((0, CONTROL, 7, 60), True),
        ((1, CONTROL, 7, 100), True),
        ((1, CONTROL, 10, 0), True),
        ((1, CONTROL, 1, 0), True),
        ((1, CONTROL, 7, 60), False),
        ((1, CONTROL, 1, 90), False),
        ((0, CONTROL, 74, 0), False),
        ((0, PITCH_BEND, 10, 80), False),
        ((1, PROGRAM_CHANGE, 73), False),
    ],
)
def test_a_part_is_added_up_from_tones_unless_a_control_changes_them(control, expected):
    assert is_plain([part(control)]) == expected


def test_added_up_tones_are_as_loud_as_the_synthesizer_plays_them(monkeypatch):
    need_engine("fluidsynth")
    bank, version = ToneBank(Sound().checked()), Version(bars=[COMMON_TIME])
    soft = [part((0, CONTROL, 7, 60), (0, CONTROL, 11, 90))]
    added = sequencer.play(soft, version, bank)
    monkeypatch.setattr(sequencer, "is_plain", lambda parts: False)
    whole = sequencer.play(soft, version, bank)
    assert np.linalg.norm(added) == pytest.approx(np.linalg.norm(whole), rel=0.05)
