"""What any release has stored opens whole in this one."""

import json
import shutil
from pathlib import Path
from unittest.mock import ANY

import pytest

from harmonizers.version import VERSION
from tests.lacking import need_torch
from tests.releases.record import in_django

RELEASES = sorted(Path(__file__).parent.glob("*.zip"))
# The models that have no rows in this release's recording, and why.
NOT_RECORDED = {
    "HeadphoneRound": "Its seven clips of lossless stereo noise would make the recording large.",
}


def as_far_as_known(found, expected):
    """`found` without the keys that later releases have added."""
    if expected is ANY:
        return ANY
    if isinstance(expected, dict):
        return {key: as_far_as_known(found[key], value) for key, value in expected.items()}
    if isinstance(expected, list):
        return [as_far_as_known(*pair) for pair in zip(found, expected, strict=True)]
    return pytest.approx(found) if isinstance(found, float) else found


def test_this_release_has_a_stored_folder():
    assert VERSION in [release.stem for release in RELEASES]


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_a_stored_folder_opens_whole_and_its_studies_go_on(release, home, monkeypatch):
    need_torch()
    shutil.unpack_archive(release, home)
    monkeypatch.chdir(home)
    expected = json.loads((home / "expected.json").read_text())
    if release.stem == "1.0.0":  # It let the models play in the padding of the tune's first bar.
        expected["chords"] = {x: ["N.C.", *chords[1:]] for x, chords in expected["chords"].items()}

    found, without_rows = map(json.loads, in_django("going_on", "use_everything").splitlines())
    assert as_far_as_known(found, expected) == expected
    assert len(expected["participants"]) > 6
    if release.stem == VERSION:
        assert set(without_rows) == NOT_RECORDED.keys()
    if "saved_pilot" in expected:
        restored = in_django("going_on", "restore_the_backup", CHORDJURY_HOME=home.with_name("new"))
        assert as_far_as_known(json.loads(restored), found["saved_pilot"]) == found["saved_pilot"]
