"""The MIDI notes that a study plays, beside pretty_midi's, with FluidSynth where they differ.

Every note must have the same start and end in seconds, pitch, velocity and program, or be a drum
in both. A drum's end does not count. So one note that differs makes its file differ.
"""

import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import pretty_midi

from benchmarks.reader_checks.comparison import Comparison
from benchmarks.reader_checks.fluidsynth_notes import DRUMS, Heard, fluidsynth_notes
from harmonizers.errors import InputError
from harmonizers.formats.midi import channels, heard
from harmonizers.formats.performance import read_performance
from harmonizers.music import parts
from harmonizers.music.version import clock

TOLERANCE = 1e-5  # seconds, well under a tick
RESTRUCK = (
    "a key is struck again while it is down; pretty_midi sounds it twice at once, "
    "and a synthesizer ends the first note"
)
UNRELEASED = "a note has no note-off; pretty_midi drops it, FluidSynth holds it, we play a quarter"
NO_LENGTH = "a note has no length, or its note-off is sorted before its note-on"
DRUM_CHANNEL = "pretty_midi has drums on channel 10 alone"
MUTED = "pretty_midi lists notes at volume 0"
SLIVER = "we also drop a note that is muted for all but a 32nd at its start or end"
PROGRAM = "pretty_midi takes a note's program from its own track, at the note's end"


def comparisons(data: Path) -> Iterator[Comparison]:
    for path in sorted(data.rglob("*.mid")):
        yield compare(path)._replace(file=path.relative_to(data).as_posix())


def compare(path: Path) -> Comparison:
    try:
        ours, remarks = our_notes(path)
    except InputError as error:
        return Comparison(path.name, f"refused: {error}")
    theirs = pretty_midi_notes(path)
    only_ours, only_theirs = unmatched(ours, theirs)
    if not (only_ours or only_theirs):
        return Comparison(path.name)
    difference = f"{len(only_ours)} notes only ours, {len(only_theirs)} only pretty_midi's"
    causes = {_cause(note, ours, theirs, remarks) for note in [*only_ours, *only_theirs]}
    cause = "" if "" in causes else "; ".join(sorted(causes))
    # FluidSynth must side with us at every keystroke in dispute.
    against = [note for notes in unmatched(ours, fluidsynth_notes(path)) for note in notes]
    lost = sum(_has_stroke(against, note) for note in [*only_ours, *only_theirs])
    if lost:
        cause = f"{cause}; {SLIVER}" if MUTED in cause else cause
        return Comparison(path.name, f"{difference}; FluidSynth differs on {lost}", cause)
    return Comparison(path.name, difference, cause, "FluidSynth")


def our_notes(path: Path) -> tuple[list[Heard], Sequence[str]]:
    performance, notes = read_performance(path), []
    seconds = clock(performance.tempos)
    for part in performance.parts:
        changes = tuple(each for each in part.controls if each.kind == parts.PROGRAM_CHANGE)
        for note in part.played:
            (program,) = parts.Part(part.role, (note,), changes).programs
            times = seconds(note.onset), seconds(note.onset + note.length)
            notes.append(Heard(*times, *note[2:], DRUMS if part.role == parts.DRUMS else program))
    return notes, performance.remarks


def pretty_midi_notes(path: Path) -> list[Heard]:
    with warnings.catch_warnings(action="ignore"):  # about a meter outside the first track
        instruments = pretty_midi.PrettyMIDI(str(path)).instruments
    return [
        Heard(note.start, note.end, note.pitch, note.velocity, DRUMS if x.is_drum else x.program)
        for x in instruments
        for note in x.notes
    ]


def unmatched(first: Sequence[Heard], second: Sequence[Heard]) -> tuple[list[Heard], list[Heard]]:
    """The notes of each that the other lacks."""
    waiting, lonely = defaultdict(list), []
    for note in second:
        waiting[note[2:]].append(note)
    for note in first:
        alike = waiting[note[2:]]
        if same := next((other for other in alike if _coincide(note, other)), None):
            alike.remove(same)
        else:
            lonely.append(note)
    return lonely, [note for alike in waiting.values() for note in alike]


def _coincide(a: Heard, b: Heard) -> bool:
    ends_alike = a.program == DRUMS or abs(a.end - b.end) < TOLERANCE
    return ends_alike and abs(a.start - b.start) < TOLERANCE


def _has_stroke(notes: Sequence[Heard], note: Heard) -> bool:
    return any(x.pitch == note.pitch and abs(x.start - note.start) < TOLERANCE for x in notes)


def _cause(
    note: Heard, ours: Sequence[Heard], theirs: Sequence[Heard], remarks: Sequence[str]
) -> str:
    if not _has_stroke(ours, note):
        said = {heard.MUTED: MUTED, channels.NO_LENGTH: NO_LENGTH}
        return next((cause for remark, cause in said.items() if remark in remarks), "")
    if not _has_stroke(theirs, note):
        return NO_LENGTH if note.start == note.end else UNRELEASED
    same_key = [each for each in theirs if each.pitch == note.pitch]
    struck = [each for each in same_key if _has_stroke([each], note)]
    if any(a is not b and a.end == b.end for a in struck for b in same_key):
        return RESTRUCK
    programs = {each.program for each in [*struck, *ours] if _has_stroke([each], note)}
    if len(programs) > 1:
        return DRUM_CHANNEL if DRUMS in programs else PROGRAM
    return MUTED if heard.MUTED in remarks else ""  # another track has the same note
