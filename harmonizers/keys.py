"""Keys: their names and scales, and finding the key of a tune."""

import re
import statistics
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate
from typing import Literal, NamedTuple

from harmonizers.chords import NO_CHORD, Chord
from harmonizers.errors import InputError
from harmonizers.leadsheet import Key, Mode, Note

LETTERS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
LETTERS_BY_FIFTHS = "FCGDAEB"
ACCIDENTALS = str.maketrans({"♯": "#", "♭": "b", "♮": "", "𝄪": "##", "𝄫": "bb"})
MAJOR_STEPS = (2, 2, 1, 2, 2, 2, 1)
# Each church mode is the major scale begun on another degree.
MODE_DEGREES = {
    "maj": 0,
    "ion": 0,
    "dor": 1,
    "phr": 2,
    "lyd": 3,
    "mix": 4,
    "min": 5,
    "aeo": 5,
    "loc": 6,
}
MODES: tuple[Mode, ...] = ("major", "minor")
KEYS = tuple(Key(tonic, mode) for mode in MODES for tonic in range(12))

# How often each degree sounds, after Temperley's count of the Kostka-Payne corpus.
PROFILES = {
    "major": (0.748, 0.060, 0.488, 0.082, 0.670, 0.460, 0.096, 0.715, 0.104, 0.366, 0.057, 0.400),
    "minor": (0.712, 0.084, 0.474, 0.618, 0.049, 0.460, 0.105, 0.747, 0.404, 0.067, 0.133, 0.330),
}
SCALES = {"major": (0, 2, 4, 5, 7, 9, 11), "minor": (0, 2, 3, 5, 7, 8, 10, 11)}
# Log odds. Those of the melody and the chords come from a logistic regression on POP909's
# training clips and on OpenEWLD; those of the signature are set so that clear music overrules it.
WEIGHTS = {
    "profile": 7.9,
    "notes in scale": 7.8,
    "starts in tonic triad": 0.6,
    "ends in tonic triad": 0.2,
    "ends on tonic": 1.3,
    "minor": -0.2,
    "chords in scale": 6.9,
    "tonic chords": 4.0,
    "dominant chords": 3.0,
    "first chord is tonic": 0.4,
    "last chord is tonic": 0.8,
    "fits signature": 2.5,
    "stated": 1.0,
    "stated, and not by default": 2.0,
}


class Signature(NamedTuple):
    """What a file says of its key. Only an analyst's key is `certain`.

    Editors and sequencers default to major, so `mode` tells whether somebody spelled it out.
    """

    tonic: int
    steps: tuple[int, ...] = MAJOR_STEPS
    certain: bool = False
    mode: Literal["absent", "default", "explicit"] = "default"

    @classmethod
    def of_mode(cls, tonic: int, degree: int, certain: bool = False) -> "Signature":
        return cls(tonic % 12, MAJOR_STEPS[degree:] + MAJOR_STEPS[:degree], certain)

    @classmethod
    def of_key(cls, key: Key, certain: bool = False) -> "Signature":
        return cls.of_mode(key.tonic, MODE_DEGREES[key.mode[:3]], certain)

    @property
    def key(self) -> Key:
        """A church mode counts as major or minor by its third."""
        return Key(self.tonic, "minor" if sum(self.steps[:2]) == 3 else "major")

    @property
    def scale(self) -> frozenset[int]:
        return frozenset(tone % 12 for tone in accumulate(self.steps, initial=self.tonic))


def pitch_class(name: str) -> int:
    """Of a letter followed by any number of `#` or `b`."""
    return (LETTERS[name[0].upper()] + name.count("#") - name[1:].count("b")) % 12


def sharps(key: Key) -> int:
    """Sharps in the key's usual signature; flats count as negative."""
    if key.mode == "major":
        return (key.tonic * 7 + 5) % 12 - 5
    return ((key.tonic + 3) * 7 + 6) % 12 - 6


