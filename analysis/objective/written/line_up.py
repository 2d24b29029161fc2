"""Putting a melody's versions on the same bars and in the same key, so that they compare."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from math import inf
from typing import NamedTuple

from analysis.objective.written.timeline import Timeline
from harmonizers.errors import counted, some
from harmonizers.music.alignment import Alignment, find_melody
from harmonizers.music.chords import TimedChord, chords_between
from harmonizers.music.leadsheet import Note
from harmonizers.music.meters import Meter, commonest, meter_changes
from harmonizers.music.tunes import songs_by_tune
from harmonizers.music.version import Version
from harmonizers.printed_names import Names

MOST_NAMED = 30
LONGER = "goes on after the other versions end, as with a repeat, so the extra part is not scored"
SHORTER = "ends before the other versions, so it is scored as N.C. where they go on"
Levels = tuple[tuple[str, str], ...]  # each factor, with its level


class ClipVariant(NamedTuple):
    """Where there are factors or samples. `identity` tells a system's clips of a melody apart."""

    melody: str
    levels: Levels  # the item's
    sample: str  # the clip's own
    identity: Hashable


class Entry(NamedTuple):
    """A version that has a melody. `source` says where its chords were read.

    `melody` is the item's name, which the versions that line up share.
    """

    melody: str
    song: str
    system: str
    version: Version
    source: str
    variant: ClipVariant | None = None

    @property
    def melody_name(self) -> str:
        return self.variant.melody if self.variant else self.melody

    @property
    def levels(self) -> Levels:
        return self.variant.levels if self.variant else ()

    @property
    def clip(self) -> tuple[str, str, Hashable]:
        """The same for the entries of a clip that stands in several items."""
        return self.melody_name, self.system, self.variant and self.variant.identity


class LineUp:
    """A melody's lead is the given one, else its human version, else its first."""

    def __init__(
        self, entries: Sequence[Entry], human: str | None, leads: Mapping[str, Version]
    ) -> None:
        humans = {entry.melody: entry.version for entry in entries if entry.system == human}
        firsts = {entry.melody: entry.version for entry in reversed(entries)}
        self._entries, self._leads = entries, {**firsts, **humans, **leads}
        self._alignments = {
            (entry.melody, entry.system): _alignment(entry.version, self._leads[entry.melody])
            for entry in entries
        }
        self._references: dict[str, list[TimedChord]] = {
            melody: list(map(alignment.chord, version.chords))
            for melody, version in humans.items()
            if version.chords and (alignment := self._alignments[melody, str(human)])
        }

    def timelines(self) -> Iterator[Timeline]:
        """One for each entry. A version of another melody keeps its bars, and has no reference."""
        for melody, _, system, version, *_ in self._entries:
            if not (alignment := self._alignments[melody, system]):
                yield Timeline(version.melody, version.chords, _meters(version), version.key)
                continue
            lead, reference = self._leads[melody], self._references.get(melody)
            notes = list(map(alignment.note, version.melody))
            chords = list(map(alignment.chord, version.chords))
            if _overhang(version, alignment, lead) > 0:
                notes = [note for note in notes if note.onset < lead.length]
                chords = list(chords_between(chords, -inf, lead.length))
            yield Timeline(notes, chords, _meters(lead), lead.key, reference)

    def songs(self) -> dict[str, str]:
        """By melody. Where no song is given, one tune under several names is one song."""
        tunes: dict[str, Sequence[Note]] = {}
        for entry in self._entries:
            tunes.setdefault(entry.melody_name, self._leads[entry.melody].melody)
        given = {x.melody_name: x.song for x in self._entries if x.song != x.melody_name}
        return songs_by_tune(tunes, given)

    def warnings(self, names: Names) -> Iterator[str]:
        melodies = defaultdict(list)
        for melody, _, system, version, *_ in self._entries:
            alignment, lead = self._alignments[melody, system], self._leads[melody]
            if change := _described(alignment, commonest(lead.bars)):
                melodies[system, change].append(melody)
            if alignment and (overhang := _overhang(version, alignment, lead)):
                melodies[system, LONGER if overhang > 0 else SHORTER].append(melody)
        for (system, change), own in melodies.items():
            yield about(names.get(system, system), change, own)


def about(system: str, what: str, melodies: Sequence[str]) -> str:
    """A warning on some of a system's versions."""
    return f"'{system}' {what}: {some(melodies, MOST_NAMED)}."


def time_words(quarters: float, meter: Meter) -> str:
    """Such as "1 bar earlier", for a shift in quarter notes."""
    size, direction = abs(quarters), "later" if quarters > 0 else "earlier"
    if (bars := size / meter.quarters).is_integer():
        return f"{counted(int(bars), 'bar')} {direction}"
    beats = round(size * meter.unit / 4, 2)
    return f"{beats:g} {'beat' if beats == 1 else 'beats'} {direction}"


def _meters(version: Version) -> list[tuple[float, Meter]]:
    return [(0, version.bars[0])] if len(set(version.bars)) == 1 else meter_changes(version.bars)


def _alignment(version: Version, lead: Version) -> Alignment | None:
    if version.melody == lead.melody:
        return Alignment()
    found = find_melody(lead.melody, version.melody)
    return found[1] if found else None


def _overhang(version: Version, alignment: Alignment, lead: Version) -> float:
    """How much later its last note begins than the lead's; 0 if that is within a bar."""
    later = alignment.time(version.melody[-1].onset) - lead.melody[-1].onset
    return later if abs(later) > lead.bars[-1].quarters else 0


def _described(alignment: Alignment | None, meter: Meter) -> str:
    if not alignment:
        return (
            "has another melody than the other versions, or only a part, so it is scored by itself"
        )
    changes = []
    if alignment.scale != 1:
        changes.append(f"in notes {1 / alignment.scale:.2f} times as long")
    elif alignment.offset:
        cause = ", as if it lacked its pickup" if 0 < alignment.offset <= meter.quarters else ""
        changes.append(f"shifted {time_words(-alignment.offset, meter)}{cause}")
    if alignment.semitones % 12:
        changes.append("in another key")
    if not changes:
        return ""
    return f"has the melody {' and '.join(changes)}, so it is aligned by its melody, then scored"
