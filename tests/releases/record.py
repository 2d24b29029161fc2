"""Stores a small data folder made by this release: `python -m tests.releases.record`.

It holds every kind of stored data. `recorded_site` makes it, and `stored_kinds` reads it.
"""

import getpass
import io
import os
import shutil
import socket
import sys
import tempfile
from pathlib import Path
from zipfile import ZipFile, is_zipfile

from harmonizers.version import VERSION
from tests.servers import ROOT, manage

NOTICE = """A data folder for chordjury's tests. Its chords are model-labelled, and its German is
model-translated. Every answer is simulated, including those that are stored as a pilot's.
"""


def in_django(module, function, **environment):
    """What a function of this package prints. One process is much quicker than one a command."""
    script = f"from tests.releases.{module} import {function}; {function}()"
    environment |= {"CHORDJURY_HOSTS": "testserver", "DATABASE_URL": ""}
    return manage("shell", "-v0", "-c", script, **environment).stdout


def files_within(name, content):
    """Each file's name and bytes, with zips opened."""
    if not is_zipfile(io.BytesIO(content)):
        yield name, content
        return
    with ZipFile(io.BytesIO(content)) as packed:
        for member in packed.namelist():
            yield from files_within(f"{name}/{member}", packed.read(member))


def traces_of_this_computer(recording, folder):
    private = [folder, ROOT, Path.home(), sys.prefix, sys.base_prefix, f"{getpass.getuser()}@"]
    if len(host := socket.gethostname()) > 5:  # a shorter one occurs by chance
        private.append(host)
    return [
        (name, str(word))
        for name, content in files_within(recording.name, recording.read_bytes())
        for word in private
        if os.fsencode(word) in content
    ]


def record(folder):
    (home := folder / "home").mkdir()
    os.environ["CHORDJURY_HOME"] = str(home)
    os.chdir(home)
    in_django("recorded_site", "make")
    Path("expected.json").write_text(in_django("stored_kinds", "observe"))
    Path("README.txt").write_text(NOTICE)
    for unwanted in (*home.rglob("secret_key"), *home.rglob(".*.lock")):
        unwanted.unlink()
    recording = Path(shutil.make_archive(folder / VERSION, "zip", home))
    if traces := traces_of_this_computer(recording, folder):
        sys.exit(f"Nothing was stored, because these files name this computer: {traces}")
    shutil.move(recording, ROOT / "tests" / "releases" / recording.name)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        record(Path(scratch).resolve())
