"""Finding the key of a tune."""

import statistics
from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from harmonizers.music.keys import KEYS, SCALES, Signature, key_name
from harmonizers.music.leadsheet import Key, Note
from harmonizers.music.triads import NO_CHORD, Chord

# How often each degree sounds, after Temperley's count of the Kostka-Payne corpus.
PROFILES = {
    "major": (0.748, 0.060, 0.488, 0.082, 0.670, 0.460, 0.096, 0.715, 0.104, 0.366, 0.057, 0.400),
    "minor": (0.712, 0.084, 0.474, 0.618, 0.049, 0.460, 0.105, 0.747, 0.404, 0.067, 0.133, 0.330),
}
# Log odds. Those of the melody and the chords come from a logistic regression on POP909's
# training clips and on OpenEWLD. Those of the cadence and the signature are set by hand, so that
# only very clear music overrules a mode that somebody spelled out.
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
    "stated, and not by default": 3.5,
    "full cadence": 2.5,
    "cadence that fits the signature": 2.0,
}
# A piece that truly ends holds its last note for so many quarter notes.
FINAL_NOTE = 2


def find_key(
    notes: Sequence[Note],
    chords: Sequence[Chord] = (),
    signature: Signature | None = None,
    among: Sequence[Key] = KEYS,
) -> Key:
    """The key that best explains the notes, the chords, the ending and the signature."""
    if not notes or (signature and signature.certain and signature.mode != "absent"):
        return signature.key if signature else KEYS[0]
    if signature and signature.certain:
        among = [key for key in among if signature.fits(key)]
    sounding = [chord for chord in chords if chord != NO_CHORD]
    ending = [chord for chord, _ in groupby(sounding)][-3:]
    durations = [0.0] * 12
    for note in notes:
        durations[note.pitch % 12] += note.length

    def score(key: Key) -> float:
        evidence = _melody_evidence(notes, durations, key) | _chord_evidence(sounding, key)
        evidence |= _signature_evidence(signature, key) if signature else {}
        evidence |= _cadence_evidence(notes[-1], ending, signature, key)
        return sum(WEIGHTS[name] * amount for name, amount in evidence.items())

    return max(among, key=score)


def overruled(signature: Signature | None, key: Key) -> str | None:
    """What to tell the user, if `key` was found against the file's own."""
    if signature is None or signature.key == key:
        return None
    if signature.mode == "absent" and signature.fits(key):
        return f"its key signature names no mode, and is read as {key_name(key)}"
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


def _cadence_evidence(
    last: Note, chords: Sequence[Chord], signature: Signature | None, key: Key
) -> dict[str, float]:
    """V to I alone could be I to IV of another key; a signature or a subdominant tells."""
    # Many a tune closes in its dominant, and many a tune in minor in its relative major.
    if signature and key != signature.key and (signature.is_deliberate or not signature.fits(key)):
        return {}
    closing = [Chord((key.tonic + 7) % 12, "major"), Chord(*key)]
    if list(chords[-2:]) != closing or last.pitch % 12 != key.tonic:
        return {}
    before, fourth = chords[0], (key.tonic + 5) % 12
    is_prepared = (before.root - key.tonic) % 12 in (2, 5) and fourth in before.tones
    return {
        "full cadence": is_prepared and last.length >= FINAL_NOTE,
        "cadence that fits the signature": signature is not None,
    }


def _signature_evidence(signature: Signature, key: Key) -> dict[str, float]:
    return {
        "fits signature": signature.fits(key),
        "stated": key == signature.key,
        "stated, and not by default": key == signature.key and signature.is_deliberate,
    }
