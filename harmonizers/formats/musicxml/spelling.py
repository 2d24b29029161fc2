"""Whether a played note is written with a sharp or a flat, from the notes around it.

A name is a place on the line of fifths: F is -1, C is 0, G is 1, and F sharp is 6.
"""

from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean

from harmonizers.music.keys import LETTERS_BY_FIFTHS, sharps
from harmonizers.music.leadsheet import Key, Note
from harmonizers.music.meters import TOLERANCE

NAMES = range(-15, 20)  # from F double flat to B double sharp
# Where a key's notes centre, in fifths above the major tonic of its signature.
CENTRES = {"major": 2.3, "minor": 3.3}
NEARBY = 4  # quarter notes
MOST_NEARBY = 40  # notes on either side, which bounds the work in a dense piece
# An interval of more fifths than the tritone is augmented or diminished.
TRITONE = 6
# What counts against a name, beside each fifth that it lies from the key and from nearby notes.
ODD_CHORD, ODD_SEMITONE = 1.5, 2.5
ROUNDS = 2


def spellings(notes: Iterable[Note], key: Key) -> dict[Note, int]:
    ordered, centre = sorted(set(notes)), sharps(key) + CENTRES[key.mode]
    names = {note: min(_names_of(note), key=lambda name: abs(name - centre)) for note in ordered}
    for index, note in [*enumerate(ordered)] * ROUNDS:
        nearby = [
            other
            for other in ordered[max(index - MOST_NEARBY, 0) : index + MOST_NEARBY]
            if -NEARBY <= other.onset - note.onset < note.length + NEARBY
            and (other.pitch - note.pitch) % 12
        ]
        costs = {name: _cost(note, name, nearby, names, centre) for name in _names_of(note)}
        names[note] = min(costs, key=costs.__getitem__)
    return names


def letter_and_alteration(name: int) -> tuple[str, int]:
    alteration, letter = divmod(name + 1, len(LETTERS_BY_FIFTHS))
    return LETTERS_BY_FIFTHS[letter], alteration


def _names_of(note: Note) -> range:
    return NAMES[(note.pitch * 7 - NAMES[0]) % 12 :: 12]


def _cost(
    note: Note, name: int, nearby: Sequence[Note], names: Mapping[Note, int], centre: float
) -> float:
    local = fmean([centre, *(names[other] for other in nearby)])
    cost, end = abs(name - (centre + local) / 2), note.onset + note.length
    for other in nearby:
        if abs(name - names[other]) <= TRITONE:
            continue
        if other.onset < end - TOLERANCE and note.onset < other.onset + other.length - TOLERANCE:
            cost += ODD_CHORD
        elif abs(other.onset - end) < TOLERANCE and abs(other.pitch - note.pitch) == 1:
            cost += ODD_SEMITONE  # A raised note leads up, and a lowered one down.
    return cost
