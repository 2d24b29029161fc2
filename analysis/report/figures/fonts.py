"""Fonts of this computer for the letters that matplotlib's own font lacks, such as Chinese ones.

Matplotlib's list of fonts is not used: it is made once, and misses any that is installed later.
"""

import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cache
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from matplotlib import font_manager, get_data_path
from matplotlib.ft2font import FaceFlags, FT2Font

from analysis.report.figures.truetype import has_cff_outlines, write_truetype
from harmonizers.errors import some

USUAL = "DejaVu Sans"
USUAL_FILES = ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf")
# How the files of plain sans-serif fonts begin on Linux, macOS and Windows. Any other comes later.
PREFERRED = (
    *("notosanscjk-regular", "hiragino sans gb", "applesdgothicneo", "arial unicode"),
    *("msyh.", "yugothr", "malgun.", "nirmala.", "leelawui", "segoeui.", "notosans"),
)
PLACEHOLDERS = ("lastresort", "adobeblank")  # these have a box or a blank for every letter
NO_EMBEDDING = 0x2  # in the OS/2 table's fsType
_numbers = count()


def families_for(text: str) -> list[str]:
    """The font families that together draw `text`."""
    letters = defaultdict(set)
    for letter in _unusual(text):
        if file := _file_with(letter):
            letters[file].add(letter)
    return [USUAL, *(_family(file, frozenset(letters[file])) for file in sorted(letters))]


def is_unusual(text: str) -> bool:
    return bool(_unusual(text))


def can_draw(text: str) -> bool:
    return all(map(_file_with, _unusual(text)))


def advice(undrawn: Collection[str]) -> Iterator[str]:
    """A note on the texts that `can_draw` refused."""
    if undrawn:
        texts = sorted({" ".join(text.split()) for text in undrawn})
        yield (
            f"This computer has no font for some letters of {some(texts)}, so "
            "the figures show boxes in their place. Install a font that has them, such as one of "
            "the Noto fonts, and run this again, or give the system another printed name."
        )


def _unusual(text: str) -> set[str]:
    """Line breaks, and format characters such as joiners, are not drawn."""
    letters = set(text) - _usual_letters() - {"\n"}
    return {letter for letter in letters if unicodedata.category(letter) != "Cf"}


@cache
def _usual_letters() -> set[str]:
    files = (Path(get_data_path(), "fonts", "ttf", name) for name in USUAL_FILES)
    regular, bold = (FT2Font(str(file)).get_charmap().keys() for file in files)
    return set(map(chr, regular & bold))


@cache
def _file_with(letter: str) -> str | None:
    if unicodedata.category(letter) == "Cc":
        return None
    for file in _installed():
        if (font := _opened(file)) and font.get_char_index(ord(letter)):
            return file
    return None


@cache
def _installed() -> list[str]:
    def place(file: str) -> tuple[int, bool, str]:
        name = Path(file).name.lower()
        ranks = (rank for rank, start in enumerate(PREFERRED) if name.startswith(start))
        return next(ranks, len(PREFERRED)), "regular" not in name, name

    files = sorted(font_manager.findSystemFonts(), key=place)
    return [file for file in files if not Path(file).name.lower().startswith(PLACEHOLDERS)]


def _opened(file: str) -> FT2Font | None:
    """None unless it has outlines that may be embedded. Not cached, as each holds a file open."""
    try:
        font = FT2Font(file)
    except (OSError, RuntimeError):
        return None
    terms = font.get_sfnt_table("OS/2")
    is_barred = terms is not None and terms["fsType"] & 0xF == NO_EMBEDDING
    has_outlines = FaceFlags.SCALABLE in font.face_flags and FaceFlags.COLOR not in font.face_flags
    return font if has_outlines and not is_barred else None


@cache
def _family(file: str, letters: frozenset[str]) -> str:
    """Makes the font known to matplotlib, for bold text too."""
    name = f"chordjury-{next(_numbers)}"
    if has_cff_outlines(file):
        copy = Path(_scratch().name, f"{name}.ttf")
        write_truetype(file, letters, copy)
        file = str(copy)
    for weight in (400, 700):
        entry = font_manager.FontEntry(fname=file, name=name, weight=weight, size="scalable")
        font_manager.fontManager.ttflist.append(entry)
    return name


@cache
def _scratch() -> TemporaryDirectory[str]:
    """It lasts as long as the process. Windows cannot remove a font that is still open."""
    return TemporaryDirectory(prefix="chordjury-fonts-", ignore_cleanup_errors=True)
