"""Versions from a researcher's files: the melody, the chords, and the notes that play them."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import NamedTuple

from harmonizers.errors import InputError
from harmonizers.folder_scan.listing import EXPORT_ADVICE, Source, is_other_format, is_recording
from harmonizers.formats.midi.writer import TICKS
from harmonizers.formats.performance import Performance, read_performance, together
from harmonizers.melody_tracks import Tracks, as_backing, choose_melodies
from harmonizers.music.alignment import Alignment, find_melody, mark
from harmonizers.music.chords import TimedChord, chords_between
from harmonizers.music.leadsheet import Key, Note
from harmonizers.music.parts import DRUMS, MELODY, MELODY_VELOCITY, Part
from harmonizers.music.passages import bar_meters, notes_between, with_key
from harmonizers.music.piece import top_line
from harmonizers.music.quantize import quantize
from harmonizers.music.recognition import recognise_chords
from harmonizers.music.tunes import share_held, skyline
from harmonizers.music.version import OVERHANG, Recording, Version, steady
from harmonizers.render.recordings import check_minutes, read_recording, recording_of
from harmonizers.render.samples import clip_seconds

OTHER_MELODY = "its melody is not that of the other versions"
ClipFiles = tuple[str, tuple[Source, ...]]  # with its system


@dataclass
class MelodyVersions:
    """One melody's versions by system. `faults` and `remarks` each follow a file's name.

    The `lead` is the first version that has a melody. Models harmonize that melody.
    `performances` has, for each version of notes, all that its files hold.
    """

    versions: dict[str, Version] = field(default_factory=dict)
    performances: dict[str, Performance] = field(default_factory=dict)
    lead: Version | None = None
    faults: list[tuple[str, str]] = field(default_factory=list)
    remarks: list[tuple[str, str]] = field(default_factory=list)


@dataclass
class AlreadyRead:
    """What a melody's earlier items have read, so that a clip in several of them is one version."""

    files: dict[ClipFiles, Recording | Performance | None] = field(default_factory=dict)
    versions: dict[ClipFiles, Version] = field(default_factory=dict)


class Lines(NamedTuple):
    """`alignment` puts the melody onto the lead's, and is None if it is another melody."""

    melody: list[Note]
    accompaniment: list[Note]
    alignment: Alignment | None


def read_versions(
    files: Mapping[str, Sequence[Source]],
    tempo: float | None = None,
    alone: str | None = None,
    melody_tracks: Mapping[str, str] | None = None,
    earlier: AlreadyRead | None = None,
) -> MelodyVersions:
    """`tempo` replaces the files' own. The system `alone` loses its chord symbols.

    `melody_tracks` has, by system, the name or number of the track that the user has chosen.
    """
    found, tracks = MelodyVersions(), dict[str, Tracks]()
    earlier = earlier or AlreadyRead()
    for system, sources in files.items():
        with _noting_fault(sources, found):
            if (clip := (system, tuple(sources))) not in earlier.files:
                earlier.files[clip] = _read(sources, found)
            read = earlier.files[clip]
            if isinstance(read, Recording):
                found.versions[system] = Version(recording=read)
            elif read:
                read = read._replace(tempos=steady(tempo)) if tempo else read
                read = read._replace(symbols=()) if system == alone and read.parts else read
                tracks[system] = Tracks(read, (melody_tracks or {}).get(system))
    tune, holders = choose_melodies(tracks)
    # A file of chords alone must not become the lead.
    for system in sorted(tracks, key=lambda x: not (x in holders or tracks[x].lines or not tune)):
        own, name = tracks[system], files[system][0].name
        others = [each for each in tracks.values() if each is not own]
        found.remarks += [(name, remark) for remark in own.remarks(others, system in holders)]
        with _noting_fault(files[system], found):
            found.performances[system] = performance = own.performance()
            guide = () if own.chosen in own.lines else tune
            if (clip := (system, tuple(files[system]))) not in earlier.versions:
                earlier.versions[clip] = _beside_lead(performance, guide, name, found)
            found.versions[system] = version = earlier.versions[clip]
            found.lead = found.lead or (version if version.melody else None)
    return found


def read_items(
    items: Sequence[Mapping[str, Sequence[Source]]],
    tempo: float | None = None,
    alone: str | None = None,
    melody_tracks: Mapping[str, str] | None = None,
) -> list[MelodyVersions]:
    """`read_versions` for each item of one melody. A clip that they share is read once."""
    earlier = AlreadyRead()
    return [read_versions(files, tempo, alone, melody_tracks, earlier) for files in items]


@contextmanager
def _noting_fault(sources: Sequence[Source], found: MelodyVersions) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        found.faults.append((" + ".join(source.name for source in sources), str(error)))


