"""The pictures that `show_score` shows: a clip's supplied image, or else its engraved notes."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from harmonizers.engrave.pictures import engraved, write_picture
from harmonizers.io.home import has_content
from harmonizers.io.parallel import in_processes
from harmonizers.music.version import Version
from survey import clips
from survey.models import Stimulus
from survey.stored_versions import version_of


class Picture(NamedTuple):
    name: str
    source: Version | Path  # to engrave, or an image


def make_pictures(pictures: Iterable[Picture]) -> None:
    folder = clips.folder()
    missing = [each for each in dict(pictures).items() if not has_content(folder / each[0])]
    in_processes(partial(write_picture, folder=folder), missing, "Engraving scores")


def score_of(
    stimulus: Stimulus, most_bars: int | None = None, read: Callable[[str], bytes] = clips.read
) -> bytes:
    """As a PNG file: its stored image, or else its notes engraved."""
    if stimulus.image:
        return read(stimulus.image)
    return engraved(version_of(stimulus), most_bars)
