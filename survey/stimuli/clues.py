"""What a listener can notice of a clip besides its harmony, and how large a difference counts."""

from collections.abc import Callable
from typing import Any, NamedTuple

from harmonizers.music.padding import first_sound
from survey.models import Stimulus


class Clue(NamedTuple):
    """`differs` is -1, 0 or 1. `words` are for the first and the last of these."""

    kind: str
    of: Callable[[Stimulus], Any]
    differs: Callable[[Any, Any], int]
    words: tuple[str, str]
    show: Callable[[Any], str] | None
    remedy: str
    least_share: float = 0


def _by(amount: float = 0, share: float = 0) -> Callable[[float, float], int]:
    return lambda a, b: (a > b) - (a < b) if abs(a - b) > amount + share * max(a, b) else 0


def _trait(name: str) -> Callable[[Stimulus], Any]:
    return lambda clip: clip.traits.get(name)


def _onset(clip: Stimulus) -> float:
    """Release 1.0.0 stored no traits, and its chords did not wait for a pickup."""
    return clip.traits["onset"] if clip.traits else first_sound(clip.as_lead_sheet(), waits=False)


def _look(clip: Stimulus) -> str | None:
    if not clip.image:
        return None
    if clip.traits.get("supplied_image"):
        return "a supplied image"
    look = "chord symbols" if clip.traits.get("symbols") else "written-out notes"
    return f"{look} with fermatas" if clip.traits.get("fermatas") else look


PITCH_NAMES = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
SECONDS, UNIFORM = "{:.1f} s".format, 'Set voicing = "uniform"'
CLUES = (
    Clue(
        "length",
        lambda clip: clip.seconds,
        _by(0.5),
        ("is shorter", "is longer"),
        SECONDS,
        "Give the versions the same bars and tempo",
    ),
    Clue(
        "onset",
        _onset,
        _by(0.2),
        ("starts to sound earlier", "starts to sound later"),
        SECONDS,
        "Look for a missing pickup, or for a chord or silence before the melody",
        least_share=0.1,  # A system may well leave the first beat without a chord now and then.
    ),
    Clue(
        "bandwidth",
        _trait("bandwidth"),
        _by(share=0.15),
        ("sounds duller", "sounds brighter"),
        lambda hertz: f"up to {hertz / 1000:.1f} kHz",
        "Export every version at one sample rate and bit rate",
    ),
    Clue(
        "channels",
        _trait("channels"),
        _by(),
        ("has fewer channels", "has more channels"),
        {1: "mono", 2: "stereo"}.__getitem__,
        "Export every version in mono, or every one in stereo",
    ),
    Clue(
        "tempo",
        _trait("tempo"),
        _by(share=0.03),
        ("is slower", "is faster"),
        "{:.0f} a minute".format,
        "Correct the files, or set `tempo`",
    ),
    Clue(
        "rhythm",
        _trait("rhythm"),
        lambda a, b: int(a != b),
        ("", "has other onsets or lengths in its melody"),
        None,
        "Put its chords under the original melody, and do not quantize the melody",
    ),
    Clue(
        "register",
        _trait("register"),
        lambda a, b: int(abs(a - b) > 5.5),  # more than a fourth, whichever way
        ("", "has its melody in another register"),
        lambda pitch: f"around {PITCH_NAMES[round(pitch) % 12]}{round(pitch) // 12 - 1}",
        "Give every version the melody in the same octave",
    ),
    Clue(
        "instruments",
        _trait("instruments"),
        lambda a, b: int(a != b),
        ("", "has other instruments"),
        " and ".join,
        f"{UNIFORM}, or give every version the same instruments",
    ),
    Clue(
        "instruments",
        _look,
        lambda a, b: int(a != b),
        ("", "has another kind of score"),
        str,
        f"{UNIFORM}, or supply an image of every version",
    ),
)
