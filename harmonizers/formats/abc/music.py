"""One ABC voice, read token by token into measures."""

import re
from fractions import Fraction
from typing import NamedTuple

from harmonizers.errors import InputError
from harmonizers.formats import unplayed
from harmonizers.formats.abc.bars import Bars
from harmonizers.formats.abc.decorations import LEVELS, remarks_on
from harmonizers.formats.abc.fields import Fields, alteration, octave_of
from harmonizers.formats.abc.tokens import NOTE, multiple
from harmonizers.formats.chord_labels import ChordLabel
from harmonizers.formats.notation import GRACE_NOTES, NO_PITCH, Measure, Written
from harmonizers.formats.remarks import MelodyChoice
from harmonizers.formats.signs import signs_in
from harmonizers.formats.staves import Staff
from harmonizers.music.keys import LETTERS
from harmonizers.music.piece import MIDDLE_C, check_length

# "(3" puts three notes in the time of two, and so on.
TUPLET_TIMES = {2: 3, 3: 2, 4: 3, 6: 2, 8: 3}
FERMATAS = ("fermata", "invertedfermata")
NOT_MELODY = ("invisible", "style=rhythm", "style=x")
RHYTHM_ONLY = (
    "its rhythm slashes, crossed and invisible notes are not played; make them plain notes"
)
MUTED = "its muted notes are neither played nor scored; raise their %%MIDI volume if they should be"
# No PlayingRemark, since it also changes the lengths that are scored.
HORNPIPE = (
    "it is a hornpipe, so pairs of even notes are played long and short, as by abc2midi; "
    "remove its R: line to keep them even"
)
SWING_SHARE = Fraction(1, 3)  # two to one
Place = tuple[str, int]  # on the staff: a letter and an octave


class Quote(NamedTuple):
    """Text that may be a chord; the tune's dialect is known only at its end."""

    measure: Measure
    onset: Fraction
    label: ChordLabel


