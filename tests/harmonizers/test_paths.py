"""Windows' rules, imitated."""

from pathlib import Path

import pytest

from harmonizers.errors import InputError
from harmonizers.io import home as home_module
from harmonizers.io import paths
from harmonizers.io.home import atomic_write

REFUSED = ["CON", "aux.mid", "com1.a.b", "nul .txt", "a.", "a ", "my:Model", "why?.mid", "a/b"]


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(paths, "ON_WINDOWS", True)
    monkeypatch.setattr(home_module, "WAITS_FOR_AN_OPEN_FILE", (0, 0))


def test_portable_names_are_allowed_short_distinct_and_keep_their_suffix():
    names = [*REFUSED, "why*.mid", "", "曲" * 90 + ".mid", "曲" * 91 + ".mid"]
    made = list(map(paths.portable_name, names))
    assert len(set(made)) == len(names)
    assert all(len(name.encode()) <= 100 and not paths.is_reserved(name) for name in made)
    assert made[-1].endswith(".mid")
    assert all(paths.portable_name(name) == name for name in ("conga.mid", "Étude 1.mid", "com10"))


def test_an_archive_is_unpacked_where_paths_may_be_long(windows):
    assert paths.without_length_limit(r"C:\Temp") == r"\\?\C:\Temp"
    assert paths.without_length_limit(r"\\host\share") == r"\\?\UNC\host\share"
    assert paths.without_length_limit(r"\\?\C:\Temp") == r"\\?\C:\Temp"


@pytest.mark.parametrize("path", ["aux/corpus.json", "systems/con.safetensors", "songs./a.json"])
def test_a_reserved_name_is_explained(windows, tmp_path, path):
    with pytest.raises(InputError, match="Windows does not allow"), atomic_write(tmp_path / path):
        pass


def test_a_long_path_is_explained(windows, tmp_path):
    with pytest.raises(InputError, match="too long"), atomic_write(tmp_path / ("a" * 240)):
        raise FileNotFoundError


def test_an_open_file_is_waited_for_and_then_named(windows, tmp_path, monkeypatch):
    def replace_unless_open(scratch, path):
        if next(is_open):
            raise PermissionError
        replace(scratch, path)

    replace, is_open = Path.replace, iter([True, False, True, True, True])
    monkeypatch.setattr(Path, "replace", replace_unless_open)
    with atomic_write(tmp_path / "a.csv") as scratch:
        scratch.write_text("first")
    with (
        pytest.raises(InputError, match="open in another"),
        atomic_write(tmp_path / "a.csv") as new,
    ):
        new.write_text("second")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["first"]
