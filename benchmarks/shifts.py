"""How often misplaced chords are noticed, and how often chords in their place raise a false alarm.

The chords are the human ones of whole tunes, and those of POP909's sections.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from analysis.objective.written.shifts import better_shift
from benchmarks.support.measure import reference_data, report
from harmonizers.errors import InputError
from harmonizers.formats.files import entries
from harmonizers.music.chords import TimedChord
from harmonizers.music.meters import commonest
from harmonizers.music.passages import whole_version
from harmonizers.music.version import Version

MOST_TUNES = 400


def versions_in(files: list[Path]) -> Iterator[Version]:
    for entry in (entry for path in files for entry in entries(path)):
        try:
            version = whole_version(entry.read())
        except InputError:
            continue
        if version.melody and version.chords:
            yield version


def shifted(version: Version, quarters: float) -> Version:
    chords = [TimedChord(at + quarters, end + quarters, own) for at, end, own in version.chords]
    return replace(version, chords=chords)


def main() -> None:
    data = reference_data()
    for name, files in (
        ("Nottingham", sorted((data / "nottingham").rglob("*.abc"))),
        ("POP909's sections", [data / "pop909-sections.json.gz"]),
    ):
        versions = list(islice(versions_in(files), MOST_TUNES))
        alarms = sum(better_shift(version) is not None for version in versions)
        report(f"{name}: false alarms", f"{alarms} of {len(versions)}")
        for size in "bar", "beat":
            noticed = 0
            for version in versions:
                meter = commonest(version.bars)
                early = meter.quarters if size == "bar" else 4 / meter.unit
                shift = better_shift(shifted(version, -early))
                noticed += bool(shift and shift.offset)
            report(f"{name}: noticed a {size} early", f"{noticed} of {len(versions)}")


if __name__ == "__main__":
    main()
