"""Writing a lead sheet as MusicXML with chord symbols. music21 does the notation."""

import zipfile
from fractions import Fraction
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from music21 import key, metadata, meter, note, pitch, stream, tempo
from music21.exceptions21 import Music21Exception
from music21.musicxml.m21ToXml import ScoreExporter

from harmonizers.errors import InputError
from harmonizers.io.text import printable
from harmonizers.music.keys import sharps, spell
from harmonizers.music.leadsheet import Key, LeadSheet
from harmonizers.music.meters import lay_bars, meter_changes
from harmonizers.music.piece import SOFTWARE
from harmonizers.music.triads import NO_CHORD, Chord
from harmonizers.symbols import spell_chord

FINEST_DIVISION = 48
CONTAINER = '<container><rootfiles><rootfile full-path="score.xml"/></rootfiles></container>'


def write(sheet: LeadSheet, path: Path) -> None:
    try:
        score = ScoreExporter(_score(sheet)).parse()
    except Music21Exception as error:
        raise InputError(
            f"'{printable(sheet.id)}' has a rhythm that cannot be notated ({error}). Write MIDI."
        ) from error
    _add_chords(score, sheet)
    for encoding in score.iter("encoding"):
        SubElement(encoding, "software").text = SOFTWARE
    indent(score)
    document = tostring(score, encoding="utf-8", xml_declaration=True)
    if path.suffix.lower() != ".mxl":
        path.write_bytes(document)
        return
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.recordare.musicxml", zipfile.ZIP_STORED)
        archive.writestr("META-INF/container.xml", CONTAINER)
        archive.writestr("score.xml", document)


def _score(sheet: LeadSheet) -> stream.Score:
    melody = sheet.melody
    part = stream.Part()
    for onset, signature in meter_changes(sheet.meters_by_bar):
        part.insert(_exact(onset), meter.TimeSignature(str(signature)))
    part.partName = "Melody"
    part.insert(0, key.KeySignature(sharps(melody.key)).asKey(melody.key.mode))
    if sheet.tempo:
        part.insert(0, tempo.MetronomeMark(number=sheet.tempo))
    for onset, length, midi in melody.notes:
        start, end = _exact(onset), _exact(onset + length)
        if end > start:
            part.insert(start, note.Note(_pitch(midi, melody.key), quarterLength=end - start))
    part.makeRests(refStreamOrTimeRange=[0, _exact(sheet.length)], fillGaps=True, inPlace=True)
    score = stream.Score([part.makeNotation()])
    score.metadata = metadata.Metadata(title=printable(sheet.id) or "Lead sheet", composer="")
    return score


def _exact(quarters: float) -> Fraction:
    return Fraction(quarters).limit_denominator(FINEST_DIVISION)


def _pitch(midi: int, in_key: Key) -> pitch.Pitch:
    name = spell(midi, in_key, flattest=-2 if in_key.mode == "minor" else -3)
    spelled = pitch.Pitch(name[0] + name[1:].replace("b", "-"), octave=4)
    spelled.octave = 4 + (midi - spelled.midi) // 12
    return spelled


def _add_chords(score: Element, sheet: LeadSheet) -> None:
    """Added to the XML, because music21 would give the symbols voices and lengths of their own."""
    if set(sheet.chords) == {NO_CHORD}:
        return
    divisions = int(score.findtext(".//divisions") or 1)
    chords = iter(sheet.chords)
    for bar, measure in zip(lay_bars(sheet.meters_by_bar), score.iter("measure"), strict=False):
        shown = None
        for slot, chord in zip(bar.slots, chords, strict=False):
            if chord != shown:
                time = round((slot.onset - bar.onset) * divisions)
                _insert(measure, _harmony(chord, sheet.melody.key), time)
            shown = chord


def _insert(measure: Element, harmony: Element, time: int) -> None:
    """Before the note that sounds at `time`, with an offset if that note began earlier."""
    for element in measure.findall("note"):
        duration = int(element.findtext("duration") or 0)
        if time < duration:
            if time:
                SubElement(harmony, "offset").text = str(time)
            measure.insert(list(measure).index(element), harmony)
            return
        time -= duration


def _harmony(chord: Chord, in_key: Key) -> Element:
    name = "C" if chord == NO_CHORD else spell_chord(chord, in_key)
    harmony = Element("harmony")
    root = SubElement(harmony, "root")
    step = SubElement(root, "root-step")
    step.text = name[0]
    if alter := name.count("#") - name.count("b"):
        SubElement(root, "root-alter").text = str(alter)
    kind = SubElement(harmony, "kind")
    kind.text = chord.quality  # MusicXML has the same five names
    if chord == NO_CHORD:
        step.set("text", "")
        kind.set("text", str(chord))
    return harmony
