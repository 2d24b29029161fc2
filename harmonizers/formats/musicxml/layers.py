"""Finding the melody among the voices of one part."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from harmonizers.formats.notation import Written
from harmonizers.formats.remarks import MelodyChoice


class VoiceName(NamedTuple):
    staff: int
    number: int


@dataclass
class Layer:
    """One voice in one measure. `rests` are the printed ones, as onset and end.

    `notes` may be a melody's. `played` has all that sound, such as hidden ones too.
    """

    notes: list[Written] = field(default_factory=list)
    played: list[Written] = field(default_factory=list)
    rests: list[tuple[Fraction, Fraction]] = field(default_factory=list)
    syllables: int = 0
    small: set[Written] = field(default_factory=set)

    def drop_alternatives(self) -> bool:
        """Small notes that sound with one of full size. Returns whether there were any."""
        onsets = {note.onset for note in self.notes if note not in self.small}
        dropped = {note for note in self.small if note.onset in onsets}
        self.notes = [note for note in self.notes if note not in dropped]
        return bool(dropped)

    @property
    def spans(self) -> list[tuple[Fraction, Fraction]]:
        return [(note.onset, note.onset + note.length) for note in self.notes]


Layers = dict[VoiceName, Layer]


def melody_notes(measures: Sequence[Layers], remarks: list[str]) -> list[list[Written]]:
    """The main voice of each measure. Where it is absent, another on its staff stands in.

    A printed rest in the main voice is a rest of the melody, unless the other voice has
    lyrics there, or the voices only ever take turns.
    """
    bars = Counter(name for layers in measures for name, layer in layers.items() if layer.notes)
    if len(bars) < 2:
        return [[note for layer in layers.values() for note in layer.notes] for layers in measures]
    syllables = Counter[VoiceName]()
    for layers in measures:
        syllables.update({name: layer.syllables for name, layer in layers.items()})
    main = _main_voice(bars, syllables)
    others = sorted(name for name in bars if name != main and name.staff == main.staff)
    take_turns = not syllables[main] and not any(_meet(layers, main, others) for layers in measures)
    remarks.append(
        MelodyChoice(
            f"it has several voices, and voice {main.number} on staff {main.staff} is taken"
        )
    )
    line = []
    for layers in measures:
        own = layers.get(main, Layer())
        taken = Layer(list(own.notes))
        for name in (name for name in others if name in layers):
            rests = [] if take_turns or layers[name].syllables else own.rests
            if stand_ins := _outside(layers[name].notes, [*taken.spans, *rests]):
                taken.notes += stand_ins
                remarks.append(
                    MelodyChoice(
                        f"where that voice is silent, voice {name.number} is taken instead"
                    )
                )
        line.append(taken.notes)
    return line


def _main_voice(bars: Counter[VoiceName], syllables: Counter[VoiceName]) -> VoiceName:
    """The first sung voice, else the first on the top staff that has more than a few bars."""
    if most := max(syllables.values()):
        return min(name for name in bars if syllables[name] * 2 >= most)
    top = {name: count for name, count in bars.items() if name.staff == min(bars).staff}
    return min(name for name, count in top.items() if count * 4 >= max(top.values()))


def _meet(layers: Layers, main: VoiceName, others: Iterable[VoiceName]) -> bool:
    notes = [note for name in others if name in layers for note in layers[name].notes]
    return main in layers and len(_outside(notes, layers[main].spans)) < len(notes)


def _outside(notes: Iterable[Written], spans: list[tuple[Fraction, Fraction]]) -> list[Written]:
    """The notes that start in none of the spans."""
    spans = sorted(spans)
    onsets = [onset for onset, _ in spans]
    reached = list(accumulate((end for _, end in spans), max, initial=Fraction(0)))
    return [note for note in notes if reached[bisect_right(onsets, note.onset)] <= note.onset]
