"""The three chord recognisers of release 1.1.0. Run as a script, with that release on the path.

It reads the songs as JSON from standard input, and writes each recogniser's chords.
"""

# mypy: ignore-errors

import json
import math
import sys

from harmonizers.formats.quantize import quantize
from harmonizers.formats.voicings import moving_chords
from harmonizers.incoming.played import played_triads
from harmonizers.key_finding import find_key
from harmonizers.leadsheet import Melody, Note
from harmonizers.meters import Meter, meter_changes
from harmonizers.playing.hearing import Lines, chords_of_notes
from harmonizers.playing.performance import TUNE, Performance, on_instrument

from harmonizers.formats.midi.accompaniment import broken_chords, struck_chords
from harmonizers.symbols import Symbol


def answers(notes: list, bars: list, melody: list) -> dict[str, list]:
    notes, melody = (quantize([Note(*note) for note in line], 1 / 480) for line in (notes, melody))
    bars = [Meter(*meter) for meter in bars]
    length = sum(meter.quarters for meter in bars)
    tune = on_instrument(TUNE, [*melody, Note(length - 1, 1, 60)], 0, 80)
    performance = Performance([tune], [(0, 100)], meter_changes(bars))
    triads = played_triads(notes, Melody(tuple(melody), math.ceil(length / 4), find_key(melody)))
    return {
        "MIDI reader, struck chords": struck_chords(notes),
        "MIDI reader, broken chords": broken_chords(notes, bars[0]),
        "chorale import, beat by beat": list(moving_chords([*notes, *melody], 1)),
        "import_chords": [
            (2 * place, 2 * place + 2, Symbol.of_chord(triad)) for place, triad in enumerate(triads)
        ],
        "own files": chords_of_notes(performance, Lines(melody, sorted(notes), None), True),
    }


if __name__ == "__main__":
    json.dump([answers(*song) for song in json.load(sys.stdin)], sys.stdout)
