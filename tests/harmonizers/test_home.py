import errno

import pytest

from harmonizers.errors import InputError
from harmonizers.io.home import atomic_write


def test_a_failed_write_keeps_the_old_file_and_names_it(tmp_path):
    path = tmp_path / "corpus.json"
    path.write_text("old")
    with pytest.raises(OSError, match="No space") as failure, atomic_write(path) as scratch:
        scratch.write_text("half of the ne")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert failure.value.filename == str(path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_folder_is_never_replaced(tmp_path):
    with pytest.raises(InputError, match="is a folder"), atomic_write(tmp_path):
        pass
