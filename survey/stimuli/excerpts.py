"""Cutting all of a study's versions to their melody's excerpt, and saying what does not fit.

Versions are cut after they are voiced, so an excerpt has the notes that the whole clip would have.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from harmonizers.errors import InputError, first_lines, some
from harmonizers.excerpt import Excerpt
from harmonizers.folder_scan.clip_grid import Cell
from harmonizers.io.parallel import in_threads
from harmonizers.io.progress import note
from harmonizers.io.text import printable
from harmonizers.music.bar_count import alignment_onto, count_bars
from harmonizers.music.cutting import Window, cut_to
from harmonizers.music.version import Version, clock
from harmonizers.render.excerpts import (
    excerpt_in_bars,
    excerpt_in_seconds,
    excerpt_of_recording,
    window_of_seconds,
)
from survey.provenance import ExcerptProvenance, Provenance
from survey.stimuli.study_music import StudyMusic
from survey.studyfile.schema import MELODY_ALONE, WRONG_CHORDS, Protocol

Versions = Mapping[Cell, Version]
NOTICED_SECONDS = 0.25
MOST_FAULTS_NAMED = 20
NO_BARS = "a recording has no bars; give the excerpt in `seconds`"
SHORTER = "These are shorter than {}, so they are played to their end"
UNMATCHED = "The other versions' melody was not found in these, so check that their bars match"
DISPLACED = (
    "The melody starts earlier or later in these than in the other versions, so {} hold a "
    "different passage (an excerpt in `bars` would follow the melody)"
)
UNCUT_IMAGE = "A supplied score cannot be cut, so check that it shows only {}"


@dataclass
class CutVersions:
    """`remarks` has the cells of which each is true, and `faults` each cell's cause."""

    written: dict[Cell, Version]
    voiced: dict[Cell, Version]
    remarks: dict[str, list[Cell]] = field(default_factory=lambda: defaultdict(list))
    faults: dict[Cell, str] = field(default_factory=dict)


def study_excerpt(protocol: Protocol) -> Excerpt | None:
    if protocol.bars:
        return Excerpt("bars", *protocol.bars)
    return Excerpt("seconds", *protocol.seconds) if protocol.seconds else None


def cut_study(
    protocol: Protocol, music: StudyMusic, written: Versions, voiced: Versions
) -> CutVersions:
    """A melody without an excerpt stays whole."""
    cut, usual = CutVersions(dict(written), dict(voiced)), study_excerpt(protocol)
    recordings = defaultdict(list)  # items may share a recording, which is then decoded once
    for melody, cells in _rows(protocol, music, voiced):
        if not (excerpt := music.excerpts.get(melody, usual)):
            continue
        for cell in cells:
            if recording := voiced[cell].recording:
                recordings[tuple(recording.files), excerpt].append(cell)
        cut_notes([cell for cell in cells if not voiced[cell].recording], excerpt, cut)
        for cell in filter(music.pictures.__contains__, cells):
            cut.remarks[UNCUT_IMAGE.format(excerpt)].append(cell)
    if jobs := [(cells, excerpt) for (_, excerpt), cells in recordings.items()]:
        in_threads(lambda job: _cut_recording(*job, cut), jobs, "Cutting recordings")
    _refuse(music, cut.faults)
    for remark, cells in cut.remarks.items():
        if names := _names(music, cells):
            note(printable(f"{remark}: {some(names)}."))
    return cut


def excerpt_provenance(protocol: Protocol, music: StudyMusic) -> Provenance:
    usual, names = study_excerpt(protocol), sorted({each.melody_name for each in music.melodies})
    own = {name: music.excerpts[name] for name in names if music.excerpts.get(name, usual) != usual}
    if not (usual or own):
        return Provenance()
    return Provenance(
        excerpt=ExcerptProvenance(
            usual=usual._asdict() if usual and len(own) < len(names) else None,
            own={name: excerpt._asdict() for name, excerpt in own.items()},
            melodies=len(names),
        )
    )


def cut_notes(cells: Sequence[Cell], excerpt: Excerpt, cut: CutVersions) -> None:
    """Replaces these versions of one melody in `cut`. The first gives the bar lines."""
    if not cells:
        return
    _, first, last = excerpt
    find_windows = _bar_windows if excerpt.unit == "bars" else _second_windows
    for cell, window in find_windows({cell: cut.voiced[cell] for cell in cells}, excerpt, cut):
        whole = cut.voiced[cell]
        if not window:
            cut.faults[cell] = f"it ends before {excerpt}"
            continue
        if excerpt.unit == "bars":
            heard = excerpt_in_bars(whole, window, fades_in=first > 1)
        else:
            heard = excerpt_in_seconds(whole, window, first, last)
        if whole.melody and not heard.melody:
            cut.faults[cell] = f"its melody has no note in {excerpt}"
        elif not any(part.played for part in heard.all_parts):
            cut.faults[cell] = f"it has no note in {excerpt}"
        cut.voiced[cell], cut.written[cell] = heard, _as_written(cut.written[cell], window)


