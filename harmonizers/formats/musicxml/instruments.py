"""What a MusicXML score's list of parts says of each."""

from typing import NamedTuple
from xml.etree.ElementTree import Element

from harmonizers.formats.musicxml.attributes import number_in
from harmonizers.music.parts import DRUM_CHANNEL


class Instrument(NamedTuple):
    name: str
    program: int | None  # of General MIDI, from 0
    is_percussion: bool
    volume: float | None  # in percent


def read_instrument(about: Element, identifier: str) -> Instrument:
    """`about` is a score-part."""
    program = int(number_in(about.findtext("midi-instrument/midi-program")))
    # Some programs count the channels up without skipping the drums'.
    is_kit = program <= 1 or about.find("midi-instrument/midi-unpitched") is not None
    volume = about.findtext("midi-instrument/volume")
    return Instrument(
        (about.findtext("part-name") or "").strip() or identifier,
        program - 1 if program else None,
        is_kit and number_in(about.findtext("midi-instrument/midi-channel")) == DRUM_CHANNEL + 1,
        number_in(volume) if volume else None,
    )
