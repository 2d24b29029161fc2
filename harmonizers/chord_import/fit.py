"""How well chords fit their melodies, and whether they would fit far better in another key."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from harmonizers.errors import counted
from harmonizers.features import CHORD_TONES, chord_indices, profiles
from harmonizers.music.leadsheet import LeadSheet
from harmonizers.music.triads import NO_CHORD, PITCH_NAMES, Chord

# A shift is named if it makes this share of the melodies chord tones, and gains this much.
GOOD_SHARE, CLEAR_GAIN = 0.55, 0.12
# A few half bars fit some shift by chance, so the gain must grow as they get fewer.
CHANCE_GAIN = 0.4
# Of one melody, with its twelve chances. Then enough melodies must be like it.
GOOD_SHARE_OF_ONE, GAIN_OF_ONE, SHARE_OF_MELODIES, FEWEST_MELODIES = 0.65, 0.3, 0.25, 3
SHIFTS_SHOWN = 3


def wrong_key_warning(sheets: Sequence[LeadSheet], chords: Sequence[Sequence[Chord]]) -> str | None:
    """A sentence that names the shift, if the chords seem to be in another key."""
    if not sheets:
        return None
    fits, times = _fit_by_shift(sheets, chords)
    modes = np.array([sheet.melody.key.mode for sheet in sheets])
    advice = "Give them in the key of the exported melodies: C major or C minor."
    by_mode = {mode: (fits[modes == mode], times[modes == mode]) for mode in sorted(set(modes))}
    shifts = {mode: _clear_shift(*by_mode[mode]) for mode in by_mode}
    overall = _clear_shift(fits, times)
    if overall and (set(shifts.values()) == {overall} or not any(shifts.values())):
        return f"the chords {_shifted(overall, fits, times)}. {advice}"
    if found := [
        f"the chords for the {mode} melodies {_shifted(shift, *by_mode[mode])}"
        for mode, shift in shifts.items()
        if shift
    ]:
        return f"{'; '.join(found)}. {advice}"
    strays = _in_many_keys(fits, times)
    return strays and f"{strays}. {advice}"


def _in_many_keys(fits: np.ndarray, times: np.ndarray) -> str | None:
    """As when each song's chords are given in its original key."""
    shares = fits / np.maximum(times, 1e-9)[:, None]
    best = shares.max(axis=1)
    strays = np.flatnonzero((best >= GOOD_SHARE_OF_ONE) & (best - shares[:, 0] >= GAIN_OF_ONE))
    if len(strays) < max(FEWEST_MELODIES, SHARE_OF_MELODIES * len(fits)):
        return None
    commonest = Counter(shares[strays].argmax(axis=1).tolist()).most_common(SHIFTS_SHOWN)
    shifts = ", ".join(f"{interval(shift)} for {count}" for shift, count in commonest)
    return (
        f"the chords of {len(strays)} of the {len(fits)} melodies fit far better in other keys, "
        f"most often when transposed {shifts}"
    )


def interval(semitones: int) -> str:
    """A transposition, the shorter way: "down 2 semitones"."""
    shortest = (semitones + 5) % 12 - 5
    return f"{'up' if shortest > 0 else 'down'} {counted(abs(shortest), 'semitone')}"


def _fit_by_shift(
    sheets: Sequence[LeadSheet], chords: Sequence[Sequence[Chord]]
) -> tuple[np.ndarray, np.ndarray]:
    """Half bars of chord tones [melody, shift of the chords], and of notes over a chord."""
    fits, times = [], []
    for profile, sequence in zip(profiles([sheet.melody for sheet in sheets]), chords, strict=True):
        tones = CHORD_TONES[chord_indices(sequence)]
        fits.append([(profile * np.roll(tones, shift, axis=1)).sum() for shift in range(12)])
        times.append(profile[[chord != NO_CHORD for chord in sequence]].sum())
    return np.array(fits), np.array(times)


def _clear_shift(fits: np.ndarray, times: np.ndarray) -> int:
    """0 unless another shift is clearly better."""
    if not (time := times.sum()):
        return 0
    shares = fits.sum(axis=0) / time
    is_clear = shares.max() - shares[0] >= CLEAR_GAIN + CHANCE_GAIN / np.sqrt(time)
    return int(shares.argmax()) if is_clear and shares.max() >= GOOD_SHARE else 0


def _shifted(shift: int, fits: np.ndarray, times: np.ndarray) -> str:
    shares = fits.sum(axis=0) / times.sum()
    return (
        f"fit far better when transposed {interval(shift)}, as if they were written in the key "
        f"of {PITCH_NAMES[-shift % 12]} ({shares[shift]:.0%} of the melody would be chord tones, "
        f"against {shares[0]:.0%})"
    )
