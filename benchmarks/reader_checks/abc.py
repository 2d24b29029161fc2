"""The ABC notes that a study plays, beside abc2midi's, with music21 and Verovio as arbiters.

Pitches, onsets, lengths, stated tempos, dynamics and programs must be equal. Times are counted in
quarter notes from the first note, since we put silence before a pickup. abc2midi is told to add no
accompaniment, accents or rolled chords, and to begin at mezzo forte and our default tempo.

We follow section 4.8 of ABC 2.1 for a repeat without an opening sign, and abc2midi does not. It
also counts a bare Q:120 in quarter notes, keeps a changed tempo and dynamic through a repeat, lets
one voice's %%MIDI transpose move later voices, and swings no chords or rests.
"""

import base64
import io
import re
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from contextlib import suppress
from itertools import accumulate, combinations
from pathlib import Path
from typing import NamedTuple

import mido

from benchmarks.reader_checks.comparison import Comparison
from harmonizers.errors import InputError
from harmonizers.formats.abc.directives import NEW_INSTRUMENT
from harmonizers.formats.abc.tunes import TUNE_START
from harmonizers.formats.performance import VOICE_VELOCITY, read_performance
from harmonizers.io.text import decode
from harmonizers.music.leadsheet import DEFAULT_TEMPO
from harmonizers.music.parts import MELODY, MELODY_VELOCITY

# abc2midi begins each note a tick late, and rounds tuplets.
TOLERANCE = 0.02
MEZZO_FORTE = 80  # abc2midi's velocity
# Its steps between dynamics are not quite ours. Each is 0.2 of mezzo forte.
DYNAMIC_TOLERANCE = 0.08
PLAINLY = "%%MIDI gchordoff\n%%MIDI nobeataccents\n%%MIDI chordattack 0\n%%MIDI beat 90 80 65 1\n"
PART_ORDER = "the Nottingham collection keeps its part order in Y:, which only we read"
# Each cause, with the change that takes it out of a tune.
TRIALS = [
    (PART_ORDER, r"(?m)^Y:", "P:"),
    ("abc2midi plays rolls and trills, and we say that we do not", r"~|!trill!", ""),
    (
        "a stray + in a chord, which abc2midi takes to open a decoration",
        r"\[\+(?=[A-Ga-g]+\])",
        "[",
    ),
    (
        "a repeat is opened twice in a row, which the standard does not define",
        r"\|:[\s|]*\|:",
        "|:",
    ),
    ("abc2midi opens no repeat at :|:, which section 4.8 makes equal to ::", r":\|:", "::"),
    ("a unison such as [AA] is one note to us", r"\[([A-Ga-g]\d?) ?\1 ?\]", r"\1"),
    (
        "abc2midi strikes a note again that is tied into a second ending (section 4.11)",
        r"([A-Ga-g]\d?-)\|\s*\[1([^|]*:\|\s*)\[2",
        r"[1\1|\2[2\1|",
    ),
    (
        "a repeat has no opening sign. By section 4.8 of ABC 2.1 it goes back to the latest double "
        "bar or end of a repeat, and abc2midi goes back further, or not at all",
        r"(\|\||:\|)(?![:\d]|\|:|[\s\\|]*\[\d)(?=(?:(?!\|:|\|\|)[\s\S])*:[|:])",
        r"\1 |:",
    ),
]
REMARKED = {"we keep a voice's first instrument, and say so": NEW_INSTRUMENT}
UNCLOSED, UNCLOSED_CHORD = "a chord lacks its closing bracket", re.compile(r"\[[A-Ga-g][^\]|]*\|")


class Sounded(NamedTuple):
    onset: float
    pitch: int
    length: float
    dynamic: float = 1
    program: int = 0
    tempo: float = DEFAULT_TEMPO


def comparisons(data: Path) -> Iterator[Comparison]:
    with tempfile.TemporaryDirectory() as folder:
        for path in sorted(data.rglob("*.abc")):
            for tune in TUNE_START.split(decode(path.read_bytes()))[1:]:
                name = f"{path.relative_to(data).as_posix()}, {tune.splitlines()[0]}"
                yield compare(tune, Path(folder))._replace(file=name)


def compare(tune: str, folder: Path) -> Comparison:
    """`folder` is for scratch files."""
    (path := folder / "tune.abc").write_text(tune, "utf-8")
    try:
        ours, remarks = our_notes(path)
    except InputError as error:
        return Comparison("", f"refused: {error}", UNCLOSED if UNCLOSED_CHORD.search(tune) else "")
    if not (difference := first_difference(ours, abc2midi_notes(tune, folder))):
        return Comparison("")
    causes = _proven_causes(tune, ours, folder)
    causes = causes or [cause for cause, remark in REMARKED.items() if remark in remarks]
    if causes == [PART_ORDER]:
        return Comparison("", difference, PART_ORDER, "abc2midi, given Y: as P:")
    bare = [Sounded(*note[:3]) for note in ours]
    is_about_notes = not any(name in difference for name in Sounded._fields[3:])
    agreeing = (name for name, read in ARBITERS.items() if not first_difference(bare, read(tune)))
    return Comparison(
        "", difference, "; ".join(causes), next(agreeing, "") if is_about_notes else ""
    )


