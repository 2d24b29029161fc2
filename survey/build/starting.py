"""From a folder of outputs to a study file on disk that is known to be valid."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from django.utils.text import slugify

from harmonizers.errors import InputError, counted
from harmonizers.finding.stimuli import found
from harmonizers.io.home import whole_file
from survey.build.choosing import protocol_for
from survey.build.drafting import draft_study_file, draft_table
from survey.studyfile.parsing import StudyFile


class Draft(NamedTuple):
    path: Path
    summary: str


def start_study(
    source: str, task: str, out: Path | None, with_table: bool, show: Callable[[str], None]
) -> Draft:
    """The grid is shown first, since it explains whatever goes wrong after that."""
    place = Path(source).expanduser().absolute()
    named = Path(re.split(r"[{*]", os.path.normpath(place))[0])
    path = out or Path(f"{slugify(named.stem) or 'study'}.toml")
    table, stimuli = path.with_suffix(".csv"), _relative(place, path.parent)
    for each in (path, table) if with_table else (path,):
        if each.exists():
            raise InputError(f"{each} exists, and is left as it is. Choose another with --out.")
    if with_table and not place.is_dir():
        raise InputError("--table lists the files of a folder. Unpack a zip, and name its folder.")
    with found(source, Path()) as grid:
        faults = [f"{name}: {cause}." for name, cause in grid.faults.values()]
        show("\n".join([f"Layout: {grid.layout}", "", *grid.lines(), "", *grid.notes, *faults]))
    text = draft_study_file(grid, path.name, table.name if with_table else stimuli, task)
    protocol = protocol_for(StudyFile(text, str(path)), grid)
    if with_table:
        with whole_file(table) as scratch:
            scratch.write_text(draft_table(grid, stimuli), "utf-8-sig", newline="")
    with whole_file(path) as scratch:
        scratch.write_text(text, "utf-8")
    melodies = counted(protocol.melodies, "melody", "melodies")
    return Draft(path, f"{melodies} in the versions {', '.join(protocol.systems)}")


def _relative(place: Path, folder: Path) -> str:
    """Relative where the two lie near each other, so that they can be moved together."""
    try:
        relative = Path(os.path.relpath(place.resolve(), folder.resolve()))
    except ValueError:  # on another drive
        return place.as_posix()
    return (relative if relative.parts.count("..") < 2 else place.resolve()).as_posix()
