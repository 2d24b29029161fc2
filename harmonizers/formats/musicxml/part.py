"""One part of a MusicXML score, read measure by measure at sounding pitch."""

import re
from collections import defaultdict
from fractions import Fraction
from xml.etree.ElementTree import Element

from harmonizers.errors import InputError
from harmonizers.formats import unplayed
from harmonizers.formats.musicxml.attributes import EVERY_STAFF, Attributes, number_in
from harmonizers.formats.musicxml.directions import Directions
from harmonizers.formats.musicxml.dynamics import Dynamics, stated_velocity
from harmonizers.formats.musicxml.harmony import is_analysis, read_harmony
from harmonizers.formats.musicxml.instruments import Instrument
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
from harmonizers.formats.remarks import MelodyChoice
from harmonizers.formats.repeats import endings_that_lead_back
from harmonizers.formats.staves import Staff
from harmonizers.music.piece import check_length

SLASH_GLYPH = re.compile("noteheadSlash(?!ed)")
CUE_NOTES = MelodyChoice("cue notes and hidden notes count as rests")
SMALL_NOTES = MelodyChoice("small notes beside the melody's are passed over")


class PartReader:
    """With `every_voice`, it also keeps each voice as it is played."""

    def __init__(self, instrument: Instrument, every_voice: bool) -> None:
        self.instrument = instrument
        self.staff = Staff(instrument.name, program=instrument.program)
        self.directions = Directions()
        self.layers: list[Layers] = []
        self._every_voice = every_voice
        self._attributes = Attributes()
        self._printed: list[list[Printed]] = []
        self._awaiting_a_note: list[Printed] = []
        self._similes: dict[int, int] = {}  # from a measure to the one that it repeats
        self._dynamics = Dynamics()
        self._voice: VoiceName | None = None
        self._time = self._last_onset = Fraction(0)

    @property
    def tablature(self) -> set[int]:
        return self._attributes.tablature

    def silence(self, staff: int = EVERY_STAFF) -> None:
        """Only before `finish`."""
        for layers in self.layers:
            for name in [name for name in layers if staff in (name.staff, EVERY_STAFF)]:
                del layers[name]

    def read_measure(self, element: Element, form: Form) -> None:
        attributes, index = self._attributes, len(self.staff.measures)
        self.layers.append(defaultdict(Layer))
        self._printed.append([])
        self._time = self._last_onset = Fraction(0)
        self._voice, self._awaiting_a_note = None, []
        self.directions.begin_measure(form)
        for child in element:
            self._read(child, form)
            form.length = max(form.length, self._time)
        for printed in self._awaiting_a_note:
            if printed.onset == form.length > self._last_onset:
                printed.follows = self._last_onset
        for layer in self.layers[-1].values():
            if layer.small and layer.drop_alternatives():
                self.staff.note_remarks.append(SMALL_NOTES)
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
        notes = melody_notes(self.layers, staff.note_remarks)
        chords = main_symbols(self._printed, staff.chord_remarks)
        self._dynamics.confine_to(endings_that_lead_back([each.form for each in staff.measures]))
        copied = 0
        for index, measure in enumerate(staff.measures):
            measure.notes, measure.chords = notes[index], chords[index]
            measure.voices = self._voices(index) if self._every_voice else {}
            if index in self._similes and not measure.notes:  # Some programs leave it empty.
                model = staff.measures[self._similes[index]]
                measure.notes, measure.chords = model.notes, measure.chords or model.chords
                measure.voices = model.voices
                copied += len(model.notes) + len(model.chords)
                check_length(0, copied)

    def _voices(self, index: int) -> dict[str, list[Written]]:
        voices = {}
        for name, layer in self.layers[index].items():
            notes = [self._dynamics.applied_to(note, index, name) for note in layer.played]
            voices[f".{name.staff}.{name.number}"] = [note for note in notes if note.velocity != 0]
            if any(note.velocity == 0 for note in notes):
                self.staff.playing_remarks.append(unplayed.SILENT_NOTES)
        return voices

    def _read(self, element: Element, form: Form) -> None:
        match element.tag:
            case "note" if element.find("grace") is not None:
                self.staff.note_remarks.append(GRACE_NOTES)
                self._read_dynamics(element, self._time, default_staff=1)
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
                time = max(self._time + self._sounding_offset(element), Fraction(0))
                self.directions.read_direction(element, form, time)
                self._read_dynamics(element, time, default_staff=EVERY_STAFF)

    def _sounding_offset(self, direction: Element) -> Fraction:
        """A direction's own offset moves only its print, unless it says otherwise."""
        own = "offset" if direction.tag == "sound" else "offset[@sound='yes']"
        offset = direction.findtext("sound/offset") or direction.findtext(own)
        return self._attributes.quarters(offset or "0")

    def _read_dynamics(self, element: Element, time: Fraction, default_staff: int) -> None:
        if self._every_voice:
            staff = int(element.findtext("staff") or default_staff)
            voice = int(number_in(element.findtext("voice")))
            self._dynamics.read(element, (len(self.staff.measures), time), staff, voice)

    def _duration(self, element: Element) -> Fraction:
        if (text := element.findtext("duration")) is None or text.strip().startswith("-"):
            raise InputError(f"a {element.tag} in measure {len(self.layers)} has no duration")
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
        layer = self.layers[-1][self._voice]
        self._read_dynamics(element, self._last_onset, default_staff=1)
        if element.find("rest") is not None:
            if element.get("print-object") != "no":
                layer.rests.append((self._last_onset, self._last_onset + length))
        elif reason := self._why_silent(element, staff):
            no_melody = CUE_NOTES if reason == unplayed.SILENT_NOTES else NO_PITCH
            self.staff.note_remarks.append(no_melody)
            self.staff.playing_remarks.append(reason)
        elif (pitch := element.find("pitch")) is not None:
            self._add_note(element, self._written(element, pitch, length, staff), layer)

    def _why_silent(self, note: Element, staff: int) -> str | None:
        attributes = self._attributes
        is_drum = self.instrument.is_percussion or staff in attributes.percussion_staves
        if _head(note) == "slash" or attributes.is_slashed(staff):
            return unplayed.SLASHES
        if is_drum or note.find("unpitched") is not None:
            return unplayed.PERCUSSION
        if note.find("cue") is not None or staff in attributes.ossia_staves:
            return unplayed.SILENT_NOTES
        return None

    def _written(self, note: Element, pitch: Element, length: Fraction, staff: int) -> Written:
        ties = {tie.get("type") for tie in (*note.iter("tie"), *note.iter("tied"))}
        return Written(
            self._last_onset,
            length,
            self._attributes.sounding(pitch, staff),
            tied=bool(ties & {"start", "continue"}),
            fermata=next(note.iter("fermata"), None) is not None,
            velocity=stated_velocity(note),
            ends_tie=bool(ties & {"stop", "continue"}),
        )

    def _add_note(self, element: Element, note: Written, layer: Layer) -> None:
        """Hidden and crossed notes sound, but a lead sheet has them for a rhythm or for lyrics."""
        head, is_hidden = _head(element), element.get("print-object") == "no"
        is_microtone = not float(element.findtext("pitch/alter") or 0).is_integer()
        layer.played.append(note)
        if is_microtone:
            self.staff.playing_remarks.append(unplayed.MICROTONES)
        if is_hidden or head == "none":
            self.staff.playing_remarks.append(unplayed.HIDDEN_NOTES)
        if head in ("x", "none"):
            self.staff.note_remarks.append(NO_PITCH)
        elif is_hidden:
            self.staff.note_remarks.append(CUE_NOTES)
        elif is_microtone and not self._every_voice:
            raise InputError("it has microtones, which lie outside the twelve pitch classes")
        else:
            layer.notes.append(note)
            if element.find("type[@size='cue']") is not None:
                layer.small.add(note)
            if element.find("lyric") is not None:
                layer.syllables += 1
                self.staff.has_lyrics = True

    def _read_harmony(self, element: Element) -> None:
        symbol = read_harmony(element)
        offset = self._attributes.quarters(element.findtext("offset") or "0")
        staff = int(element.findtext("staff") or 1)
        sounding = symbol and symbol.transposed(self._attributes.transposition(staff))
        printed = Printed(max(self._time + offset, Fraction(0)), sounding, element)
        self._printed[-1].append(printed)
        if not offset:
            self._awaiting_a_note.append(printed)
        if len(element.findall("root")) > 1:
            self.staff.chord_remarks.append("only the first chord of a polychord is taken")


def _head(note: Element) -> str:
    if (head := note.find("notehead")) is None:
        return ""
    return "slash" if SLASH_GLYPH.match(head.get("smufl", "")) else (head.text or "").strip()
