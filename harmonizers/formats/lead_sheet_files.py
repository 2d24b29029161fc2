"""Writing a lead sheet as a file for other programs."""

import io
import zipfile
from pathlib import Path

from harmonizers.errors import InputError
from harmonizers.formats import MIDI_SUFFIXES, MUSICXML_SUFFIXES
from harmonizers.formats.midi.writer import write_midi
from harmonizers.formats.musicxml.writer import lead_sheet_xml
from harmonizers.io.home import write_file
from harmonizers.music.leadsheet import LeadSheet
from harmonizers.music.timed_sheet import TimedSheet
from harmonizers.music.triad_view import version_of_sheet
from harmonizers.music.version import Version
from harmonizers.voicings import led, offered_voicings, paper
from harmonizers.voicings.rule import Instruments

CONTAINER = '<container><rootfiles><rootfile full-path="score.xml"/></rootfiles></container>'


def write_lead_sheet(sheet: LeadSheet, path: Path | str, voicing: str | None = None) -> None:
    """Write MIDI, or MusicXML with chord symbols, as the suffix says."""
    path, is_timed = Path(path), isinstance(sheet, TimedSheet)
    if (suffix := path.suffix.lower()) in MIDI_SUFFIXES:
        content = write_midi(voiced(sheet, Instruments(), voicing), with_markers=is_timed)
    elif suffix in MUSICXML_SUFFIXES:
        content = lead_sheet_xml(_version(sheet), sheet.id).encode()
    else:
        raise InputError(f"{path}: end the name with .mid, .musicxml, .xml or .mxl.")
    write_file(path, _packed(content) if suffix == ".mxl" else content)


def voiced(sheet: LeadSheet, instruments: Instruments, voicing: str | None = None) -> Version:
    """By default in the paper's voicing, unless the chords are more than half-bar triads."""
    usual = led if isinstance(sheet, TimedSheet) else paper
    voice = offered_voicings()[voicing].voice if voicing else usual.voice
    return voice(_version(sheet), instruments)


def _version(sheet: LeadSheet) -> Version:
    return sheet.version if isinstance(sheet, TimedSheet) else version_of_sheet(sheet)


def _packed(score: bytes) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.recordare.musicxml", zipfile.ZIP_STORED)
        archive.writestr("META-INF/container.xml", CONTAINER)
        archive.writestr("score.xml", score)
    return file.getvalue()
