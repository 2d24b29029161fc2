"""MusicXML's bar lines and directions, as far as they steer the player."""

import re
from fractions import Fraction
from xml.etree.ElementTree import Element

from harmonizers.formats.musicxml.attributes import number_in
from harmonizers.formats.notation import Form, ending_numbers
from harmonizers.formats.signs import ABOUT_THE_FORM, Sign, Signs, add_signs, signs_in
from harmonizers.symbols import read_symbol

DOUBLE_BARS = ("light-light", "light-heavy", "heavy-heavy")
BEAT_UNITS = {"breve": 8, "whole": 4, "half": 2, "quarter": 1, "eighth": 0.5, "16th": 0.25}
GLYPHS: tuple[Sign, ...] = ("segno", "coda")
# The older fonts of Sibelius and Finale draw these letters as signs.
MUSIC_FONT = re.compile(r"(?i)opus|inkpen|helsinki|reprise|maestro|petrucci|engraver|sonata")
FONT_SIGNS = {"$": "segno", "%": "segno", "Ø": "coda", "Þ": "coda"}
SOUNDS: tuple[Sign, ...] = ("segno", "coda", "dalsegno", "dacapo", "tocoda", "fine")


class Directions:
    """Of one part. An ending may span measures, and a sign may belong to the next."""

    def __init__(self) -> None:
        self.tempo: float | None = None
        self.unknown_words: list[str] = []
        self.chord_words: list[str] = []  # only named, since "A" may be a rehearsal letter
        self._endings: frozenset[int] = frozenset()
        self._coming: Signs = {}
        self._repeat_is_coming = False

    def begin_measure(self, form: Form) -> None:
        form.endings = form.endings or self._endings
        form.repeat_start = form.repeat_start or self._repeat_is_coming
        add_signs(form.signs, self._coming)
        self._coming, self._repeat_is_coming = {}, False

    def read_barline(
        self, element: Element, form: Form, before: Form | None, follows_notes: bool
    ) -> None:
        """A sign on a bar line opens what follows, or closes what went before."""
        location = element.get("location", "right")
        # Some programs leave out the location of a bar line that comes before the notes.
        is_right = location == "right" and follows_notes
        if location == "right":
            form.double_bar = form.double_bar or element.findtext("bar-style") in DOUBLE_BARS
        if element.find("segno") is not None or element.get("segno"):
            add_signs(self._coming if is_right else form.signs, {"segno": element.get("segno", "")})
        if element.find("coda") is not None or element.get("coda"):
            self._read_coda_on_barline(element, form, before, is_right)
        if (ending := element.find("ending")) is not None:
            numbers = ending_numbers(ending.get("number") or ending.text or "")
            self._endings = numbers if ending.get("type") == "start" else frozenset()
            form.endings = self._endings or form.endings or numbers
        if (repeat := element.find("repeat")) is None:
            return
        if repeat.get("direction") != "forward":
            closed = before if location == "left" and before else form
            closed.plays, self._endings = int(repeat.get("times") or 2), frozenset()
            if repeat.get("after-jump") == "yes":
                closed.repeats_after_jump = True
        elif is_right and element.get("location"):
            self._repeat_is_coming = True
        else:
            form.repeat_start = True

    def read_direction(self, element: Element, form: Form, time: Fraction) -> None:
        words = [_words(part) for part in element.iter() if part.tag in ("words", "symbol")]
        signs = signs_in(" ".join(words))
        for part in words:
            add_signs(signs, {} if signs else signs_in(part))
        for sound in element.iter("sound"):
            signs |= {sign: sound.attrib[sign] for sign in SOUNDS if sound.get(sign, "no") != "no"}
            form.repeat_start = form.repeat_start or sound.get("forward-repeat") == "yes"
        # In "To Coda" and "D.S. al Coda", a glyph is part of the words.
        if not signs.keys() & {"tocoda", "dalsegno", "dacapo"}:
            add_signs(signs, {sign: "" for sign in GLYPHS if element.find(f"*/{sign}") is not None})
        text = " ".join(words).strip()
        if not signs and ABOUT_THE_FORM.search(text):
            self.unknown_words.append(text)
        elif text[:1].isupper() and read_symbol(text):
            self.chord_words.append(text)
        form.signs |= {sign: label or form.signs.get(sign, "") for sign, label in signs.items()}
        if tempo := tempo_of(element):
            self.tempo = self.tempo or tempo
            # The tempo that is to sound overrules a printed one.
            if time not in form.tempos or any(x.get("tempo") for x in element.iter("sound")):
                form.tempos[time] = tempo

    def _read_coda_on_barline(
        self, element: Element, form: Form, before: Form | None, is_right: bool
    ) -> None:
        """Right after a jump it begins the coda; elsewhere the player leaves there."""
        closed = form if is_right else before
        sign: Signs = {"coda": element.get("coda", "")}
        if closed and not closed.signs.keys() & {"dacapo", "dalsegno"}:
            add_signs(closed.signs, sign)
        else:
            add_signs(self._coming if is_right else form.signs, sign)


def _words(element: Element) -> str:
    text = element.text or ""
    is_drawn = MUSIC_FONT.search(element.get("font-family", ""))
    return FONT_SIGNS.get(text.strip(), text) if is_drawn else text


def tempo_of(direction: Element) -> float:
    """In quarter notes a minute, or 0."""
    tempos = [number_in(sound.get("tempo")) for sound in direction.iter("sound")]
    for mark in direction.iter("metronome"):
        beat = sum(map(_beat_length, [mark, *mark.iterfind("beat-unit-tied")]))
        tempos.append(beat * number_in(mark.findtext("per-minute")))
    return next(filter(None, tempos), 0)


def _beat_length(mark: Element) -> float:
    unit = BEAT_UNITS.get((mark.findtext("beat-unit") or "").strip(), 0)
    return unit * (2 - 0.5 ** len(mark.findall("beat-unit-dot")))