def spell(pitch: int, key: Key, flattest: int = -5) -> str:
    """The note's name among twelve fifths, from `flattest` fifths below the major tonic."""
    lowest = sharps(key) + flattest
    fifths = lowest + (pitch * 7 - lowest) % 12
    accidentals, letter = divmod(fifths + 1, 7)
    if abs(accidentals) > 1:
        return spell(pitch, Key(0, "major"))
    return LETTERS_BY_FIFTHS[letter] + "#" * accidentals + "b" * -accidentals


def key_name(key: Key) -> str:
    return f"{spell(key.tonic, key)} {key.mode}"


def parse_key(text: str) -> Key:
    """Read `G`, `F#m`, `Bb major`, `e-flat minor` or `A:min`. Without a mode it is major."""
    plain = re.sub(r"[\s:_-]", "", text.translate(ACCIDENTALS))
    plain = re.sub("(?i)flat", "b", re.sub("(?i)sharp", "#", plain))
    if not (match := re.fullmatch(r"(?i)([A-G])([#b]?)(m|min|minor|maj|major|)", plain)):
        raise InputError(f"'{text}' is not a key. Write it like 'G', 'Bb major' or 'F# minor'.")
    letter, accidental, mode = match.groups()
    minor = mode == "m" or mode.lower().startswith("min")
    return Key(pitch_class(letter + accidental.lower()), "minor" if minor else "major")


def find_key(
    notes: Sequence[Note],
    chords: Sequence[Chord] = (),
    signature: Signature | None = None,
    among: Sequence[Key] = KEYS,
) -> Key:
    """The key that best explains the notes, the chords, the ending and the signature."""
    if not notes or (signature and signature.certain):
        return signature.key if signature else KEYS[0]
    sounding = [chord for chord in chords if chord != NO_CHORD]
    durations = [0.0] * 12
    for note in notes:
        durations[note.pitch % 12] += note.length

    def score(key: Key) -> float:
        evidence = _melody_evidence(notes, durations, key) | _chord_evidence(sounding, key)
        evidence |= _signature_evidence(signature, key) if signature else {}
        return sum(WEIGHTS[name] * amount for name, amount in evidence.items())

    return max(among, key=score)


def overruled(signature: Signature | None, key: Key) -> str | None:
    """What to tell the user, if `key` was found against the file's own."""
    if signature is None or signature.key == key:
        return None
    return f"its stated key, {key_name(signature.key)}, is overruled: it reads as {key_name(key)}"


def _melody_evidence(
    notes: Sequence[Note], durations: Sequence[float], key: Key
) -> dict[str, float]:
    by_degree = [*durations[key.tonic :], *durations[: key.tonic]]
    triad = Chord(*key).tones
    is_flat = max(durations) - min(durations) < 1e-6
    return {
        "profile": 0 if is_flat else statistics.correlation(by_degree, PROFILES[key.mode]),
        "notes in scale": sum(by_degree[step] for step in SCALES[key.mode]) / sum(durations),
        "starts in tonic triad": notes[0].pitch % 12 in triad,
        "ends in tonic triad": notes[-1].pitch % 12 in triad,
        "ends on tonic": notes[-1].pitch % 12 == key.tonic,
        "minor": key.mode == "minor",
    }


def _chord_evidence(chords: Sequence[Chord], key: Key) -> dict[str, float]:
    if not chords:
        return {}
    tonic, dominant = Chord(*key), Chord((key.tonic + 7) % 12, "major")
    scale = {(key.tonic + step) % 12 for step in SCALES[key.mode]}
    counts = Counter(chords)
    in_scale = sum(count for chord, count in counts.items() if scale.issuperset(chord.tones))
    return {
        "chords in scale": in_scale / len(chords),
        "tonic chords": counts[tonic] / len(chords),
        "dominant chords": counts[dominant] / len(chords),
        "first chord is tonic": chords[0] == tonic,
        # By its root alone, since a piece in minor may end on a major chord.
        "last chord is tonic": chords[-1].root == key.tonic,
    }


def _signature_evidence(signature: Signature, key: Key) -> dict[str, float]:
    return {
        "fits signature": key == signature.key or Signature.of_key(key).scale == signature.scale,
        "stated": key == signature.key,
        "stated, and not by default": key == signature.key and signature.steps != MAJOR_STEPS,
    }
