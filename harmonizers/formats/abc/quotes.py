"""Which of an ABC tune's quoted texts are its chords."""

import re
from collections.abc import Sequence

from harmonizers.formats.abc.music import Voice
from harmonizers.formats.chord_labels import read_labels
from harmonizers.formats.remarks import passed_over
from harmonizers.formats.staves import Staff
from harmonizers.symbols import DIALECTS, NO_SYMBOL, read_symbol

# An alternative follows the main chord on a line of its own, or in brackets: "G(Em)".
# In "C(b9)" and "C(add9)" the brackets belong to the chord.
ALTERNATIVE = re.compile(
    r"(?:;|\\n|\sor\s|\((?!(?i:add|alt|aug|dim|dom|min))(?:[A-Hac-h]|(?i:do|re|fa|sol|la|si)|Mi)).*"
)
CHORDS_OFF = (
    "where %%MIDI switches its chords off, they are neither played nor scored; "
    "remove gchordoff, or raise their volume, if they should be"
)


def place_chords(voices: Sequence[Voice], melody: Staff, remarks: list[str]) -> None:
    """Give each voice's measures their chords. Of several at one time, the first counts."""
    quotes = sorted((q for voice in voices for q in voice.quotes), key=lambda q: q.label.onset)
    labels = [q.label._replace(text=_first_chord(q.label.text)) for q in quotes]
    symbols, said = read_labels(labels, melody.timed_notes)
    annotations = [text for voice in voices for text in voice.annotations]
    others = [text for text in annotations if not read_symbol(text)]
    alternatives = []
    for (measure, onset, written), main, symbol in zip(quotes, labels, symbols, strict=True):
        if main.text and not symbol:
            others.append(written.text)
        elif not symbol or (measure.chords and measure.chords[-1][0] == onset):
            alternatives.append(written.text)
        else:
            measure.chords.append((onset, symbol))
            if main.text != written.text:
                alternatives.append(written.text.removeprefix(main.text).strip(";,/ "))
    remarks += said
    remarks += passed_over("a second chord, such as an alternative or a capo chord,", alternatives)
    remarks += passed_over(
        "a chord that ^ or _ marks as plain text", filter(read_symbol, annotations)
    )
    remarks += passed_over("text that is no chord", others)


def silence_chords(voice: Voice, remarks: list[str]) -> None:
    """Where %%MIDI switches them off. The chord that is in force returns when they come on."""
    switches, staff = voice.chords_on, voice.staff
    if all(switches.values()):
        return
    written = staff.chords
    is_on, in_force = True, NO_SYMBOL
    for measure in staff.measures:
        measure.chords = []
    # Silence is stated again in each measure, since a repeat may lead there from a chord.
    for time in sorted({*written, *switches, *staff.starts}):
        was_on, is_on = is_on, switches.get(time, is_on)
        in_force = written.get(time, in_force)
        if not (place := staff.locate(time)):
            break
        if is_on and (time in written or (not was_on and in_force != NO_SYMBOL)):
            place[0].chords.append((place[1], in_force))
        elif not is_on and in_force != NO_SYMBOL:
            remarks.append(CHORDS_OFF)
            place[0].chords.append((place[1], NO_SYMBOL))
    if set(staff.chords.values()) == {NO_SYMBOL}:  # which would cut the chords of other voices
        for measure in staff.measures:
            measure.chords = []


def _first_chord(text: str) -> str:
    """Without any alternative, or any further chords as in "F G7" and "Am/E7"."""
    main = ALTERNATIVE.sub("", text).strip()
    listed = re.split(r"[\s,/]+", main)
    if len(listed) == 1 or any(read_symbol(main, dialect) for dialect in DIALECTS):
        return main
    return listed[0] if all(one[:1].isupper() and read_symbol(one) for one in listed) else main
