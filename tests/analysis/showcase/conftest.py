import io
from html import unescape

import pytest
from django.core.management import call_command
from django.utils.html import strip_tags
from PIL import Image


@pytest.fixture
def quick_scores(monkeypatch):
    """Engraving takes a quarter of a second for each clip."""
    png = io.BytesIO()
    Image.new("L", (1200, 300), "white").save(png, "PNG")
    monkeypatch.setattr("analysis.showcase.notation.engraved", lambda version: png.getvalue())


class Site:
    def __init__(self, folder, said):
        self.folder, self.said = folder, said
        self.html = (folder / "index.html").read_text("utf-8")
        self.text = " ".join(unescape(strip_tags(self.html.split("</head>")[1])).split())
        self.files = {
            path.relative_to(folder).as_posix(): path.read_bytes()
            for path in folder.rglob("*")
            if path.is_file()
        }


@pytest.fixture
def export(db, tmp_path, capsys):
    def export(*options, slug="pilot"):
        capsys.readouterr()
        call_command("export_showcase", slug, "--out", tmp_path / "site", *options)
        return Site(tmp_path / "site", "".join(capsys.readouterr()))

    return export
