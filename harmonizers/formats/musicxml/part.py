"""One part of a MusicXML score, read measure by measure at sounding pitch."""

import re
from bisect import bisect_right
from collections import defaultdict
from fractions import Fraction
from xml.etree.ElementTree import Element

from harmonizers.errors import InputError
from harmonizers.formats.musicxml.attributes import Attributes
from harmonizers.formats.musicxml.directions import Directions, dynamic_of, number_in
from harmonizers.formats.musicxml.harmony import is_analysis, read_harmony
from harmonizers.formats.musicxml.layers import Layer, Layers, VoiceName, melody_notes
from harmonizers.formats.musicxml.rows import Printed, main_symbols
from harmonizers.formats.notation import (
    ADDITIVE_METER,
    GRACE_NOTES,
    NO_PITCH,
    Form,
    Measure,
    Written,
)
from harmonizers.formats.staves import Staff
from harmonizers.music.piece import check_length

# They show a rhythm; the line that they are drawn on means nothing.
RHYTHM_HEADS = ("slash", "x", "none")
SLASH_GLYPH = re.compile("noteheadSlash(?!ed)")


class PartReader:
    def __init__(self, name: str, program: int | None) -> None:
        self.staff = Staff(name, program=program)
        self.directions = Directions()
        self._attributes = Attributes()
        self._layers: list[Layers] = []
        self._printed: list[list[Printed]] = []
        self._awaiting_a_note: list[Printed] = []
        self._similes: dict[int, int] = {}  # from a measure to the one that it repeats
        self._dynamics = {(0, Fraction(0)): 1.0}  # by measure and time
        self._voice: VoiceName | None = None
        self._time = self._last_onset = Fraction(0)

    def read_measure(self, element: Element, form: Form) -> None:
        attributes, index = self._attributes, len(self.staff.measures)
        self._layers.append(defaultdict(Layer))
        self._printed.append([])
        self._time = self._last_onset = Fraction(0)
        self._voice, self._awaiting_a_note = None, []
        self.directions.begin_measure(form)
        for child in element:
            self._read(child, form)
            form.length = max(form.length, self._time)
        for layer in self._layers[-1].values():
            if layer.small and layer.drop_alternatives():
                self.staff.note_remarks.append("small notes beside the melody's are passed over")
        if 0 < attributes.repeated_measures <= index:
            self._similes[index] = index - attributes.repeated_measures
        measure = Measure(form, attributes.meter, attributes.signature, attributes.is_free)
        form.pickup = element.get("implicit") == "yes"
        form.length = form.length or measure.bar_length
        self.staff.measures.append(measure)

    def finish(self) -> None:
        """The melody's voice and the main row of chords are known only from the whole part."""
        staff = self.staff
        staff.states_meter = self._attributes.states_meter
        notes = melody_notes(self._layers, staff.note_remarks)
        chords = main_symbols(self._printed, staff.chord_remarks)
        copied, marks = 0, sorted(self._dynamics)

        def with_dynamic(index: int, note: Written) -> Written:
            mark = marks[bisect_right(marks, (index, note.onset)) - 1]
            return note._replace(dynamic=self._dynamics[mark])

        for index, measure in enumerate(staff.measures):
            measure.notes, measure.chords = notes[index], chords[index]
            measure.voices = {
                f".{name.staff}.{name.number}": [with_dynamic(index, note) for note in layer.notes]
                for name, layer in self._layers[index].items()
            }
            if index in self._similes and not measure.notes:  # Some programs leave it empty.
                model = staff.measures[self._similes[index]]
                measure.notes, measure.chords = model.notes, measure.chords or model.chords
                measure.voices = model.voices
                copied += len(model.notes) + len(model.chords)
                check_length(0, copied)

    def _read(self, element: Element, form: Form) -> None:
        match element.tag:
            case "note" if element.find("grace") is not None:
                self.staff.note_remarks.append(GRACE_NOTES)
            case "note":
                self._read_note(element)
            case "forward":
                self._time += self._duration(element)
                self._awaiting_a_note = []
            case "backup":
                self._time = max(self._time - self._duration(element), Fraction(0))
                self._voice, self._awaiting_a_note = None, []
            case "attributes":
                self._attributes.read(element)
                if "+" in "+".join(beats.text or "" for beats in element.iterfind("time/beats")):
                    self.staff.note_remarks.append(ADDITIVE_METER)
            case "harmony" if is_analysis(element):
                self.staff.chord_remarks.append("Roman and Nashville numerals are passed over")
            case "harmony" if element.find("kind[@text='%']") is None:  # % keeps the chord
                self._read_harmony(element)
            case "barline":
                before = self.staff.measures[-1].form if self.staff.measures else None
                self.directions.read_barline(element, form, before, follows_notes=self._time > 0)
            case "direction" | "sound":
                self.directions.read_direction(element, form, self._time)
                if dynamic := dynamic_of(element):
                    self._dynamics[len(self.staff.measures), self._time] = dynamic

    def _duration(self, element: Element) -> Fraction:
        if (text := element.findtext("duration")) is None or text.strip().startswith("-"):
            raise InputError(f"a {element.tag} in measure {len(self._layers)} has no duration")
        return self._attributes.quarters(text)

    def _read_note(self, element: Element) -> None:
        length = self._duration(element)
        if element.find("chord") is None:
            for printed in self._awaiting_a_note:
                printed.note, printed.note_length = element, length
            self._last_onset, self._awaiting_a_note = self._time, []
            self._time += length
        staff = int(element.findtext("staff") or 1)
        number = int(number_in(element.findtext("voice")) or 1)
        # A voice that crosses to the other staff stays the same voice.
        if not self._voice or self._voice.number != number:
            self._voice = VoiceName(staff, number)
        layer = self._layers[-1][self._voice]
        if element.find("rest") is not None:
            if element.get("print-object") != "no":
                layer.rests.append((self._last_onset, self._last_onset + length))
        elif reason := self._why_no_melody(element, staff):
            self.staff.note_remarks.append(reason)
        elif (pitch := element.find("pitch")) is not None:
            ties = (*element.iter("tie"), *element.iter("tied"))
            tied = any(tie.get("type") in ("start", "continue") for tie in ties)
            fermata = next(element.iter("fermata"), None) is not None
            sounding = self._attributes.sounding(pitch)
            layer.notes.append(Written(self._last_onset, length, sounding, tied, fermata))
            if element.find("type[@size='cue']") is not None:
                layer.small.add(layer.notes[-1])
            if element.find("lyric") is not None:
                layer.syllables += 1
                self.staff.has_lyrics = True

    def _why_no_melody(self, note: Element, staff: int) -> str | None:
        is_drum = note.find("unpitched") is not None
        if is_drum or _has_rhythm_head(note) or self._attributes.shows_rhythm_only(staff):
            return NO_PITCH
        if note.find("cue") is not None or note.get("print-object") == "no":
            return "cue notes and hidden notes count as rests"
        return None

    def _read_harmony(self, element: Element) -> None:
        symbol = read_harmony(element)
        offset = self._attributes.quarters(element.findtext("offset") or "0")
        sounding = symbol and symbol.transposed(self._attributes.transposition)
        printed = Printed(max(self._time + offset, Fraction(0)), sounding, element)
        self._printed[-1].append(printed)
        if not offset:
            self._awaiting_a_note.append(printed)
        if len(element.findall("root")) > 1:
            self.staff.chord_remarks.append("of a polychord, the first chord is taken")


def _has_rhythm_head(note: Element) -> bool:
    return any(
        (head.text or "").strip() in RHYTHM_HEADS or SLASH_GLYPH.match(head.get("smufl", ""))
        for head in note.iterfind("notehead")
    )
