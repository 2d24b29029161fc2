"""MusicXML's chord symbols: a root, a kind, degrees that change it, and a bass."""

from xml.etree.ElementTree import Element

from harmonizers.music.keys import LETTERS
from harmonizers.symbols import NO_SYMBOL, Dialect, Symbol, read_symbol, symbol_of_tones
from harmonizers.symbols.dialects import plain_symbol
from harmonizers.symbols.suffixes import MINOR_SEVENTH, Degree, read_suffix, with_degree, without

# Kinds are spelled out word by word: "minor-seventh" is "m" and "7".
KIND_WORDS = {
    **{"major": "maj", "minor": "m", "augmented": "aug", "diminished": "dim", "half": "h"},
    **{"dominant": "", "suspended": "sus", "power": "5", "pedal": "1"},
    **{"second": "2", "fourth": "4", "sixth": "6", "seventh": "7", "ninth": "9"},
    **{"11th": "11", "13th": "13"},
}
OTHER_KINDS = {
    "dominant": "7",
    "major-minor": "mmaj7",
    "minor-major": "mmaj7",
    # MusicXML names these five, but gives them no notes.
    "Neapolitan": "",
    "Italian": "7no5",
    "French": "7b5",
    "German": "7",
    "Tristan": "m7b5",
}
# Solfege comes first, since on a lead sheet Do is D diminished.
TYPED_DIALECTS: tuple[Dialect, ...] = ("solfege", "jazz", "german")


def is_analysis(element: Element) -> bool:
    """A numeral, which names no root."""
    tags = {child.tag for child in element}
    return "root" not in tags and bool(tags & {"function", "numeral"})


def read_harmony(element: Element) -> Symbol | None:
    """None if the root or the kind cannot be told."""
    kind = element.find("kind")
    name = (element.findtext("kind") or "").strip()
    shown = "" if kind is None else kind.get("text", "")
    if name in ("", "other", "none") and read_symbol(shown) == NO_SYMBOL:
        return NO_SYMBOL
    # MuseScore writes a symbol that it does not understand as text, after a hidden C.
    is_typed = name in ("other", "none") and element.find("root/root-step[@text='']") is not None
    if is_typed and shown[:1].isupper():
        return next(filter(None, (read_symbol(shown, way) for way in TYPED_DIALECTS)), None)
    if name == "none":
        return NO_SYMBOL
    changes = element.findall("degree")
    root, degrees = _pitch(element, "root"), _kind(name, shown, bool(changes))
    if root is None or degrees is None:
        return None
    for change in changes:
        degrees = _changed(degrees, change)
    steps = sorted(degree.semitones for degree in degrees)
    bass, inversion = _pitch(element, "bass"), int(element.findtext("inversion") or 0)
    if bass is None and 0 < inversion < len(steps):
        bass = root + steps[inversion]
    return symbol_of_tones(root, steps, bass)


def _pitch(element: Element, role: str) -> int | None:
    step = (element.findtext(f"{role}/{role}-step") or "").strip().upper()
    alter = round(float(element.findtext(f"{role}/{role}-alter") or 0))
    return LETTERS[step] + alter if step in LETTERS else None


def _kind(name: str, shown: str, has_degrees: bool) -> set[Degree] | None:
    if name == "other" and not shown:
        return {Degree(1)} if has_degrees else None
    words = name.replace("half-diminished", "half").split("-")
    if name in OTHER_KINDS:
        return read_suffix(OTHER_KINDS[name])
    if all(word in KIND_WORDS for word in words):
        return read_suffix("".join(KIND_WORDS[word] for word in words))
    # Some editors put the symbol's own suffix, such as "min7", where the kind belongs.
    if name and (degrees := read_suffix(plain_symbol(name))):
        return degrees
    if (shown or not name) and (degrees := read_suffix(plain_symbol(shown))):
        return degrees
    return read_suffix(KIND_WORDS[words[0]]) if words[0] in KIND_WORDS else None


def _changed(degrees: set[Degree], change: Element) -> set[Degree]:
    """An added degree counts from a dominant chord's, and an altered one from the kind's own."""
    number = int(change.findtext("degree-value") or 0)
    alter = round(float(change.findtext("degree-alter") or 0))
    action = (change.findtext("degree-type") or "").strip()
    if not 1 <= number <= 15:
        return degrees
    if action == "subtract":
        return without(degrees, number)
    own = next((degree for degree in sorted(degrees) if degree.number == number), None)
    if action == "alter" and own and number in (3, 5, 7):
        # Editors restate what the kind says, as with a flat fifth on a half-diminished chord.
        is_restated = number != 7 and own.alter == alter
        return with_degree(degrees, own if is_restated else Degree(number, own.alter + alter))
    if number == MINOR_SEVENTH.number:  # Editors write the minor seventh with 0 and with -1.
        return with_degree(degrees, Degree(7) if alter > 0 else MINOR_SEVENTH)
    return degrees if own and not alter else with_degree(degrees, Degree(number, alter))
