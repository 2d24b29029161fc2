"""What a PDF holds, as Poppler's programs read it."""

import re
import subprocess
import zlib
from html import unescape
from itertools import combinations

from tests.lacking import program

WORD = re.compile(r'<word xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)</word>')


def _read(pdf, name, *arguments):
    """Poppler complains on stderr of a font that is not what the PDF says it is."""
    done = subprocess.run([program(name), *arguments], input=pdf, capture_output=True, check=True)
    assert done.stderr == b""
    return done.stdout


def fonts_in(pdf):
    """Their names. Each must be embedded TrueType, and so no Type 3."""
    rows = _read(pdf, "pdffonts", "-").decode().splitlines()[2:]
    assert rows and all(re.search(r"CID TrueType +Identity-H +yes yes yes", row) for row in rows)
    return {row.split()[0].partition("+")[2] for row in rows}


def type_sizes(pdf):
    streams = re.findall(rb"stream\n(.*?)\nendstream", pdf, re.DOTALL)
    content = b"".join(zlib.decompress(x) for x in streams if x.startswith(b"x"))
    return {float(size) for size in re.findall(rb"/F\S+ ([\d.]+) Tf", content)}


def millimetres(pdf):
    (box,) = re.findall(rb"/MediaBox \[ 0 0 (\S+) (\S+) \]", pdf)
    return tuple(float(points) * 25.4 / 72 for points in box)


def is_grey(pdf):
    pixels = _read(pdf, "pdftoppm", "-r", "40", "-").split(b"\n", 3)[3]
    return pixels[0::3] == pixels[1::3] == pixels[2::3]


def text_in(pdf):
    """Its words, of which none may leave the page or touch another."""
    found = WORD.findall(_read(pdf, "pdftotext", "-bbox", "-enc", "UTF-8", "-", "-").decode())
    boxes = [tuple(map(float, box)) for *box, _ in found]
    width, height = (size * 72 / 25.4 for size in millimetres(pdf))
    assert all(x >= 0 and y >= 0 and width >= X and height >= Y for x, y, X, Y in boxes)
    # A box is 1.5 points higher than its letters.
    for a, b in combinations(boxes, 2):
        assert min(a[2], b[2]) - max(a[0], b[0]) < 0.1 or min(a[3], b[3]) - max(a[1], b[1]) < 1
    return " ".join(unescape(word) for *_, word in found)
