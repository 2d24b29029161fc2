"""What music21, Verovio and MuseScore make of a MusicXML file. Times are in quarter notes."""

import base64
import io
import os
import re
import shutil
import subprocess
import warnings
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple
from xml.etree.ElementTree import tostring

import mido
import verovio
from music21 import converter, dynamics, harmony, note, stream, tempo

from harmonizers.formats.musicxml.score import parse, unpack
from harmonizers.io.text import decode
from harmonizers.music.leadsheet import DEFAULT_TEMPO

VEROVIO_VELOCITY = 90  # where none is stated
MUSESCORE_MARKS = {16: "ppp", 33: "pp", 49: "p", 64: "mp", 80: "mf", 96: "f", 112: "ff", 126: "fff"}
MUSESCORE_HELD = 0.95
UNSTATED_TEMPO = 120  # in both
STATES_A_VELOCITY = re.compile(r'dynamics="\d')
STATES_THAT_TEMPO = re.compile(r'tempo="120\b|<per-minute>120\b')


class Sound(NamedTuple):
    """`loudness` is a MIDI velocity, a dynamic mark, or None if the reader does not tell it."""

    onset: float
    pitch: float
    length: float
    loudness: int | str | None


class Reading(NamedTuple):
    """`held` is the least share of its written length for which the reader holds a plain note."""

    sounds: list[Sound]
    tempos: list[tuple[float, float]]
    held: float = 1


def by_music21(path: Path) -> Reading:
    """Without grace notes, to which MusicXML gives no time."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        score: Any = converter.parse(path, forceSource=True, storePickle=False)
        score.toSoundingPitch(inPlace=True)
        # Chord symbols are notes to music21.
        score.remove(list(score[harmony.Harmony]), recurse=True)
        staves = [_unfolded(staff).flatten() for staff in score.parts]
    marks = [mark for staff in staves for mark in staff.getElementsByClass(tempo.MetronomeMark)]
    tempos = [(float(mark.offset), mark.getQuarterBPM()) for mark in marks]
    sounds = [sound for staff in staves for sound in _sounds(staff)]
    return Reading(sounds, sorted((at, qpm) for at, qpm in tempos if qpm))


def by_verovio(path: Path) -> Reading:
    """From the MIDI that it writes, which has stated velocities but no dynamic marks."""
    verovio.enableLog(verovio.LOG_OFF)
    toolkit, text = verovio.toolkit(), text_of(path)
    toolkit.setOptions({"breaks": "none", "midiNoCue": True})
    if not toolkit.loadData(text):
        raise ValueError("Verovio cannot read it")
    midi = mido.MidiFile(file=io.BytesIO(base64.b64decode(toolkit.renderToMIDI())))
    return _of_midi(midi, text, {VEROVIO_VELOCITY: None})


def musescore() -> str | None:
    return shutil.which("mscore3")


def by_musescore(path: Path) -> Reading:
    """From the MIDI that it exports. Version 3.2 does not play chord symbols."""
    text = text_of(path)
    with TemporaryDirectory() as folder:
        score, exported = Path(folder, "score.musicxml"), Path(folder, "score.mid")
        # Unpacked, since it refuses an .mxl file whose container is not well-formed.
        score.write_bytes(tostring(parse(text), encoding="utf-8", xml_declaration=True))
        subprocess.run(
            [str(musescore()), "--force", "--config-folder", folder, "-o", exported, score],
            env=os.environ | {"QT_QPA_PLATFORM": "offscreen"},
            capture_output=True,
            check=True,
            timeout=120,
        )
        midi = mido.MidiFile(exported)
    marks = {} if STATES_A_VELOCITY.search(text) else MUSESCORE_MARKS
    return _of_midi(midi, text, marks)._replace(held=MUSESCORE_HELD)


def _of_midi(midi: mido.MidiFile, text: str, meanings: Mapping[int, str | None]) -> Reading:
    """`meanings` has the velocities that the reader chose itself."""
    reading = Reading([], [])
    for track in midi.tracks:
        ticks, held = 0, dict[int, list[tuple[float, int]]]()
        for message in track:
            ticks += message.time
            now = ticks / midi.ticks_per_beat
            if message.type == "set_tempo":
                reading.tempos.append((now, mido.tempo2bpm(message.tempo)))
            elif message.type == "note_on" and message.velocity:
                held.setdefault(message.note, []).append((now, message.velocity))
            elif message.type in ("note_on", "note_off") and held.get(message.note):
                onset, velocity = held[message.note].pop(0)
                loudness = meanings.get(velocity, velocity)
                reading.sounds.append(Sound(onset, message.note, now - onset, loudness))
    if STATES_THAT_TEMPO.search(text):
        return reading
    tempos = [(at, DEFAULT_TEMPO if qpm == UNSTATED_TEMPO else qpm) for at, qpm in reading.tempos]
    return reading._replace(tempos=tempos)


def text_of(path: Path) -> str:
    data = path.read_bytes()
    return unpack(data) if data.startswith(b"PK") else decode(data)


def _unfolded(staff: Any) -> Any:
    steers = staff[stream.Measure] and (staff["RepeatMark"] or staff["RepeatBracket"])
    return staff.expandRepeats() if steers else staff


def _sounds(staff: Any) -> list[Sound]:
    """Ties are joined here, pitch by pitch, since `stripTies` joins only whole chords."""
    marks = [(each.offset, each.value) for each in staff.getElementsByClass(dynamics.Dynamic)]
    sounds: list[Sound] = []
    tied: dict[tuple[float, float], int] = {}  # by pitch and end
    for written in staff.notes:
        onset, length = float(written.offset), float(written.quarterLength)
        at, mark = next((x for x in reversed(marks) if x[0] <= written.offset), (0, "mf"))
        if mark == "fp":
            mark = "f" if at == written.offset else "p"
        for each in getattr(written, "notes", [written]) if length else ():
            pitch = each.pitch.ps if isinstance(each, note.Note) else 0
            if (index := tied.pop((pitch, round(onset, 3)), None)) is None:
                index = len(sounds)
                sounds.append(Sound(onset, pitch, length, each.volume.velocity or mark))
            else:
                sounds[index] = sounds[index]._replace(length=sounds[index].length + length)
            if each.tie and each.tie.type in ("start", "continue"):
                tied[pitch, round(onset + length, 3)] = index
    return sounds
