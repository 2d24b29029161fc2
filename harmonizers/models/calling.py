"""Calling a model that may be anyone's: its answers are checked and its failures explained."""

import sys
import traceback
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout

import numpy as np

from harmonizers.chords import INDEX, Chord
from harmonizers.errors import InputError
from harmonizers.leadsheet import LeadSheet, Melody
from harmonizers.models.protocol import Harmonizer, Storable
from harmonizers.models.registry import BUILT_IN
from harmonizers.symbols import parse_chord


@contextmanager
def explained(name: str) -> Iterator[None]:
    """Around a user's code: its prints stay out of our JSON, and an error names its line."""
    if name in BUILT_IN:
        yield
        return
    try:
        with redirect_stdout(sys.stderr):
            yield
    except InputError:
        raise
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        raise InputError(
            f"The model '{name}' failed at {frame.filename}, line {frame.lineno}: "
            f"{type(error).__name__}: {error}. Add --traceback to see all calls."
        ) from error


def run_model(name: str, model: Harmonizer, sheets: Sequence[LeadSheet]) -> list[tuple[Chord, ...]]:
    """The model's chords for the sheets' melodies. It never sees the sheets' own chords."""
    answers = model.harmonize([sheet.melody for sheet in sheets])
    answers = list(answers) if isinstance(answers, Iterable) else []
    if len(answers) != len(sheets):
        raise InputError(
            f"The model '{name}' returned {len(answers)} chord sequences for {len(sheets)} "
            "melodies. harmonize() must return one for each melody, in order."
        )
    return [
        checked_chords(answer, sheet.melody, f"The model '{name}', melody '{sheet.id}'")
        for answer, sheet in zip(answers, sheets, strict=True)
    ]


def checked_chords(given: object, melody: Melody, source: str) -> tuple[Chord, ...]:
    """One triad per half bar, from Chord objects or symbols. `source` begins any message."""
    if isinstance(given, str | dict) or not isinstance(given, Iterable):
        raise InputError(f"{source}: expected a list of chords, found {given!r:.40}.")
    chords = list(given)
    if len(chords) != melody.half_bars:
        raise InputError(
            f"{source}: {len(chords)} chords, but its {melody.bars} bars need {melody.half_bars}. "
            "Give one chord per half bar, with N.C. for none."
        )
    return tuple(
        _triad(chord, melody, f"{source}, chord {number}") for number, chord in enumerate(chords, 1)
    )


def _triad(chord: object, melody: Melody, source: str) -> Chord:
    if isinstance(chord, Chord) and chord in INDEX:
        return chord
    if not isinstance(chord, str):
        raise InputError(f"{source}: {chord!r:.40} is not a chord. Write it like 'Am' or 'N.C.'.")
    try:
        return parse_chord(chord, melody.key)
    except InputError as error:
        raise InputError(f"{source}: {error}") from error


def state_of(name: str, model: Harmonizer) -> dict[str, np.ndarray]:
    """What the model wants stored; nothing, if it is not Storable."""
    if not isinstance(model, Storable):
        return {}
    state = {key: np.asarray(value) for key, value in model.state().items()}
    for key, value in state.items():
        if value.dtype.kind not in "biuf":
            raise InputError(f"The model '{name}': state()['{key}'] must be an array of numbers.")
    return state
