import io
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image, PngImagePlugin

from harmonizers.engrave import pictures
from harmonizers.errors import InputError
from harmonizers.formats.musicxml import score
from harmonizers.formats.musicxml.writer import score_xml
from harmonizers.music.piece import Choices
from tests.harmonizers.own_versions import abc, parts_of, read


@pytest.mark.parametrize(
    ("music", "meter"),
    [
        ("^f>g (3abc' _b-|b/4c/4d/2 z =b|]", "3/4"),
        ("c3/2 d/e/f/|g/a c'3/2-|c'3|]", "6/8"),
        ("c/ d e/ [CEG]2 z|c5|]", "5/4"),
    ],
)
def test_the_score_holds_the_notes_that_are_played(tmp_path, music, meter):
    played = read(abc(tmp_path, music, meter))
    written = score_xml(played)
    [voice] = score.read(written, "", Choices(every_voice=True)).voices
    assert np.allclose(sorted(voice.notes), parts_of(played)[0])
    assert not list(ElementTree.fromstring(written).iter("work-title"))


def test_the_accidentals_of_chord_symbols_are_drawn(tmp_path, monkeypatch):
    drawn, draw = [], pictures.resvg_py.svg_to_bytes

    def noted(svg, **options):
        drawn.append(svg)
        return draw(svg, **options)

    monkeypatch.setattr(pictures.resvg_py, "svg_to_bytes", noted)
    pictures.engraved(read(abc(tmp_path, '"Bb"d "F#m7b5"ce|]')))
    assert [sign for sign in drawn[0] if not sign.isascii()] == list("♭♯♭")


def test_a_supplied_image_keeps_its_pixels_and_nothing_else(tmp_path):
    tags = PngImagePlugin.PngInfo()
    tags.add_text("Author", "SecretNet")
    Image.new("RGBA", (2400, 100), (0, 0, 0, 0)).save(tmp_path / "a.png", pnginfo=tags)
    svg = '<svg xmlns="http://www.w3.org/2000/svg" width="240" height="10">{}</svg>'
    (tmp_path / "a.svg").write_text(svg.format("<script>SecretNet()</script>"))
    for name in ("a.png", "a.svg"):
        image = Image.open(io.BytesIO(png := pictures.supplied(tmp_path / name)))
        assert (image.format, image.size, image.getpixel((0, 0))) == ("PNG", (1200, 50), (255,) * 3)
        assert b"Secret" not in png
    (tmp_path / "a.svg").write_text(svg.format('<image href="a.png"/>'))
    with pytest.raises(InputError, match="refers to other files"):
        pictures.supplied(tmp_path / "a.svg")
