"""A TrueType copy of a few letters of a font with CFF outlines, as most CJK fonts have.

Matplotlib embeds every font as TrueType, so with CFF outlines it writes a PDF that is not valid.
"""

import io
from collections.abc import Collection
from functools import cache
from pathlib import Path

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTCollection, TTFont

MOST_ERROR = 1  # of a converted curve, in font units


def has_cff_outlines(file: str) -> bool:
    with TTFont(file, fontNumber=0, lazy=True) as font:
        return "glyf" not in font


def write_truetype(file: str, letters: Collection[str], target: Path) -> None:
    font = _font_in(file)
    outlines, names = font.getGlyphSet(), font.getBestCmap()
    cmap = {code: names[code] for code in sorted(map(ord, letters)) if code in names}
    glyphs, metrics = {}, {}
    for name in dict.fromkeys([".notdef", *cmap.values()]):
        pen = TTGlyphPen(None)
        outlines[name].draw(Cu2QuPen(pen, MOST_ERROR, reverse_direction=True))
        glyphs[name] = glyph = pen.glyph()
        glyph.recalcBounds(None)
        metrics[name] = outlines[name].width, glyph.xMin

    size, title = font["head"].unitsPerEm, font["name"].getDebugName(6)
    # Those of a Latin font, so that a line with such letters is no higher than the others.
    ascent, descent = round(0.8 * size), round(-0.2 * size)
    copy = FontBuilder(size)
    copy.updateHead(created=font["head"].created, modified=font["head"].modified)
    copy.setupGlyphOrder(list(glyphs))
    copy.setupCharacterMap(cmap)
    copy.setupGlyf(glyphs)
    copy.setupHorizontalMetrics(metrics)
    copy.setupHorizontalHeader(ascent=ascent, descent=descent)
    copy.setupNameTable({"familyName": title, "styleName": "Regular", "psName": title})
    copy.setupOS2(sTypoAscender=ascent, sTypoDescender=descent, fsType=0)
    copy.setupPost()
    copy.save(target)


@cache
def _font_in(file: str) -> TTFont:
    """Of a collection for several countries, the one for simplified Chinese, or else the first."""
    content = Path(file).read_bytes()
    if not content.startswith(b"ttcf"):
        return TTFont(io.BytesIO(content), lazy=True)
    fonts = TTCollection(io.BytesIO(content), lazy=True).fonts
    return next((x for x in fonts if x["name"].getBestFamilyName().endswith(" SC")), fonts[0])
