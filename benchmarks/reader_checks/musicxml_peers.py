"""What music21 and Verovio make of a MusicXML file. Times are in quarter notes."""

import base64
import io
import re
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import mido
import verovio
from music21 import converter, dynamics, harmony, note, stream, tempo

from harmonizers.formats.musicxml.score import unpack
from harmonizers.io.text import decode

# Verovio's defaults.
UNSTATED_VELOCITY, UNSTATED_TEMPO = 90, 120
STATES_THAT_TEMPO = re.compile(r'tempo="120\b|<per-minute>120\b')


class Sound(NamedTuple):
    """`loudness` is a MIDI velocity, a dynamic mark, or None if the reader does not tell it."""

    onset: float
    pitch: float
    length: float
    loudness: int | str | None


class Reading(NamedTuple):
    sounds: list[Sound]
    tempos: list[tuple[float, float]]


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
                stated = None if velocity == UNSTATED_VELOCITY else velocity
                reading.sounds.append(Sound(onset, message.note, now - onset, stated))
    if reading.tempos[:1] == [(0, UNSTATED_TEMPO)] and not STATES_THAT_TEMPO.search(text):
        del reading.tempos[0]
    return reading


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
