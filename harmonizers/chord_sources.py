"""Where a file's chords are read for scoring: from symbols, a chord track or an arrangement."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from harmonizers.file_versions import OTHER_MELODY, MelodyVersions, accompanied_by, read_items
from harmonizers.folder_scan.listing import Source
from harmonizers.formats.melody_choice import BLOCK_CHORDS
from harmonizers.formats.performance import UNPLAYED_SYMBOLS, Performance
from harmonizers.formats.remarks import PlayingRemark
from harmonizers.music.alignment import Alignment, find_melody, mark
from harmonizers.music.chords import TimedChord, chords_between, merge_repeats
from harmonizers.music.leadsheet import Note
from harmonizers.music.meters import meter_changes
from harmonizers.music.parts import DRUMS, OTHER, Part
from harmonizers.music.passages import bar_meters
from harmonizers.music.version import Version

SYMBOLS, CHORD_TRACK, ARRANGEMENT = "chord symbols", "a chord track", "an arrangement's notes"
RECOGNISED = {CHORD_TRACK, ARRANGEMENT}
NO_CHORDS = "no chords"
GRID = 24  # steps to a quarter note


class FileChords(NamedTuple):
    """`symbols` stand above notes, and may be the system's own or have come with its input.

    A file that is `without_melody` has been given the lead's. One that `was_stretched` had its
    melody at another speed, and is now at the lead's times.
    """

    version: Version
    source: str
    symbols: Sequence[TimedChord] = ()
    without_melody: bool = False
    was_stretched: bool = False

    def by_its_symbols(self) -> "FileChords":
        if not self.symbols:
            return self
        version = replace(self.version, chords=self.symbols, is_recognised=False)
        return self._replace(version=version, source=SYMBOLS)


class MelodyChords(NamedTuple):
    """By system. The `lead`, `faults` and `remarks` are those of `MelodyVersions`."""

    files: dict[str, FileChords]
    lead: Version | None
    faults: list[tuple[str, str]]
    remarks: list[tuple[str, str]]


def source_of(version: Version) -> str:
    if not version.chords:
        return NO_CHORDS
    if not version.is_recognised:
        return SYMBOLS
    return CHORD_TRACK if _are_blocks(version.parts[1:] or version.parts) else ARRANGEMENT


def is_one_chord_track(version: Version) -> bool:
    """Its top notes may be a melody, as in a hymn for piano, or only the tops of chords."""
    return _are_blocks(version.parts)


def _are_blocks(parts: Sequence[Part]) -> bool:
    pitched = [part for part in parts if part.role != DRUMS]
    strokes = {round(note.onset, 1) for part in pitched for note in part.played}
    return len(pitched) == 1 and len(pitched[0].played) >= BLOCK_CHORDS * len(strokes)


def read_items_chords(
    items: Sequence[Mapping[str, Sequence[Source]]], melody: str | None
) -> list[MelodyChords]:
    """For each item of one melody. The files of the system `melody` come first, if it has any."""
    return [_chords_of_item(found, melody) for found in read_items(items)]


def _chords_of_item(found: MelodyVersions, melody: str | None) -> MelodyChords:
    has_melody_file = melody in found.versions and found.versions[melody] is found.lead
    read = {system: _chords(system, found, has_melody_file) for system in found.versions}
    remarks = [each for each in found.remarks if each[1] not in (OTHER_MELODY, UNPLAYED_SYMBOLS)]
    remarks = [each for each in remarks if not isinstance(each[1], PlayingRemark)]
    return MelodyChords(read, found.lead, found.faults, remarks)


def with_copied_symbols(melodies: Iterable[MelodyChords]) -> set[str]:
    """The systems whose symbols are mostly those of another system, although the notes differ."""
    verdicts: dict[str, Counter[bool]] = defaultdict(Counter)
    for melody in melodies:
        symbols = {system: _symbols(file) for system, file in melody.files.items()}
        for system, file in melody.files.items():
            others = [name for name in symbols if name != system and symbols[name]]
            if file.symbols and others:
                twins = (melody.files[name] for name in others if symbols[name] == symbols[system])
                verdicts[system][any(x.version.parts != file.version.parts for x in twins)] += 1
    return {system for system, copied in verdicts.items() if copied[True] > copied[False]}


def _symbols(file: FileChords) -> Sequence[object]:
    """Their onsets and names. The last one's end depends on the notes."""
    chords = file.version.chords if file.source == SYMBOLS else file.symbols
    return [(chord.onset, chord.symbol) for chord in merge_repeats(chords)]


def _chords(system: str, found: MelodyVersions, has_melody_file: bool) -> FileChords:
    version, performance, lead = found.versions[system], found.performances[system], found.lead
    lead = None if lead is version else lead
    match = find_melody(lead.melody, version.melody) if lead and version.melody else None
    alignment, without_melody, was_stretched = match and match[1], False, False
    if lead and _holds_only_chords(version, lead, alignment, has_melody_file):
        version = _on_bars_of(lead, replace(version, melody=lead.melody), version.length)
        if version.is_recognised:
            version = accompanied_by(version, performance.chord_parts or performance.parts)
        without_melody = True
    elif lead and alignment and alignment.scale != 1 and version.is_recognised:
        version, was_stretched = _in_time_of(lead, version, alignment), True
    elif version.is_recognised and _has_more_than_chord_parts(performance):
        version = accompanied_by(version, performance.chord_parts)
    source = source_of(version)
    if source == ARRANGEMENT and performance.chord_parts:
        source = CHORD_TRACK
    symbols = chords_between(performance.unplayed, 0, version.length)
    return FileChords(version, source, symbols, without_melody, was_stretched)


def _holds_only_chords(
    version: Version, lead: Version, alignment: Alignment | None, has_melody_file: bool
) -> bool:
    """`alignment` says where it has the lead's melody, if it has."""
    is_blocks = is_one_chord_track(version) and not is_one_chord_track(lead)
    if alignment:  # Block chords may double a slow melody in another octave.
        return is_blocks and has_melody_file and alignment.semitones != 0
    if len({note.pitch for note in version.melody}) <= 1:  # no notes, or only slashes
        return True
    # A lead sheet has a melody, even if it is another one.
    return version.is_recognised and (has_melody_file or is_blocks)


def _on_bars_of(lead: Version, version: Version, length: float) -> Version:
    bars = bar_meters(meter_changes(lead.bars), max(lead.length, length))
    return replace(version, bars=bars, key=lead.key, mode=lead.mode)


def _in_time_of(lead: Version, version: Version, alignment: Alignment) -> Version:
    """Chords are recognised by bars and beats, so a file at another speed is first moved there."""

    def time(quarters: float) -> float:
        return max(round(alignment.time(quarters) * GRID) / GRID, 0)

    def moved(note: Note) -> Note:
        return Note(onset := time(note.onset), time(note.onset + note.length) - onset, note.pitch)

    sung = set(map(mark, version.melody))
    played = (note for part in version.parts if part.role != DRUMS for note in part.notes)
    backing = [moved(note) for note in played if mark(note) not in sung]
    melody = [note for note in map(moved, version.melody) if note.length > 0]
    timed = _on_bars_of(lead, replace(version, melody=melody), time(version.length) - 1)
    return accompanied_by(replace(timed, key=version.key), [Part.of_notes(OTHER, backing, 1)])


def _has_more_than_chord_parts(performance: Performance) -> bool:
    named = [part.played for part in performance.chord_parts]
    pitched = [part.played for part in performance.parts if part.role != DRUMS]
    return bool(named) and pitched[0] not in named and len(pitched) > len(named) + 1