def _read(sources: Sequence[Source], found: MelodyVersions) -> Recording | Performance | None:
    """None if a file cannot be read. Its fault is then in `found`."""
    if len({is_recording(source.name) for source in sources}) > 1:
        raise InputError("a recording and a file of notes cannot sound together")
    recordings, performances = [], []
    for source in sources:
        try:
            if is_recording(source.name):
                recordings.append(read_recording(source.path))
                found.remarks += [(source.name, remark) for remark in recordings[-1].remarks]
            else:
                performances.append(read_performance(source.path))
                found.remarks += [(source.name, remark) for remark in performances[-1].remarks]
        except InputError as error:
            advice = f". {EXPORT_ADVICE}" if is_other_format(source.name) else ""
            found.faults.append((source.name, f"{error}{advice}"))
    if len(recordings) == len(sources):
        return recording_of([source.path for source in sources], recordings)
    if len(performances) < len(sources):
        return None
    return (
        together(list(map(_named_after, sources, performances))) if sources[1:] else performances[0]
    )


def _named_after(source: Source, performance: Performance) -> Performance:
    """Among several files, a track without a name goes by its file's."""
    file = PurePosixPath(source.name).name
    return performance._replace(tracks=[(name or file, part) for name, part in performance.tracks])


def _beside_lead(
    performance: Performance, tune: Sequence[Note], name: str, found: MelodyVersions
) -> Version:
    """Before there is a lead, `tune` tells the melody from chords on its track. It may be empty."""
    lines = _lines(performance.parts, found.lead.melody if found.lead else tune)
    version = _version(performance, lines)
    if found.lead and lines.alignment:
        return _marked_like(found.lead, version, lines.alignment)
    if found.lead and lines.melody and not share_held(found.lead.melody, lines.melody):
        found.remarks.append((name, OTHER_MELODY))
    return replace(with_key(version, performance.signature), mode=())


def with_lines(version: Version, guide: Sequence[Note]) -> Version:
    """For a version that has only its parts, and perhaps symbols. `guide` may be empty."""
    lines = _lines(version.parts, guide)
    melody = notes_between(lines.melody, 0, version.length, origin=0)
    if version.chords:
        return replace(version, melody=melody)
    return replace(version, melody=melody, chords=_recognised(version, lines), is_recognised=True)


def accompanied_by(version: Version, parts: Sequence[Part]) -> Version:
    """Its melody, over the chords that all notes of these parts play."""
    backing = map(as_backing, parts)
    melody = Part.of_notes(MELODY, version.melody, MELODY_VELOCITY)
    return with_lines(replace(version, chords=(), parts=[melody, *backing]), version.melody)


def _version(performance: Performance, lines: Lines) -> Version:
    ends = [note.onset + note.length for part in performance.parts for note in part.played]
    end = max([*ends, *(chord.end for chord in performance.symbols)])
    version = Version(
        # To the last bar line, so that versions which fill the same bars are equally long.
        bars=bar_meters(performance.meters, max(end - OVERHANG, OVERHANG)),
        tempos=performance.tempos,
        fermatas=performance.fermatas,
        parts=performance.parts,
        is_recognised=not performance.symbols,
        chord_programs=performance.chord_programs,
    )
    check_minutes(clip_seconds(version))
    chords = performance.symbols or _recognised(version, lines)
    return replace(
        version,
        melody=notes_between(lines.melody, 0, version.length, origin=0),
        chords=chords_between(chords, 0, version.length),
    )


def _recognised(version: Version, lines: Lines) -> list[TimedChord]:
    accompanying, pedalled = set(map(mark, lines.accompaniment)), []
    for part in version.parts:
        held = part.with_pedal_as_lengths(version.length)
        if held != part and part.role != DRUMS:
            pedalled += [note for note in held.notes if mark(note) in accompanying]
    return recognise_chords(lines.accompaniment, version.bars, lines.melody, sorted(pedalled))


def _marked_like(lead: Version, version: Version, alignment: Alignment) -> Version:
    """With the lead's key and fermatas, so that the scores differ in their notes alone."""
    ends = [note.onset + note.length for note in version.melody]
    fermatas = [
        end for end in ends if any(abs(alignment.time(end) - at) < OVERHANG for at in lead.fermatas)
    ]
    key = Key((lead.key.tonic - alignment.semitones) % 12, lead.key.mode)
    return replace(version, key=key, fermatas=fermatas)


def _strokes(notes: Sequence[Note]) -> set[tuple[int, int]]:
    return {(at, pitch % 12) for at, pitch in map(mark, notes)}


def _lines(parts: Sequence[Part], guide: Sequence[Note]) -> Lines:
    """`guide` is the melody as the lead has it, which tells it from chords on its track."""
    tune: list[Note] = []
    others: list[Note] = []
    for part in parts:
        if part.role != DRUMS:
            notes = quantize(part.notes, 1 / TICKS)
            notes = [note for note in notes if note.length > 0]
            if part.role == MELODY:
                tune += notes
            elif _strokes(notes) != _strokes(tune):  # A part that doubles the tune plays no chords.
                others += notes
    melody, alignment = skyline(tune), None
    if guide and tune and (found := find_melody(guide, sorted(tune))):
        alignment, sung = found[1], set(map(mark, guide))
        if len(melody) < len(tune):
            melody = [note for note in tune if mark(alignment.note(note)) in sung]
    under = Counter(tune) - Counter(melody)
    return Lines(top_line(melody), sorted([*others, *under.elements()]), alignment)
