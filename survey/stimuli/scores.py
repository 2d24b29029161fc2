"""The pictures that `show_score` shows: a clip's supplied image, or else its engraved notes."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from harmonizers.engrave.pictures import picture_name, supplied, write_picture
from harmonizers.errors import InputError
from harmonizers.folder_scan.clip_grid import Cell, ClipGrid
from harmonizers.io.home import has_content
from harmonizers.io.parallel import in_processes
from survey.stimuli.material import audio_folder
from survey.stimuli.own_versions import Fault, Versions
from survey.studyfile.defaults import MELODY
from survey.studyfile.schema import MELODY_ALONE, Protocol


class Picture(NamedTuple):
    name: str
    source: bytes | Path  # MIDI to engrave, or an image

    @property
    def is_supplied(self) -> bool:
        return isinstance(self.source, Path)


def engraving(midi: bytes) -> Picture:
    return Picture(picture_name(midi), midi)


def supplied_pictures(
    protocol: Protocol, grid: ClipGrid, versions: Versions, faults: list[Fault]
) -> dict[Cell, Picture]:
    """Adds to `faults` each unreadable image, and each judged clip with nothing to show."""
    pictures = {}
    for cell, version in versions.items():
        own = cell._replace(system=MELODY) if cell.system == MELODY_ALONE else cell
        if image := grid.images.get(own):
            try:
                pictures[cell] = Picture(picture_name(supplied(image.path)), image.path)
            except InputError as error:
                faults.append((image.name, str(error)))
        elif not version.midi and cell.system in protocol.systems:
            cause = "a recording has no notes for show_score; give it an `image` in a table"
            faults.append((version.files[0].name, cause))
    return pictures


def make_pictures(pictures: Iterable[Picture]) -> None:
    folder = audio_folder()
    missing = [each for each in dict(pictures).items() if not has_content(folder / each[0])]
    in_processes(partial(write_picture, folder=folder), missing, "Engraving scores")