def _rows(
    protocol: Protocol, music: StudyMusic, versions: Versions
) -> Iterator[tuple[str, list[Cell]]]:
    """Each melody's name with the cells that are cut alike: all samples at the same levels."""
    order = [MELODY_ALONE, protocol.human, *protocol.references, *protocol.systems, WRONG_CHORDS]
    items, rows = {item.name: item for item in music.melodies}, defaultdict(list)
    for cell in sorted(versions, key=lambda cell: order.index(cell.system)):
        item = items[cell.melody]
        rows[item.melody_name, frozenset(item.levels.items())].append(cell)
    return ((melody, cells) for (melody, _), cells in rows.items())


def _bar_windows(
    row: Versions, excerpt: Excerpt, cut: CutVersions
) -> Iterator[tuple[Cell, Window | None]]:
    first, last = int(excerpt.first), int(excerpt.last)
    for count in count_bars(row, trusts_first=next(iter(row)).system == MELODY_ALONE):
        if count.unmatched:
            cut.remarks[UNMATCHED] += count.unmatched
        for cell in count.alignments:
            if last >= len(count.bars) or count.ends[cell] <= count.bars[last].onset:
                cut.remarks[SHORTER.format(excerpt)].append(cell)
            yield cell, count.window(cell, first, last)


def _second_windows(
    row: Versions, excerpt: Excerpt, cut: CutVersions
) -> Iterator[tuple[Cell, Window | None]]:
    lead = next(iter(row.values()))
    for cell, version in row.items():
        if version.seconds < excerpt.last - NOTICED_SECONDS:
            cut.remarks[SHORTER.format(excerpt)].append(cell)
        window = window_of_seconds(version, excerpt.first, excerpt.last)
        if window and (alignment := alignment_onto(lead, version)):
            end = window.end - window.alignment.offset
            in_lead = clock(lead.tempos)(max(alignment.time(end), 0))
            if abs(in_lead - clock(version.tempos)(end)) > NOTICED_SECONDS:
                cut.remarks[DISPLACED.format(excerpt)].append(cell)
        yield cell, window


def _as_written(version: Version, window: Window) -> Version:
    """A chord that is heard at the start keeps its half bar, so that the triad view has it."""
    heard = cut_to(version, window)
    slot = max(each.onset for each in heard.slots if each.onset <= window.start)
    widened = cut_to(version, window._replace(start=slot)).chords
    return replace(heard, chords=widened[len(widened) - len(heard.chords) :])


def _cut_recording(cells: Sequence[Cell], excerpt: Excerpt, cut: CutVersions) -> None:
    recording = cut.voiced[cells[0]].recording
    assert recording
    if excerpt.unit == "bars":
        cut.faults.update(dict.fromkeys(cells, NO_BARS))
        return
    try:
        heard = excerpt_of_recording(recording, excerpt.first, excerpt.last)
    except InputError as error:
        cut.faults.update(dict.fromkeys(cells, f"{error}, so it has nothing in {excerpt}"))
        return
    for cell in cells:
        cut.written[cell] = cut.voiced[cell] = heard
    if recording.seconds < excerpt.last - NOTICED_SECONDS:
        cut.remarks[SHORTER.format(excerpt)].extend(cells)


def _names(music: StudyMusic, cells: Sequence[Cell]) -> list[str]:
    """The melody's name if these are all its versions, and otherwise each one's files."""
    melodies, among = music.melody_names, set(cells)
    partly = {melodies[cell.melody] for cell in music.versions if cell not in among}
    names = {
        music.named(cell) if melodies[cell.melody] in partly else melodies[cell.melody]
        for cell in cells
        if cell.system != WRONG_CHORDS
    }
    return sorted(names)


def _refuse(music: StudyMusic, faults: Mapping[Cell, str]) -> None:
    by_cause = defaultdict(list)
    for cell, cause in faults.items():
        by_cause[cause].append(cell)
    lines = [f"{name}: {cause}" for cause in by_cause for name in _names(music, by_cause[cause])]
    if lines:
        shown = first_lines(sorted(lines), MOST_FAULTS_NAMED)
        advice = "Choose another excerpt. A table of stimuli can give each melody its own."
        heading = "The excerpt cannot be cut from these, so nothing is stored:"
        raise InputError("\n".join([heading, *map(printable, shown), advice]))
