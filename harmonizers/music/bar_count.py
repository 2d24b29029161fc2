"""Counting a melody's bars alike in all its versions, wherever the melody lies in each."""

from collections import Counter
from collections.abc import Mapping, Sequence
from math import inf
from typing import Generic, NamedTuple, TypeVar

from harmonizers.music.alignment import FIRST_OF_FILE, Alignment, find_melody
from harmonizers.music.cutting import Window
from harmonizers.music.leadsheet import Note
from harmonizers.music.meters import TOLERANCE, Meter, commonest, lay_bars
from harmonizers.music.parts import DRUMS
from harmonizers.music.version import OVERHANG, Version

K = TypeVar("K")
LONGEST_INTRODUCTION = 120  # in notes on the melody's own track


class Span(NamedTuple):
    """A bar, which may lie before time 0."""

    onset: float
    meter: Meter

    @property
    def end(self) -> float:
        return self.onset + self.meter.quarters


class BarCount(NamedTuple, Generic[K]):
    """Times are those of the version whose bars are counted. `bars[0]` is the bar before bar 1."""

    alignments: Mapping[K, Alignment]
    ends: Mapping[K, float]  # infinite for a version that holds the whole melody
    bars: Sequence[Span]
    entry: float  # of the pickup, or else bar 1's bar line
    unmatched: Sequence[K]  # the melody was not found in these

    def window(self, key: K, first: int, last: int) -> Window | None:
        """None if that version ends before the first bar."""
        if first >= len(self.bars):
            return None
        start = self.entry if first == 1 else self.bars[first].onset
        bars = [
            bar
            for bar in self.bars[: last + 1]
            if bar.end > start + TOLERANCE and bar.onset < self.ends[key] - OVERHANG
        ]
        if not bars:
            return None
        origin, (scale, offset, _) = bars[0].onset, self.alignments[key]
        meters = [bar.meter for bar in bars]
        return Window(
            Alignment(scale, offset - origin), meters, start - origin, bars[-1].end - origin
        )


def count_bars(versions: Mapping[K, Version], trusts_first: bool) -> list[BarCount[K]]:
    """Of voiced versions. The first that has a melody gives the bar lines.

    It also says where the melody begins if `trusts_first`; otherwise most versions do, since one
    may play its introduction on the melody's track. Another tune in another meter gets a count
    of its own.
    """
    lead = next((each for each in versions.values() if each.melody), next(iter(versions.values())))
    accompanied = next((each for each in versions.values() if each.chords), lead)
    found = {key: alignment_onto(lead, version) for key, version in versions.items()}
    alignments = {key: each for key, each in found.items() if each}
    bars = _spans(lead, max(each.time(versions[key].length) for key, each in alignments.items()))
    entries = [each.time(_entry(versions[key])) for key, each in alignments.items()]
    backing = _onsets(accompanied, alignment_onto(lead, accompanied) or Alignment())
    votes = Counter(_first_full_bar(bars, entry, backing) for entry in entries)
    first = next(iter(votes)) if trusts_first else votes.most_common(1)[0][0]
    downbeat = bars[first].onset
    pickups = [entry for entry in entries if _first_full_bar(bars, entry, backing) == first]

    apart = {}
    for key in [key for key in versions if key not in alignments]:
        version = versions[key]
        if commonest(version.bars) != commonest(lead.bars):
            apart[key] = version
        elif version.bars == lead.bars and not _has_own_tune(version):
            alignments[key] = Alignment()
        else:
            own = _spans(version, version.length)
            own_first = _first_full_bar(own, _entry(version), _onsets(version, Alignment()))
            alignments[key] = Alignment(offset=downbeat - own[own_first].onset)
            pickups.append(alignments[key].time(_entry(version)))

    ends = {key: each.time(versions[key].length) for key, each in alignments.items()}
    sung = max((note.onset + note.length for note in lead.melody), default=lead.length)
    # A coda that only some have is dropped, and the melody alone waits for the last chord.
    end = max(sung, min((ends[key] for key in ends if versions[key].chords), default=0)) - OVERHANG
    ends = {key: inf if own >= sung - OVERHANG else own for key, own in ends.items()}
    bars = [bars[first - 1], *(bar for bar in bars[first:] if bar.onset < end)]
    entry = max(min(downbeat, *pickups), bars[0].onset)
    entry = entry if entry < downbeat - OVERHANG / 2 else downbeat
    count = BarCount(alignments, ends, bars, entry, [key for key in found if not found[key]])
    return [count, *(count_bars(apart, trusts_first=False) if apart else ())]


def alignment_onto(lead: Version, version: Version) -> Alignment | None:
    """What takes the version's times to the lead's. None if it does not have the lead's melody."""
    if version.melody == lead.melody:
        return Alignment()
    if not (lead.melody and version.melody):
        return None
    for skipped in range(0, LONGEST_INTRODUCTION, FIRST_OF_FILE):
        if found := _found(lead.melody, version.melody[skipped:]):
            return found
        # The version may hold only a part of the lead's notes.
        if found := _found(version.melody, lead.melody[skipped:]):
            return found.inverse
    return None


def _found(melody: Sequence[Note], notes: Sequence[Note]) -> Alignment | None:
    found = find_melody(melody, notes) if notes else None
    return found[1] if found else None


def _has_own_tune(version: Version) -> bool:
    """In a file of chords alone, their top notes were taken for a melody."""
    is_one_track = len(version.parts) == 1 and version.is_recognised
    return bool(version.melody) and not is_one_track


def _entry(version: Version) -> float:
    return version.melody[0].onset if version.melody else min(_onsets(version, Alignment()))


def _onsets(version: Version, alignment: Alignment) -> list[float]:
    pitched = [part for part in version.all_parts if part.role != DRUMS] or version.all_parts
    return [alignment.time(note.onset) for part in pitched for note in part.played]


def _spans(version: Version, until: float) -> list[Span]:
    """Its bars, after two for a pickup that it may lack, and continued beyond `until`."""
    opening, closing = version.bars[0], version.bars[-1]
    spans = [Span(-before * opening.quarters, opening) for before in (2, 1)]
    spans += [Span(bar.onset, bar.meter) for bar in lay_bars(version.bars)]
    while spans[-1].onset < max(until, version.length):
        spans.append(Span(spans[-1].end, closing))
    return spans


def _first_full_bar(bars: Sequence[Span], entry: float, backing: Sequence[float]) -> int:
    """The index of the bar in which a melody enters, or of the next if that is a pickup.

    `backing` has the onsets of a version with chords.
    """
    index = next(at for at, bar in enumerate(bars) if at and entry < bar.end - OVERHANG / 2)
    onset, meter = bars[index]
    rest, following = entry - onset + OVERHANG / 2, [bar.meter for bar in bars[index + 1 :]]
    # A melody may also begin after a rest. Then the chords begin without it.
    waits = not any(onset - OVERHANG <= at < entry - OVERHANG for at in backing)
    is_late = rest >= meter.quarters / 2 or (waits and rest >= meter.quarters / 4)
    # MIDI files state a pickup as one bar of a shorter meter. The last bar may be short too.
    is_short = meter.quarters < following[0].quarters and following[:-2].count(meter) == 0
    return index + (is_late or is_short)