def _proven_causes(tune: str, ours: Sequence[Sounded], folder: Path) -> list[str]:
    """The fewest that must be taken out of the tune for abc2midi to play our notes."""
    present = [trial for trial in TRIALS if re.search(trial[1], tune)]
    for count in range(1, len(present) + 1):
        for trials in combinations(present, count):
            changed = tune
            for _, pattern, replacement in trials:
                changed = re.sub(pattern, replacement, changed)
            if not first_difference(ours, abc2midi_notes(changed, folder)):
                return [cause for cause, _, _ in trials]
    return []


def our_notes(path: Path) -> tuple[list[Sounded], Sequence[str]]:
    performance, notes = read_performance(path), []
    for part in performance.parts:
        usual = MELODY_VELOCITY if part.role == MELODY else VOICE_VELOCITY
        for onset, length, pitch, velocity in part.played:
            tempo = _holding(performance.tempos, onset)
            notes.append(Sounded(onset, pitch, length, velocity / usual, min(part.programs), tempo))
    return _from_the_first(notes), performance.remarks


def abc2midi_notes(tune: str, folder: Path) -> list[Sounded]:
    source, target = folder / "peer.abc", folder / "peer.mid"
    source.write_text(_plainly(tune), "utf-8")
    target.unlink(missing_ok=True)
    command = ["abc2midi", source, "-Q", f"{DEFAULT_TEMPO:g}", "-NGUI", "-silent", "-o", target]
    subprocess.run(list(map(str, command)), capture_output=True, check=False, timeout=60)
    return _notes_of(mido.MidiFile(target)) if target.exists() else []


def music21_notes(tune: str) -> list[Sounded]:
    import music21

    try:
        score = music21.converter.parse(re.sub(r'"[^"]*"', "", tune), format="abc")
        played = score.expandRepeats().stripTies().flatten().notes
    except music21.exceptions21.Music21Exception:
        return []
    notes = [
        Sounded(float(note.offset), pitch.midi, float(note.quarterLength))
        for note in played
        for pitch in note.pitches
    ]
    return _from_the_first(notes)


def verovio_notes(tune: str) -> list[Sounded]:
    """In a process of its own, since some tunes make it abort."""
    with ProcessPoolExecutor(1) as pool, suppress(BrokenProcessPool):
        return pool.submit(_verovio_notes, tune).result()
    return []


def _verovio_notes(tune: str) -> list[Sounded]:
    import verovio

    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit()
    toolkit.setInputFrom("abc")
    if not toolkit.loadData(tune):
        return []
    midi = mido.MidiFile(file=io.BytesIO(base64.b64decode(toolkit.renderToMIDI())))
    return [Sounded(*note[:3]) for note in _notes_of(midi)]


ARBITERS = {"music21": music21_notes, "Verovio": verovio_notes}


def _notes_of(midi: mido.MidiFile) -> list[Sounded]:
    messages = list(midi.merged_track)
    timed = list(
        zip(
            (x / midi.ticks_per_beat for x in accumulate(m.time for m in messages)),
            messages,
            strict=True,
        )
    )
    tempos = [(at, mido.tempo2bpm(m.tempo)) for at, m in timed if m.type == "set_tempo"]
    notes, programs, held = [], dict[int, int](), dict[tuple[int, int], list[Sounded]]()
    for at, message in timed:
        if message.type == "program_change":
            programs[message.channel] = message.program
        elif message.type == "note_on" and message.velocity:
            sound = message.velocity / MEZZO_FORTE, programs.get(message.channel, 0)
            note = Sounded(at, message.note, 0, *sound, _holding(tempos, at))
            held.setdefault((message.channel, message.note), []).append(note)
        elif message.type.startswith("note") and (
            begun := held.get((message.channel, message.note))
        ):
            note = begun.pop(0)
            notes.append(note._replace(length=at - note.onset))
    return _from_the_first(notes)


def _plainly(tune: str) -> str:
    """abc2midi starts each voice afresh."""
    header, key, body = re.split(r"(?m)^(K:.*\n)", tune, maxsplit=1)
    for name in dict.fromkeys(re.findall(r"(?m)^V:\s*(\S+)", body)):
        line = rf"(?m)^V:\s*{re.escape(name)}(?!\S).*\n"
        body = re.sub(line, rf"\g<0>{PLAINLY}", body, count=1)
    return re.sub(r"(?m)^X:.*\n", rf"\g<0>{PLAINLY}", header) + key + body


def first_difference(ours: Sequence[Sounded], theirs: Sequence[Sounded]) -> str:
    limits = Sounded(TOLERANCE, 0, TOLERANCE, DYNAMIC_TOLERANCE, 0, 0.1)
    for own, other in zip(ours, theirs, strict=False):
        for name, a, b, limit in zip(Sounded._fields, own, other, limits, strict=True):
            if abs(a - b) > limit:
                return f"at quarter {own.onset:.2f} the {name} is {a:.4g} against {b:.4g}"
    return "" if len(ours) == len(theirs) else f"{len(ours)} notes against {len(theirs)}"


def _holding(tempos: Sequence[tuple[float, float]], time: float) -> float:
    return next((tempo for at, tempo in reversed(tempos) if at <= time + TOLERANCE), 0)


def _from_the_first(notes: Sequence[Sounded]) -> list[Sounded]:
    start = min((note.onset for note in notes), default=0)
    moved = (note._replace(onset=note.onset - start) for note in notes)
    return sorted(moved, key=lambda note: (round(note.onset * 24 + 0.01), note.pitch, note.length))
