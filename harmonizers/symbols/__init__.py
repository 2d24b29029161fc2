"""Chord symbols: their notes, the ways in which people write them, and their triads."""

from harmonizers.music.chords import NO_SYMBOL, Symbol, symbol_of_tones
from harmonizers.symbols.dialects import DIALECTS, Dialect, parse_chord, read_symbol, spell_chord

__all__ = [
    "DIALECTS",
    "NO_SYMBOL",
    "Dialect",
    "Symbol",
    "parse_chord",
    "read_symbol",
    "spell_chord",
    "symbol_of_tones",
]
