"""Chord symbols: their notes, the ways in which people write them, and their triads."""

from harmonizers.symbols.dialects import DIALECTS, Dialect, parse_chord, read_symbol, spell_chord
from harmonizers.symbols.symbol import NO_SYMBOL, Symbol, symbol_of_tones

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
