"""Which track of each of a melody's files holds the melody: the one that the files share.

Where that does not decide, the reader's choice by names and pitch stands.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from statistics import fmean

from harmonizers.errors import counted
from harmonizers.formats.melody_choice import LOWEST_MELODY, Likeness, label, named
from harmonizers.formats.midi.writer import TICKS
from harmonizers.formats.performance import Performance, candidate_of
from harmonizers.music.leadsheet import Note
from harmonizers.music.parts import DRUMS, MELODY, OTHER, Part
from harmonizers.music.quantize import quantize
from harmonizers.music.tunes import share_held, skyline

FILES_TRIED = 3  # whose lines are each looked for in all the others
# A track that is named for the melody may be held this much less exactly than another, and win.
NAME_BONUS = 0.25
# A line in another key or octave may be a doubling, and a low one a given bass, so they count less.
TRANSPOSED, LOW = 0.95, 0.65
WHOLE = 0.9  # of the best share: among such tracks, the one with the fewest other notes wins
LOWEST_LINE = 45  # a mean pitch: the A at the bottom of the bass clef
LONGEST_NAME = 100
TAKEN = "is taken as the melody"
GUESSED = "by its name and pitch alone; to be sure, add a file of the melody alone"


class Tracks:
    """A file's pitched tracks, in its own order. `chosen` is the index of the melody's."""

    def __init__(self, performance: Performance, wanted: str | None = None) -> None:
        """`wanted` is the name or number of a track, if the user has chosen one."""
        pitched = [(name, part) for name, part in performance.tracks if part.role != DRUMS]
        self._performance, self._is_fixed = performance, bool(wanted and pitched)
        self._parts = [part for _, part in pitched]
        self.candidates = [candidate_of(part, name) for name, part in pitched]
        first = (at for at, x in enumerate(self._parts) if x.played == performance.parts[0].played)
        self.chosen = self._default = next(first, 0)
        if wanted and pitched:
            matches = named(self.candidates, wanted, "track", "`melody_tracks`:")
            self.chosen = self._default if self._default in matches else matches[0]

    @cached_property
    def notes(self) -> list[list[Note]]:
        return [quantize(part.notes, 1 / TICKS) for part in self._parts]

    @cached_property
    def lines(self) -> list[int]:
        """The tracks that could be a melody: not chords, a bass or a named accompaniment."""
        if self._is_fixed:
            return [self.chosen]
        has_named_melody = any(each.likeness >= Likeness.SUNG for each in self.candidates)
        lowest = LOWEST_MELODY if has_named_melody else LOWEST_LINE
        return [
            index
            for index, each in enumerate(self.candidates)
            if each.notes_at_once < 2
            and each.likeness != Likeness.ACCOMPANIMENT
            and (each.mean_pitch >= lowest or index == self._default)
        ]

    @property
    def pitches(self) -> Sequence[int]:
        return self.candidates[self.chosen].pitches if self.candidates else ()

    def options(self) -> list[tuple[str, str]]:
        """How to ask for each track, and its label. A name also holds where the order changes."""
        names = [each.name.strip()[:LONGEST_NAME] for each in self.candidates]
        return [
            (
                name if name and names.count(name) == 1 else str(index + 1),
                f"Track {label(self.candidates, index)}, {counted(len(each.pitches), 'note')}",
            )
            for index, (name, each) in enumerate(zip(names, self.candidates, strict=True))
        ]

    def share_of(self, tune: Sequence[Note]) -> float:
        return max((_share(tune, notes) for notes in self.notes), default=0)

    def choose(self, tune: Sequence[Note]) -> bool:
        """Take the track that holds the tune with the fewest other notes. False if none does."""
        indices = [self.chosen] if self._is_fixed else range(len(self._parts))
        shares = {index: _share(tune, self.notes[index]) for index in indices}

        def fit(index: int) -> tuple[float, ...]:
            surplus = abs(len(self.notes[index]) / len(tune) - 1)
            share = shares[index]
            is_whole = share >= WHOLE * max(shares.values())
            return is_whole, -round(surplus, 1), share, index == self.chosen

        if holding := [index for index in indices if shares[index]]:
            self.chosen = max(holding, key=fit)
        return bool(holding)

    def performance(self) -> Performance:
        """With the chosen track as its melody."""
        if self.chosen == self._default:
            return self._performance
        sung, parts = self._parts[self.chosen], list(self._performance.parts)
        del parts[[part.played for part in parts].index(sung.played)]
        parts = [sung._replace(role=MELODY), *map(as_backing, parts)]
        named = [part for part in self._performance.chord_parts if part.played != sung.played]
        return self._performance._replace(parts=parts, chord_parts=named)

    def remarks(self, others: Sequence["Tracks"], holds_the_tune: bool) -> Iterator[str]:
        """On a choice that the user might not expect, or that nothing bears out."""
        if self._is_fixed or len(self.candidates) < 2:
            return
        taken = f"track {label(self.candidates, self.chosen)} {TAKEN}"
        lines = (self.candidates[index] for index in self.lines if index != self.chosen)
        rivals = [each.pitches for each in lines if each.mean_pitch >= LOWEST_MELODY]
        if holds_the_tune:
            for other in others:
                rivals = [x for x in rivals if any(x == each.pitches for each in other.candidates)]
        if self.chosen != self._default:
            yield f"{taken}, since the other versions have it"
        elif rivals and self.candidates[self.chosen].likeness < Likeness.SUNG:
            yield f"{taken} {GUESSED}"


def _share(tune: Sequence[Note], notes: Sequence[Note]) -> float:
    if not (share := share_held(tune, notes)):
        return 0
    ours, theirs = (fmean(note.pitch for note in line) for line in (tune, skyline(notes)))
    return share if abs(ours - theirs) < 1 else share * TRANSPOSED


def as_backing(part: Part) -> Part:
    return part if part.role == DRUMS else part._replace(role=OTHER)


def choose_melodies(files: Mapping[str, Tracks]) -> tuple[list[Note], set[str]]:
    """Sets each file's choice. Returns the tune that they share, and the systems that have it."""
    pitched = {system: file for system, file in files.items() if file.candidates}
    if not pitched:
        return [], set()
    first = next(iter(pitched.values()))
    if all(file.pitches == first.pitches for file in pitched.values()):
        return [], set(pitched)
    tune = _shared_tune(list(pitched.values()))
    return tune, {system for system, file in pitched.items() if tune and file.choose(tune)}


def _shared_tune(files: Sequence[Tracks]) -> list[Note]:
    """The line that the other files hold best. Among equals, a file of one line wins."""
    best: tuple[float, ...] = (0,)
    tune: list[Note] = []
    for file in islice((file for file in files if file.lines), FILES_TRIED):
        for index in file.lines:
            line = skyline(file.notes[index])
            shares = [other.share_of(line) for other in files if other is not file]
            own, is_alone = file.candidates[index], len(file.candidates) == 1
            bonus = NAME_BONUS * (own.likeness >= Likeness.SUNG)
            weight = LOW if own.mean_pitch < LOWEST_MELODY and not (bonus or is_alone) else 1
            support = round(weight * sum(share + bonus for share in shares if share), 2)
            merit = support, is_alone, index == file.chosen
            if support and merit > best:
                best, tune = merit, line
    return tune
