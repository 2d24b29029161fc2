"""Generated symbols, held against mir_eval and music21."""

import random
import re
from xml.etree.ElementTree import fromstring

import mir_eval
import pytest
from music21 import harmony
from music21.musicxml.xmlToM21 import MeasureParser

from harmonizers.formats.musicxml.harmony import read_harmony
from harmonizers.symbols import read_symbol

# The standard gives these no notes, and music21 counts them from the key's tonic.
FUNCTIONAL = {"Neapolitan", "Italian", "French", "German", "Tristan"}
KINDS = [kind for kind in harmony.CHORD_TYPES if kind not in FUNCTIONAL]
XML_KINDS = [
    *("major", "minor", "augmented", "diminished", "dominant", "major-seventh", "minor-seventh"),
    *("diminished-seventh", "augmented-seventh", "half-diminished", "major-minor", "major-sixth"),
    *("minor-sixth", "dominant-ninth", "major-ninth", "minor-ninth", "dominant-11th", "major-11th"),
    *("minor-11th", "dominant-13th", "major-13th", "minor-13th", "suspended-second", "power"),
    *("suspended-fourth", "pedal"),
]


def test_hartes_labels_agree_with_mir_eval():
    chance = random.Random(0)
    degrees = ["2", "b3", "3", "4", "b5", "5", "#5", "6", "b7", "7", "b9", "9", "#9", "#11", "b13"]
    for _ in range(3000):
        shorthand = chance.choice(list(mir_eval.chord.QUALITIES))
        listed = chance.sample(degrees, chance.randint(0 if shorthand else 1, 3))
        omitted = chance.sample(["*1", "*3", "*b3", "*5", "*b7"], chance.randint(0, 1))
        # mir_eval lets a degree that is both listed and omitted cancel out.
        listed += [name for name in omitted if shorthand and not listed]
        label = f"{chance.choice('ABCDEFG')}{chance.choice(['', '#', 'b', 'bb'])}:{shorthand}"
        label += f"({','.join(listed)})" if listed else ""
        label += chance.choice(["", f"/{chance.choice(degrees)}"])
        if ":1(*1" in label:  # no note at all
            continue
        # mir_eval keeps the plain fifth beside an altered one, unless it is told not to.
        replaces_fifth = {"b5", "#5"} & set(listed) and "5" not in listed
        spelled_out = label.replace("(", "(*5,") if replaces_fifth else label
        root, bitmap, bass = mir_eval.chord.encode(spelled_out, reduce_extended_chords=True)
        tones = {(root + step) % 12 for step in bitmap.nonzero()[0]}
        symbol = read_symbol(label, "harte")
        assert (symbol.root, symbol.tones, symbol.bass) == (root, tones, (root + bass) % 12), label
        assert read_symbol(label) == symbol


def as_music21_has_it(chord):
    tones = {pitch.pitchClass for pitch in chord.pitches}
    return chord.root().pitchClass, tones, chord.bass().pitchClass


def a_change(chance, kind):
    """(type, degree, alter) or None: a degree is added only if the kind lacks it."""
    own = harmony.CHORD_TYPES[harmony.CHORD_ALIASES.get(kind, kind)][0].split(",")
    numbers = [int(name.strip("-#")) for name in own]
    changes = [None, *(("subtract", number, 0) for number in (3, 5) if number in numbers)]
    changes += [("alter", n, by) for n in (5, 9, 11) if str(n) in own for by in (-1, 1)]
    changes += [("add", n, by) for n in (9, 11, 13) if n not in numbers for by in (-1, 0, 1)]
    return chance.choice(changes)


def test_music21s_figures_agree_with_music21():
    chance = random.Random(0)
    notes = ["C", "C#", "D-", "D", "E-", "E", "F", "F#", "G", "A-", "A", "B-", "B"]
    for kind in KINDS * 6:
        suffixes = harmony.CHORD_TYPES[kind][1]
        # In the rarer kinds that have a ninth, music21 changes another note than the one named.
        is_rare = re.search("^(minor-major|aug|half|dim).*(ninth|1th|3th)", kind)
        if not is_rare and (change := a_change(chance, kind)):
            action, number, alter = change
            # music21 writes the first suffix, and misreads some others before a change.
            suffix = f"{suffixes[0]} {action} {['', '#', 'b'][alter]}{number}"
        else:
            suffix = f"{chance.choice(suffixes)}/{chance.choice(notes)}"
        figure = chance.choice(notes) + suffix
        symbol, theirs = read_symbol(figure, "music21"), harmony.ChordSymbol(figure)
        assert (symbol.root, symbol.tones, symbol.bass) == as_music21_has_it(theirs), figure


@pytest.mark.slow
def test_musicxmls_kinds_and_degrees_agree_with_music21():
    chance = random.Random(0)

    def note(role):
        step, alter = chance.choice("ABCDEFG"), chance.randint(-1, 1)
        inside = f"<{role}-step>{step}</{role}-step><{role}-alter>{alter}</{role}-alter>"
        return f"<{role}>{inside}</{role}>"

    for kind in XML_KINDS * 12:
        more = note("bass")
        if change := a_change(chance, kind):
            fields = zip(("type", "value", "alter"), change, strict=True)
            inside = "".join(f"<degree-{name}>{value}</degree-{name}>" for name, value in fields)
            more = f"<degree>{inside}</degree>"
        text = f"<harmony>{note('root')}<kind>{kind}</kind>{more}</harmony>"
        symbol = read_harmony(fromstring(text))
        theirs = MeasureParser().xmlToChordSymbol(fromstring(text))
        assert (symbol.root, symbol.tones, symbol.bass) == as_music21_has_it(theirs), text
