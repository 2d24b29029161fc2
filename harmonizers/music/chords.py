"""Chords as written: a symbol with all its tones, and the time that it lasts.

`Symbol.triad` is the one place where a chord is reduced.
"""

from collections.abc import Container, Iterable
from typing import Any, NamedTuple

from harmonizers.music.meters import TOLERANCE
from harmonizers.music.triads import INTERVALS, NO_CHORD, Chord

MINOR_THIRD, MAJOR_THIRD, FLAT_FIFTH, FIFTH, SHARP_FIFTH = 3, 4, 6, 7, 8


class Symbol(NamedTuple):
    """`root` and `bass` are pitch classes. `steps` are rising semitones above the root.

    Extensions lie beyond the octave, so that a sharp ninth (15) is no minor third (3).
    """

    root: int
    steps: tuple[int, ...]
    bass: int

    @classmethod
    def of_chord(cls, chord: Chord) -> "Symbol":
        return cls(chord.root, INTERVALS.get(chord.quality, ()), chord.root)

    @property
    def tones(self) -> frozenset[int]:
        """The pitch classes that sound, with the bass."""
        if self == NO_SYMBOL:
            return frozenset()
        return frozenset({self.bass, *((self.root + step) % 12 for step in self.steps)})

    def transposed(self, semitones: int) -> "Symbol":
        if self == NO_SYMBOL:
            return self
        return Symbol((self.root + semitones) % 12, self.steps, (self.bass + semitones) % 12)

    def triad(self, scale: Container[int] = ()) -> Chord:
        """In root position. A missing third is the one that the scale gives, else major."""
        if self == NO_SYMBOL:
            return NO_CHORD
        steps = set(self.steps)
        if not steps & {MINOR_THIRD, MAJOR_THIRD}:  # It may lie an octave up, or in the bass.
            steps |= {(tone - self.root) % 12 for tone in self.tones} & {MINOR_THIRD, MAJOR_THIRD}
        if MAJOR_THIRD in steps:
            is_augmented = SHARP_FIFTH in steps and FIFTH not in steps
            return Chord(self.root, "augmented" if is_augmented else "major")
        if MINOR_THIRD in steps:
            is_diminished = FLAT_FIFTH in steps and FIFTH not in steps
            return Chord(self.root, "diminished" if is_diminished else "minor")
        minor, major = ((self.root + step) % 12 in scale for step in (MINOR_THIRD, MAJOR_THIRD))
        return Chord(self.root, "minor" if minor and not major else "major")


NO_SYMBOL = Symbol.of_chord(NO_CHORD)


class TimedChord(NamedTuple):
    onset: float
    end: float
    symbol: Symbol


def symbol_of_tones(root: int, semitones: Iterable[int], bass: int | None = None) -> Symbol:
    """The chord of these semitones above `root`. The bass is a pitch, by default the root."""
    steps = tuple(sorted({step if step >= 0 else step % 12 for step in semitones})) or (0,)
    return Symbol(root % 12, steps, (root if bass is None else bass) % 12)


def until_the_next(changes: Iterable[tuple[float, Symbol]], end: float) -> list[TimedChord]:
    """Let each symbol last until the next. Of two at one time, the first counts."""
    symbols: dict[float, Symbol] = {}
    for onset, symbol in changes:
        symbols.setdefault(onset, symbol)
    onsets = sorted(symbols)
    ends = [*onsets[1:], end]
    return [TimedChord(at, until, symbols[at]) for at, until in zip(onsets, ends, strict=False)]


def chords_between(
    chords: Iterable[TimedChord], start: float, end: float, origin: float = 0
) -> tuple[TimedChord, ...]:
    """What sounds from `start` to `end`, in order and timed from `origin`. N.C. becomes a gap."""
    return tuple(
        TimedChord(max(onset, start) - origin, min(until, end) - origin, symbol)
        for onset, until, symbol in sorted(chords, key=lambda chord: chord.onset)
        if onset < end and until > max(start, onset) and symbol != NO_SYMBOL
    )


def merge_repeats(chords: Iterable[TimedChord]) -> tuple[TimedChord, ...]:
    """A chord that is stated again without a gap becomes one."""
    merged: list[TimedChord] = []
    for chord in chords:
        if (
            merged
            and merged[-1].symbol == chord.symbol
            and chord.onset < merged[-1].end + TOLERANCE
        ):
            merged[-1] = merged[-1]._replace(end=max(merged[-1].end, chord.end))
        else:
            merged.append(chord)
    return tuple(merged)


def stored_chords(rows: Iterable[Any]) -> tuple[TimedChord, ...]:
    """From JSON, where a timed chord is [onset, end, [root, steps, bass]]."""
    return tuple(
        TimedChord(onset, end, Symbol(root, tuple(steps), bass))
        for onset, end, (root, steps, bass) in rows
    )
