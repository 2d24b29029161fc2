"""Making MIDI files."""

import io

import mido

TUNE = [
    (0, 1, 67),
    (1, 0.5, 69),
    (1.5, 0.5, 71),
    (2, 2, 74),
    (4, 0.75, 72),
    (4.75, 0.25, 66),
    (5, 3, 67),
]
TRIPLETS = [(8 + step / 3, 1 / 3, 71) for step in range(3)] + [(9, 3, 67)]
BLOCKS = [(0, 4, pitch) for pitch in (55, 59, 62)] + [(4, 4, pitch) for pitch in (54, 57, 60, 62)]


def track(notes, name="", channel=0, meta=()):
    events = [(0, mido.MetaMessage("track_name", name=name)), *meta]
    for onset, length, pitch in notes:
        events.append((onset, mido.Message("note_on", note=pitch, channel=channel)))
        events.append((onset + length, mido.Message("note_off", note=pitch, channel=channel)))
    return events


def midi_file(*tracks, ticks=480):
    file = mido.MidiFile(ticks_per_beat=ticks)
    for events in tracks:
        out, now = file.add_track(), 0
        for time, message in sorted(events, key=lambda event: event[0]):
            out.append(message.copy(time=round(time * ticks) - now))
            now = round(time * ticks)
    data = io.BytesIO()
    file.save(file=data)
    return data.getvalue()


def markers(*marks):
    return [(time, mido.MetaMessage("marker", text=text)) for time, text in marks]


def times(notes):
    return [(round(onset, 3), round(length, 3)) for onset, length, _ in notes]
