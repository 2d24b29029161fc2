"""Writing MIDI files. mido makes the bytes."""

import io
from collections.abc import Iterable, Sequence

import mido

from harmonizers.formats.midi.channels import NOTE_OFF, NOTE_ON
from harmonizers.music.keys import spell
from harmonizers.music.leadsheet import DEFAULT_TEMPO
from harmonizers.music.meters import meter_changes
from harmonizers.music.parts import DRUM_CHANNEL, DRUMS, Part
from harmonizers.music.piece import SOFTWARE
from harmonizers.music.version import Version, steady
from harmonizers.symbols.chord_names import chord_name

TICKS = 960  # to a quarter note
MELODIC_CHANNELS = [channel for channel in range(16) if channel != DRUM_CHANNEL]
FERMATA = "fermata"  # as a marker
LONGEST_QUARTER = 2**24 - 1  # in microseconds
Timed = tuple[int, mido.Message | mido.MetaMessage]  # a tick, and the message at it


def write_midi(version: Version, with_markers: bool = False) -> bytes:
    """A voiced version at its written pitch, with a track for each part, named by its role.

    The markers are its chord symbols and fermatas.
    """
    tracks = [_conductor(version) + (_markers(version) if with_markers else [])]
    for number, part in enumerate(version.all_parts):
        channel = DRUM_CHANNEL if part.role == DRUMS else MELODIC_CHANNELS[number % 15]
        played = [
            (tick, mido.Message.from_bytes(data)) for tick, data in messages_of(part, channel)
        ]
        tracks.append([(0, mido.MetaMessage("track_name", name=part.role)), *played])
    return midi_file(tracks, TICKS)


def messages_of(part: Part, channel: int) -> list[tuple[int, bytes]]:
    """By tick. At one tick, a note ends before the pedal moves and the next note begins."""
    timed = [(_tick(at), 1, bytes([kind | channel, *data])) for at, kind, data in part.controls]
    for onset, length, pitch, velocity in part.played:
        start = _tick(onset)
        end = max(_tick(onset + length), start + 1)
        pitch = max(pitch, pitch % 12)  # a chord under a very low melody may lie below 0
        timed.append((start, 2, bytes([NOTE_ON | channel, pitch, velocity])))
        timed.append((end, 0, bytes([NOTE_OFF | channel, pitch, 0])))
    timed.sort(key=lambda each: each[:2])
    return [(tick, message) for tick, _, message in timed]


def midi_file(tracks: Sequence[Iterable[Timed]], ticks_per_quarter: int) -> bytes:
    midi, file = mido.MidiFile(ticks_per_beat=ticks_per_quarter), io.BytesIO()
    for timed in tracks:
        track, now = midi.add_track(), 0
        for tick, message in sorted(timed, key=lambda each: each[0]):
            message.time, now = tick - now, tick
            track.append(message)
    midi.save(file=file)
    return file.getvalue()


def _conductor(version: Version) -> list[Timed]:
    key = spell(version.key.tonic, version.key) + ("m" if version.key.mode == "minor" else "")
    track = [
        (0, mido.MetaMessage("text", text=SOFTWARE)),
        (0, mido.MetaMessage("key_signature", key=key)),
    ]
    for at, tempo in version.tempos or steady(DEFAULT_TEMPO):
        quarter = min(mido.bpm2tempo(tempo), LONGEST_QUARTER)
        track.append((_tick(at), mido.MetaMessage("set_tempo", tempo=quarter)))
    for at, meter in meter_changes(version.bars):
        beats, unit = meter.in_midi
        signature = mido.MetaMessage("time_signature", numerator=beats, denominator=unit)
        track.append((_tick(at), signature))
    return track


def _markers(version: Version) -> list[Timed]:
    labels = version.accompaniment.labels if version.accompaniment else ()
    texts = [(onset, chord_name(symbol, version.key)) for onset, _, symbol in labels]
    texts += [(at, FERMATA) for at in version.fermatas]
    return [(_tick(at), mido.MetaMessage("marker", text=text)) for at, text in texts]


def _tick(quarters: float) -> int:
    return round(quarters * TICKS)
