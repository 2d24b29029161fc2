"""Scores as pictures. Engraved or supplied, each becomes a plain PNG that holds only pixels."""

import hashlib
import io
import re
import warnings
from importlib.util import find_spec
from pathlib import Path

import resvg_py
import verovio
from PIL import Image, ImageOps

from harmonizers.errors import InputError
from harmonizers.formats.musicxml.writer import score_xml
from harmonizers.io.home import write_file
from harmonizers.io.text import MEGABYTE, decode
from harmonizers.music.version import Version

# Raise this with any change to how a picture looks.
RECIPE_VERSION = 2
WIDTH = 1200
MOST_BYTES, MOST_PIXELS = 50 * MEGABYTE, 50_000_000
# Narrow enough that a phone shows readable notes.
PAGE = {"pageWidth": 940, "pageHeight": 20_000, "adjustPageHeight": True}
MARGINS = {f"pageMargin{side}": 20 for side in ("Top", "Bottom", "Right")} | {"pageMarginLeft": 40}
PLAIN = {"header": "none", "footer": "none", "smuflTextFont": "none", "xmlIdSeed": 1}
SPACING = {"spacingStaff": 7, "spacingSystem": 6, "spacingLinear": 0.2, "minLastJustification": 0.5}
# Thinner lines fade when a phone scales the picture down.
LINES = {"staffLineWidth": 0.25, "ledgerLineThickness": 0.35, "stemWidth": 0.25}
GREYS = 16
# Verovio writes the accidentals of chord symbols in a font of its own, which resvg cannot load.
TEXT_ACCIDENTALS = str.maketrans({0xEA64: "\u266d", 0xEA66: "\u266f"})
OUTSIDE_FILE = re.compile(r"""href\s*=\s*["'](?!#|data:image/(png|jpeg))|<!ENTITY""")


def picture_name(content: bytes) -> str:
    """Of the picture that is made from this stored version or image file."""
    return f"{hashlib.sha256(b'picture %d ' % RECIPE_VERSION + content).hexdigest()[:32]}.png"


def write_picture(picture: tuple[str, Version | Path], folder: Path) -> None:
    """`picture` is a name, with the version to engrave or the image to take."""
    name, source = picture
    if isinstance(source, Path):
        png = supplied(source)
    elif source.recording:  # a reference has no notes to show
        png = _png(Image.new("L", (WIDTH, 1), "white"))
    else:
        png = engraved(source)
    write_file(folder / name, png)


def engraved(version: Version, most_bars: int | None = None) -> bytes:
    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit(False)
    # The default path holds only for the thread that imported Verovio.
    toolkit.setResourcePath(str(Path(verovio.__file__).with_name("data")))
    toolkit.setOptions(PAGE | MARGINS | PLAIN | SPACING | LINES)
    if not toolkit.loadData(score_xml(version, most_bars)):
        raise InputError("its score cannot be engraved; supply an image of it")
    numbers = range(1, toolkit.getPageCount() + 1)
    pages = [_drawn(_in_one_font(toolkit.renderToSVG(number))).convert("L") for number in numbers]
    whole, top = Image.new("L", (WIDTH, sum(page.height for page in pages))), 0
    for page in pages:
        whole.paste(page, (0, top))
        top += page.height
    # Few greys make a file a third the size.
    indexed = whole.point(lambda grey: round(grey * (GREYS - 1) / 255))
    indexed.putpalette([grey * 255 // (GREYS - 1) for grey in range(GREYS) for _ in "RGB"])
    return _png(indexed)


def supplied(path: Path) -> bytes:
    """PNG, JPEG, GIF, WebP or SVG, upright, on white, and no wider than an engraved score."""
    try:
        if path.stat().st_size > MOST_BYTES:
            raise InputError(f"it is larger than the limit of {MOST_BYTES // MEGABYTE} MB")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror})") from error
    try:
        image = _vector(decode(content)) if path.suffix.lower() == ".svg" else _raster(content)
    except InputError:
        raise
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise InputError("it is damaged, or not a PNG, JPEG, GIF, WebP or SVG image") from error
    image.thumbnail((WIDTH, MOST_PIXELS // WIDTH))
    white = Image.new("RGB", image.size, "white")
    white.paste(image, mask=image)
    return _png(white)


def _raster(content: bytes) -> Image.Image:
    with warnings.catch_warnings(action="ignore"):  # about its size, which we limit ourselves
        image = Image.open(io.BytesIO(content), formats=("PNG", "JPEG", "GIF", "WEBP"))
    _check_pixels(image.width * image.height)
    return ImageOps.exif_transpose(image).convert("RGBA")


def _vector(svg: str) -> Image.Image:
    if OUTSIDE_FILE.search(svg):
        raise InputError("it refers to other files or entities; save it as PNG")
    height = MOST_PIXELS // WIDTH
    png = resvg_py.svg_to_bytes(svg, width=WIDTH, height=height, dpi=96, font_files=[_font()])
    return _raster(bytes(png))


def _check_pixels(pixels: int) -> None:
    if pixels > MOST_PIXELS:
        raise InputError(f"it has more than the limit of {MOST_PIXELS // 10**6} million pixels")


def _in_one_font(svg: str) -> str:
    svg = re.sub(r'font-family="Leipzig" font-size="\d+px"', 'font-size="405px"', svg)
    svg = svg.translate(TEXT_ACCIDENTALS)
    return re.sub('font-family="[^"]*"', 'font-family="STIXGeneral"', svg)


def _drawn(svg: str) -> Image.Image:
    png = resvg_py.svg_to_bytes(
        svg, background="white", width=WIDTH, skip_system_fonts=True, font_files=[_font()]
    )
    return Image.open(io.BytesIO(bytes(png)))


def _font() -> str:
    """Matplotlib's, which is as wide as the Times that Verovio leaves room for."""
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    return str(Path(spec.origin).with_name("mpl-data") / "fonts" / "ttf" / "STIXGeneral.ttf")


def _png(image: Image.Image) -> bytes:
    file = io.BytesIO()
    image.save(file, "PNG")
    return file.getvalue()
