"""MusicXML's chord symbols."""

from xml.etree.ElementTree import Element

from harmonizers.keys import LETTERS
from harmonizers.symbols import NO_SYMBOL, Symbol, read_symbol, symbol_of_tones

# Third and fifth in semitones, by the first word of the kind.
MAJOR, MINOR, DIMINISHED, AUGMENTED, OPEN = (4, 7), (3, 7), (3, 6), (4, 8), (None, 7)
KINDS: dict[str, tuple[int | None, int]] = {
    "major-minor": MINOR,
    **dict.fromkeys(["major", "dominant", "Neapolitan", "Italian", "French", "German"], MAJOR),
    **dict.fromkeys(["diminished", "half", "Tristan"], DIMINISHED),
    **dict.fromkeys(["suspended", "power", "pedal"], OPEN),
    "minor": MINOR,
    "augmented": AUGMENTED,
}
USUAL_STEPS = {3: 4, 5: 7}


def read_harmony(element: Element) -> Symbol | None:
    """None if the root or the kind cannot be told."""
    kind = element.find("kind")
    name = (element.findtext("kind") or "").strip()
    if name == "none":
        return NO_SYMBOL
    step = (element.findtext("root/root-step") or "").strip().upper()
    if step not in LETTERS:
        return None
    root = LETTERS[step] + round(float(element.findtext("root/root-alter") or 0))
    if triad := KINDS.get(name) or KINDS.get(name.split("-")[0]):
        return symbol_of_tones(root, _altered(triad, element))
    # Some editors put the symbol's own suffix, such as "min7", where the kind belongs.
    shown = "" if kind is None else kind.get("text", "")
    if name == "other" and not shown:
        tones = _altered((None, 7), element)
        return symbol_of_tones(root, tones) if element.find("degree") is not None else None
    suffix = shown if name in ("", "other") else name
    symbol = read_symbol(f"C:{suffix}") or (read_symbol(f"C:{shown}") if shown else None)
    return symbol and symbol.transposed(root)


def _altered(triad: tuple[int | None, int], element: Element) -> list[int]:
    """Apply the degrees that touch the third or the fifth."""
    steps = dict(zip(USUAL_STEPS, triad, strict=True))
    for degree in element.iterfind("degree"):
        number = int(degree.findtext("degree-value") or 0)
        alter = round(float(degree.findtext("degree-alter") or 0))
        if number not in steps:
            continue
        if degree.findtext("degree-type") == "subtract":
            steps[number] = None
        elif alter or steps[number] is None:
            steps[number] = USUAL_STEPS[number] + alter
    return [step for step in steps.values() if step is not None]
