import pytest

from harmonizers.music.piece import Choices
from tests.harmonizers.formats.reading import read_lead_sheet


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as a user's file, whose name says nothing of its format."""

    def read(content, key=None, **choices):
        path = tmp_path / "tune"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_lead_sheet(path, key, Choices(**choices))

    return read
