"""A chord symbol as a score prints it."""

from functools import cache

from harmonizers.music.chords import NO_SYMBOL, Symbol
from harmonizers.music.keys import spell
from harmonizers.music.leadsheet import Key
from harmonizers.symbols.dialects import read_symbol

# The earlier of two names for the same notes counts.
SUFFIXES = (
    *("", "m", "dim", "aug", "5", "sus4", "sus2", "7", "maj7", "m7", "m7b5", "dim7", "mmaj7"),
    *("6", "m6", "7sus4", "7#5", "7b5", "add9", "madd9", "9", "maj9", "m9", "69", "7b9", "7#9"),
    *("9sus4", "11", "m11", "7#11", "maj7#11", "13", "m13", "maj13"),
)
DEGREES = ("1", "b9", "9", "b3", "3", "11", "b5", "5", "b13", "13", "b7", "maj7")


def chord_name(symbol: Symbol, key: Key) -> str:
    """The nearest usual name, with any further tones in brackets."""
    if symbol == NO_SYMBOL:
        return str(symbol.triad())
    root, suffix, bass = name_parts(symbol, key)
    return f"{root}{suffix}/{bass}" if bass else root + suffix


def name_parts(symbol: Symbol, key: Key) -> tuple[str, str, str]:
    """The root, the suffix, and the bass unless that is the root."""
    flattest = -2 if key.mode == "minor" or 6 in symbol.steps else -4
    bass = "" if symbol.bass == symbol.root else spell(symbol.bass, key, -3)
    suffix = _suffix(frozenset(step % 12 for step in symbol.steps))
    return spell(symbol.root, key, flattest), suffix, bass


@cache
def _suffix(steps: frozenset[int]) -> str:
    known = {suffix: _steps(suffix) for suffix in SUFFIXES}
    # Players leave out the fifth, and the chord keeps its name.
    fitting = [suffix for suffix, own in known.items() if own <= steps | {0, 7}]
    best = max(fitting, key=lambda suffix: len(known[suffix] & steps) * 2 - len(known[suffix]))
    added = ",".join(DEGREES[step] for step in sorted(steps - known[best]))
    return f"{best}({added})" if added else best


@cache
def _steps(suffix: str) -> frozenset[int]:
    symbol = read_symbol(f"C{suffix}")
    assert symbol is not None
    return frozenset(step % 12 for step in symbol.steps)
