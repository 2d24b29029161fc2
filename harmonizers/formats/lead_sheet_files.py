"""Writing a lead sheet as a file for other programs."""

import io
import zipfile
from pathlib import Path

from harmonizers.errors import InputError
from harmonizers.formats import MIDI_SUFFIXES, MUSICXML_SUFFIXES
from harmonizers.formats.midi.writer import write_midi
from harmonizers.formats.musicxml.writer import lead_sheet_xml
from harmonizers.io.home import atomic_write
from harmonizers.music.leadsheet import LeadSheet
from harmonizers.music.triad_view import version_of_sheet
from harmonizers.voicings import paper
from harmonizers.voicings.rule import Instruments

CONTAINER = '<container><rootfiles><rootfile full-path="score.xml"/></rootfiles></container>'


def write_lead_sheet(sheet: LeadSheet, path: Path | str) -> None:
    """Write MIDI, or MusicXML with chord symbols, as the suffix says."""
    path, version = Path(path), version_of_sheet(sheet)
    if (suffix := path.suffix.lower()) in MIDI_SUFFIXES:
        content = write_midi(paper.voice(version, Instruments()))
    elif suffix in MUSICXML_SUFFIXES:
        content = lead_sheet_xml(version, sheet.id).encode()
    else:
        raise InputError(f"{path}: end the name with .mid, .musicxml, .xml or .mxl.")
    with atomic_write(path) as scratch:
        scratch.write_bytes(_packed(content) if suffix == ".mxl" else content)


def _packed(score: bytes) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.recordare.musicxml", zipfile.ZIP_STORED)
        archive.writestr("META-INF/container.xml", CONTAINER)
        archive.writestr("score.xml", score)
    return file.getvalue()
