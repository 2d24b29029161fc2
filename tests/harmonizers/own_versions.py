"""A file as a study reads and voices it."""

from harmonizers.file_versions import read_versions
from harmonizers.folder_scan.listing import Source
from harmonizers.voicings import voicings
from harmonizers.voicings.rule import Instruments


def voiced(version, voicing="written"):
    return version if version.recording else voicings()[voicing].voice(version, Instruments())


def read(*paths, voicing="written"):
    found = read_versions({"ours": [Source(path.name, path) for path in paths]})
    assert not found.faults
    return voiced(found.versions["ours"], voicing)


def parts_of(version):
    return [part.notes for part in version.all_parts]


def abc(tmp_path, music, meter="3/4"):
    (path := tmp_path / "a.abc").write_text(f"X:1\nT:SecretNet\nM:{meter}\nL:1/4\nK:C\n{music}\n")
    return path
