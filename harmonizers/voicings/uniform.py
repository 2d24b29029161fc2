"""One sound and one voicing for every system: a bass note, and the other tones close together."""

from harmonizers.music.chords import Symbol
from harmonizers.music.leadsheet import Note
from harmonizers.music.version import Version
from harmonizers.voicings.rule import Instruments, Voicing, melody_over, strikes

# The chords stay under the melody's lowest note, where that lies in this range.
LOWEST_CEILING, HIGHEST_CEILING = 60, 72


def voice(version: Version, instruments: Instruments) -> Version:
    return melody_over(version, chord_notes(version), instruments)


def chord_notes(version: Version) -> list[Note]:
    lowest = min((note.pitch for note in version.melody), default=HIGHEST_CEILING)
    ceiling = min(max(lowest, LOWEST_CEILING), HIGHEST_CEILING)
    return [
        Note(onset, end - onset, pitch)
        for onset, end, symbol in strikes(version)
        for pitch in _pitches(symbol, ceiling)
    ]


def _pitches(symbol: Symbol, ceiling: int) -> list[int]:
    """Its tones in the octave under the ceiling, and its bass in the octave under those."""
    own = {(symbol.root + step) % 12 for step in symbol.steps}
    upper = own - {symbol.bass} if len(own) > 3 else own
    bass = ceiling - 24 + (symbol.bass - ceiling) % 12
    return sorted([bass, *(ceiling - 12 + (tone - ceiling) % 12 for tone in upper)])


VOICING = Voicing(voice, label="One voicing for all", method="with one sound and voicing")
