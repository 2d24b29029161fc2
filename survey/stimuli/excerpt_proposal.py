"""The excerpt that new_study proposes where whole clips would make a long visit."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from statistics import mean
from typing import NamedTuple

from harmonizers.excerpt import Excerpt
from harmonizers.file_versions import read_versions
from harmonizers.folder_scan.clip_grid import Cell, ClipGrid
from harmonizers.folder_scan.listing import is_recording
from harmonizers.io.parallel import in_processes
from harmonizers.music.version import Version
from harmonizers.render.samples import clip_seconds
from harmonizers.voicings import written
from harmonizers.voicings.rule import Instruments
from survey.steps import visit_minutes
from survey.stimuli.excerpts import CutVersions, cut_notes
from survey.stimuli.selection import usable_melodies, with_files
from survey.studyfile.default_texts import with_default_wording
from survey.studyfile.schema import Protocol

LONG_CLIP_SECONDS = 40  # on average
MELODIES_READ = 12
AIM_SECONDS = 20
IN_BARS = [Excerpt("bars", 1, last) for last in (8, 4, 16)]
IN_SECONDS = Excerpt("seconds", 0, AIM_SECONDS)
Row = Mapping[Cell, Version]


class Proposal(NamedTuple):
    excerpt: Excerpt
    reason: str

    @property
    def lines(self) -> str:
        """For the end of the study file."""
        unit, first, last = self.excerpt
        comment = textwrap.indent(textwrap.fill(self.reason, 96), "# ")
        return f"\n{comment}\n{unit} = [{first}, {last}]  # delete this to play whole clips\n"


def propose_excerpt(protocol: Protocol, grid: ClipGrid) -> Proposal | None:
    """None if the clips are short, or a table gives excerpts. Only some melodies are read."""
    if grid.excerpts:
        return None
    melodies, systems = usable_melodies(protocol, grid), with_files(protocol, grid)
    read = melodies[:: math.ceil(len(melodies) / MELODIES_READ)]
    rows = voiced_rows(grid, read, systems)
    whole = [clip_seconds(version) for row in rows for version in row.values()]
    if not whole or mean(whole) <= LONG_CLIP_SECONDS:
        return None
    cells = {Cell(melody, system) for melody in melodies for system in systems}
    if any(is_recording(grid.files[cell][0].name) for cell in cells & grid.files.keys()):
        excerpt, seconds = IN_SECONDS, mean(min(each, AIM_SECONDS) for each in whole)
    else:
        lengths = {excerpt: _mean_seconds(rows, excerpt) for excerpt in IN_BARS}
        excerpt, seconds = min(lengths.items(), key=lambda x: abs(math.log(x[1] / AIM_SECONDS)))
    basis = f" (going by {len(read)} of the {len(melodies):,} melodies)" * (read != melodies)
    return Proposal(
        excerpt,
        f"Whole clips last {mean(whole):.0f} s on average{basis}, so a visit would take about "
        f"{_minutes(protocol, mean(whole))} minutes. Cut to {excerpt}, they last {seconds:.0f} s, "
        f"and a visit about {_minutes(protocol, seconds)} minutes.",
    )


def voiced_rows(grid: ClipGrid, melodies: Sequence[str], systems: Sequence[str]) -> list[Row]:
    """Without the files that cannot be read, which create_study names."""
    readable = grid.files.keys() - grid.faults.keys()
    jobs = [{x: grid.files[Cell(m, x)] for x in systems if (m, x) in readable} for m in melodies]
    return [
        {
            Cell(melody, system): each if each.recording else written.voice(each, Instruments())
            for system, each in found.versions.items()
        }
        for melody, found in zip(
            melodies, in_processes(read_versions, jobs, "Measuring clips"), strict=True
        )
    ]


def _mean_seconds(rows: Sequence[Row], excerpt: Excerpt) -> float:
    whole = {cell: version for row in rows for cell, version in row.items()}
    cut = CutVersions(dict(whole), dict(whole))
    for row in rows:
        cut_notes(list(row), excerpt, cut)
    return mean(map(clip_seconds, cut.voiced.values()))


def _minutes(protocol: Protocol, mean_seconds: float) -> int:
    least, _ = visit_minutes(with_default_wording(protocol), mean_seconds)
    return least
