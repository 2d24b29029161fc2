"""Files to and from lead sheets. Each reader gives a `Piece`; `passages` reduces it."""

from pathlib import Path

from harmonizers.errors import InputError
from harmonizers.io.home import atomic_write
from harmonizers.music.leadsheet import LeadSheet
from harmonizers.music.piece import SOFTWARE

MIDI_SUFFIXES = (".mid", ".midi")
MUSICXML_SUFFIXES = (".musicxml", ".xml", ".mxl")
AUDIO_SUFFIXES = (".wav", ".flac", ".ogg", ".mp3")


def write_lead_sheet(sheet: LeadSheet, path: Path | str) -> None:
    """Write MIDI, or MusicXML with chord symbols, as the suffix says."""
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix not in MIDI_SUFFIXES + MUSICXML_SUFFIXES:
        raise InputError(f"{path}: end the name with .mid, .musicxml, .xml or .mxl.")
    with atomic_write(path) as scratch:
        (_write_midi if suffix in MIDI_SUFFIXES else _write_musicxml)(sheet, scratch)


def _write_midi(sheet: LeadSheet, path: Path) -> None:
    from pretty_midi import Text

    from harmonizers.render.arrange import arrange

    midi = arrange(sheet)
    midi.text_events.append(Text(SOFTWARE, 0))
    midi.write(str(path))


def _write_musicxml(sheet: LeadSheet, path: Path) -> None:
    from harmonizers.formats.musicxml import writer  # music21 is slow to import

    writer.write(sheet, path)
