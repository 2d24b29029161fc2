"""One whole melody from a file, in its own meter, for harmonizing."""

from pathlib import Path

from harmonizers.errors import InputError
from harmonizers.formats.files import entries
from harmonizers.io.progress import note
from harmonizers.io.text import printable
from harmonizers.music.key_finding import overruled
from harmonizers.music.leadsheet import Key
from harmonizers.music.passages import main_signature, spans, whole_version
from harmonizers.music.piece import Choices, Piece
from harmonizers.music.version import Version


def read(path: Path, key: Key | None, choices: Choices) -> tuple[Piece, Version]:
    """The first piece of a file and its version. What was guessed or left out is printed."""
    pieces = entries(path, choices)
    first = next(pieces)
    try:
        piece = first.read()
        version = whole_version(piece, key)
    except InputError as error:
        raise InputError(printable(f"{first.source}: {error}.")) from error
    remarks = list(piece.remarks)
    if not key and (remark := overruled(main_signature(piece), version.key)):
        remarks.append(f"{remark}; --key chooses")
    if len({span.signature for span in spans(piece)}) > 1:
        remarks.append("it changes key, but is read in one key throughout")
    if next(pieces, None):
        remarks.append(f"it holds several tunes; the first, '{piece.title}', is read")
    for remark in remarks:
        note(printable(f"{path}: {remark}."))
    return piece, version