class Voice:
    """Only a voice that is read `as_played` loses its muted notes: a guide may be the melody.

    `chords_on` tells from which written times its chords are switched on or off.
    """

    def __init__(self, name: str, fields: Fields, as_played: bool) -> None:
        self.staff = Staff(alias=name)
        self.fields = fields
        self.bars = Bars(self.staff.measures)
        self.quotes: list[Quote] = []
        self.annotations: list[str] = []
        self.chords_on = {Fraction(0): fields.playback.plays_chords}
        self._as_played = as_played
        self._time = Fraction(0)
        self._layer: list[Written] | None = None  # of an overlay, which is not the melody
        self._accidentals: dict[Place, int] = {}
        self._layer_number = 0
        self._ties: dict[int, dict[Place, int]] = {}  # by layer
        self._struck: dict[Place, int] = {}
        self._struck_in: list[Written] = []  # the list that ends with them
        self._last_length = Fraction(0)
        self._next_factor = Fraction(1)
        self._pair_middle: Fraction | None = None  # the end of a note that may begin a swung pair
        self._next_is_melody = True
        self._next_is_held = False
        self._dynamics: dict[int, float] = {}  # by layer, when it was last left
        self._tuplet: list[Fraction] = []

    @property
    def time(self) -> Fraction:
        """As written, from the tune's start."""
        return self.bars.elapsed + self._time

    def read_field(self, letter: str, value: str, remarks: list[str]) -> None:
        self.fields.read(letter, value, remarks)
        if letter == "K":
            self._accidentals = {}
        self.staff.has_lyrics |= letter == "w"
        if letter == "V" and (name := re.search(r'\b(?:name|nm)=("[^"]*"|\S+)', value)):
            self.staff.name = name[1].strip('"')

    def read_directive(self, text: str) -> None:
        self.fields.read_directive(text)
        self.chords_on[self.time] = self.fields.playback.plays_chords

    def read_token(self, kind: str | None, text: str, rest_of_line: str) -> None:
        match kind:
            case "notes":
                self._read_notes(*text.partition("]")[::2])
            case "old_chord":
                self._read_notes(*text[1:].split("+"))
            case "rest" if text[0] in "ZX":
                self._read_bars_of_rest(int(text[1:] or 1))
            case "rest":
                self._add({}, self.fields.unit_length * multiple(text[1:]))
            case "bar":
                self.read_bar_line(text)
            case "dots" if self.bars.is_empty:  # A line break or a space tore a repeat sign apart.
                self.read_bar_line("|:")
            case "dots" if rest_of_line.strip("\\ ")[:1] in ("", "|"):
                self.read_bar_line(":|")
            case "ending" if self.bars.is_empty and self.bars.closed:
                self.read_bar_line(f"|{text}")
            case "ending":
                raise InputError(f"the number {text} follows no note or bar line")
            case "text" | "words":
                self._read_text(text.strip('"').strip(), rest_of_line, may_be_chord=kind == "text")
            case "decoration" if signs := signs_in(text[1:-1]):
                self.bars.read_signs(signs, rest_of_line)
            case "decoration" if text[1:-1] in NOT_MELODY and rest_of_line[:1] not in "|:":
                self._next_is_melody = False
            case "decoration" if text[1:-1] in LEVELS:
                self.fields.playback.dynamic = LEVELS[text[1:-1]]
            case "decoration" if text[1:-1] not in NOT_MELODY:
                self._next_is_held |= text[1:-1] in FERMATAS and rest_of_line[:1] not in "|:"
                self.staff.playing_remarks += remarks_on(text[1:-1])
            case "tuplet":
                self._read_tuplet(text)
            case "broken":
                self._read_broken_rhythm(text)
            case "tie":
                self._tie(set(self._struck))
            case "graces":
                self._pass_over(GRACE_NOTES, unplayed.GRACE_NOTES)
            case "overlay":
                self._read_overlay()
            case "long_overlay":
                raise InputError("an overlay in (& and &) cannot be read; give it a V: of its own")

    def read_bar_line(self, text: str) -> None:
        if not self.bars.is_empty:
            self._time, self._layer, self._accidentals = Fraction(0), None, {}
        self._enter_layer(0)
        self.bars.read_bar_line(text)

    def _pass_over(self, in_a_melody: MelodyChoice, when_played: str) -> None:
        self.staff.note_remarks.append(in_a_melody)
        self.staff.playing_remarks.append(when_played)

    def _read_overlay(self) -> None:
        measure = self.bars.open
        self._time, self._layer, self._accidentals = Fraction(0), None, {}
        self._enter_layer(self._layer_number + 1)
        if measure.notes:
            measure.voices.setdefault("", measure.notes)
            self._layer = measure.voices[f".{len(measure.voices)}"] = []
        self.staff.note_remarks.append(
            MelodyChoice("where voices are overlaid with &, the first with notes is taken")
        )

    def _enter_layer(self, number: int) -> None:
        """An overlay follows the first layer's dynamics until it has its own."""
        playback, left = self.fields.playback, self._layer_number
        if not left or left in self._dynamics or playback.dynamic != self._dynamics[0]:
            self._dynamics[left] = playback.dynamic
        self._layer_number, playback.dynamic = number, self._dynamics.get(number, self._dynamics[0])

    def _read_notes(self, inside: str, after: str) -> None:
        """A note, or a chord of notes, which lasts as long as its first."""
        if not (found := NOTE.findall(inside)):
            raise InputError(f"'{inside[:12]}' is not ABC music")
        pitches = [self._pitch(sign, letter, marks) for sign, letter, marks, _, _ in found]
        self._add(dict(pitches), self.fields.unit_length * multiple(found[0][3]) * multiple(after))
        self._tie({place for (place, _), note in zip(pitches, found, strict=True) if note[-1]})

    def _pitch(self, sign: str, letter: str, marks: str) -> tuple[Place, int]:
        """An accidental lasts the bar, or the tie."""
        name, octave = letter.upper(), octave_of(letter, marks)
        reach = (name, octave if self.fields.accidentals_reach == "octave" else 0)
        if "/" in sign:
            self.staff.note_remarks.append(unplayed.MICROTONES)
        if sign and self.fields.accidentals_reach != "not":
            self._accidentals[reach] = alteration(sign)
        standing = self._accidentals.get(reach, self.fields.key_accidentals.get(name, 0))
        pitch = MIDDLE_C + 12 * octave + LETTERS[name] + (alteration(sign) if sign else standing)
        pitch += self.fields.transposition
        tied = self._ties.get(self._layer_number, {})
        return (name, octave), pitch if sign else tied.get((name, octave), pitch)

    def _add(self, pitches: dict[Place, int], length: Fraction) -> None:
        factor = self._next_factor * (self._tuplet.pop() if self._tuplet else 1)
        if self._as_played and self.fields.is_hornpipe:
            factor *= self._swing(length if factor == 1 else None)
        length *= factor
        measure, fields = self.bars.open, self.fields
        if self.bars.is_empty:
            measure.meter, measure.signature = fields.meter, fields.signature
            measure.is_free = fields.is_free
            self.staff.states_meter |= fields.states_meter
        if pitches and self._is_silent():
            pitches = {}
        fields.playback.has_begun |= bool(pitches)
        dynamic = fields.playback.dynamic
        self._struck_in = measure.notes if self._layer is None else self._layer
        self._struck_in += [
            Written(self._time, length, pitch, fermata=self._next_is_held, dynamic=dynamic)
            for pitch in pitches.values()
        ]
        self._next_is_held = False
        self._struck, self._ties[self._layer_number], self._next_is_melody = pitches, {}, True
        self._last_length, self._next_factor = length, Fraction(1)
        self._advance(length)

    def _swing(self, length: Fraction | None) -> Fraction:
        """The factor for the next note, which has this plain length. It may end an uneven pair."""
        step, first_ended, self._pair_middle = self.fields.swung_length, self._pair_middle, None
        if not step:
            self.staff.playing_remarks.append(unplayed.SWING)
        elif length == step == self._last_length and self._time and first_ended == self.time:
            self.staff.playing_remarks.append(HORNPIPE)
            self._lengthen_last(SWING_SHARE)
            if self.quotes and self.quotes[-1].label.onset == float(first_ended):
                self.quotes[-1] = self.quotes[-1]._replace(onset=self._time)
            return 1 - SWING_SHARE
        elif length == step and not self._time % (2 * step):
            self._pair_middle = self.time + step
        return Fraction(1)

    def _is_silent(self) -> bool:
        """Whether the next note is, with a remark if so."""
        if self.fields.is_percussion:
            self._pass_over(NO_PITCH, unplayed.PERCUSSION)
        elif self.fields.shows_rhythm_only or not self._next_is_melody:
            self._pass_over(NO_PITCH, RHYTHM_ONLY)
        elif self._as_played and self.fields.playback.is_muted:
            self.staff.note_remarks.append(MUTED)
        else:
            return False
        return True

    def _advance(self, quarters: Fraction) -> None:
        self._time += quarters
        if self._layer is None:
            self.bars.reach(self._time)

    def _read_bars_of_rest(self, count: int) -> None:
        length = Fraction(4 * self.fields.meter.beats, self.fields.meter.unit)
        check_length(
            float(self.bars.elapsed + count * max(length, Fraction(1))), len(self.bars.closed)
        )
        for bar in range(count):
            if bar:
                self.read_bar_line("|")
            self._add({}, length)

    def _tie(self, places: set[Place]) -> None:
        for back, (place, pitch) in enumerate(self._struck.items(), start=-len(self._struck)):
            if place in places:
                self._struck_in[back] = self._struck_in[back]._replace(tied=True)
                self._ties.setdefault(self._layer_number, {})[place] = pitch

    def _read_broken_rhythm(self, text: str) -> None:
        """`A>B` dots A and halves B."""
        if not self._time:
            raise InputError(f"'{text}' has no note before it in its bar")
        moved = 1 - Fraction(1, 2 ** len(text))
        if self._as_played and len(text) == 1:
            usual = SWING_SHARE if self.fields.is_hornpipe else moved
            stated = self.fields.playback.broken_share
            moved = usual if stated is None else stated
        moved *= 1 if text[0] == ">" else -1
        self._lengthen_last(moved)
        self._next_factor = 1 - moved

    def _lengthen_last(self, share: Fraction) -> None:
        self._advance(self._last_length * share)
        self._last_length *= 1 + share
        for back in range(-len(self._struck), 0):
            self._struck_in[back] = self._struck_in[back]._replace(length=self._last_length)

    def _read_tuplet(self, text: str) -> None:
        notes, time, count = (int(number or 0) for number in [*text[1:].split(":"), "", ""][:3])
        if not notes:
            raise InputError(f"'{text}' is not a tuplet")
        compound = self.fields.meter.beats in (6, 9, 12)
        time = time or TUPLET_TIMES.get(notes, 3 if compound else 2)
        self._tuplet = [Fraction(time, notes)] * (count or notes)

    def _read_text(self, text: str, rest_of_line: str, may_be_chord: bool) -> None:
        """An annotation begins with a sign for its position."""
        words = re.sub(r"^(?:[\^_<>]|@[-\d.,]*)", "", text).strip()
        if signs := signs_in(words):
            self.bars.read_signs(signs, rest_of_line)
        elif words and (words != text or not may_be_chord):
            self.annotations.append(words)
        elif words:
            signature, time = self.fields.signature, float(self.time)
            scale = signature.scale if signature else frozenset()
            label = ChordLabel(time, words, self.fields.transposition, scale)
            self.quotes.append(Quote(self.bars.open, self._time, label))
