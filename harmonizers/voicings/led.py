"""One sound for every system: the written bass, and upper voices led under the melody."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace

from harmonizers.music.chords import TimedChord, merge_repeats
from harmonizers.music.leadsheet import Note
from harmonizers.music.meters import TOLERANCE
from harmonizers.music.piece import MIDDLE_C
from harmonizers.music.version import Version
from harmonizers.voicings.rule import TOP_OF_PIANO, Instruments, Voicing, melody_over, strikes


def voice(version: Version, instruments: Instruments) -> Version:
    version = replace(version, melody=_raised(version.melody))
    return melody_over(version, chord_notes(version), instruments)


def chord_notes(version: Version) -> list[Note]:
    """A chord that is struck again at a bar line keeps its notes."""
    from harmonizers.music.voice_leading import lead_voices  # loads NumPy

    struck = [chord for chord in strikes(version) if chord.symbol.tones]
    chords = merge_repeats(struck)
    ceilings = [_ceiling(chord, version.melody) for chord in chords]
    pitches = lead_voices([chord.symbol for chord in chords], ceilings)
    onsets = [chord.onset for chord in chords]
    return [
        Note(onset, end - onset, pitch)
        for onset, end, _ in struck
        for pitch in pitches[bisect_right(onsets, onset) - 1]
    ]


def _raised(melody: Sequence[Note]) -> Sequence[Note]:
    """By the fewest octaves that bring it to middle C or above, as far as the piano reaches.

    Under a lower melody there is no room for four voices without mud.
    """
    pitches = [note.pitch for note in melody] or [MIDDLE_C]
    octaves = min(-((min(pitches) - MIDDLE_C) // 12), (TOP_OF_PIANO - max(pitches)) // 12)
    if octaves <= 0:
        return melody
    return [Note(onset, length, pitch + 12 * octaves) for onset, length, pitch in melody]


def _ceiling(chord: TimedChord, melody: Sequence[Note]) -> int:
    """The melody's lowest note over the chord. In a rest, the notes on either side count."""
    first = bisect_right(melody, chord.onset + TOLERANCE, key=lambda x: x.onset + x.length)
    stop = bisect_left(melody, chord.end - TOLERANCE, key=lambda x: x.onset)
    notes = melody[first:stop] or melody[max(first - 1, 0) : first + 1]
    return max(min((note.pitch for note in notes), default=TOP_OF_PIANO), MIDDLE_C)


VOICING = Voicing(
    voice,
    label="One voicing for all, with voice leading",
    method="with one sound and one rule of voice leading (the written bass, and upper voices that "
    "move least, under a melody that was raised by octaves if it went below middle C)",
)
