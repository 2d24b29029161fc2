"""Working out a folder's layout: which name is the melody's, and which the system's."""

import re
from collections.abc import Collection
from functools import cache, partial
from pathlib import PurePosixPath
from statistics import fmean

from harmonizers.folder_scan.clip_grid import Candidate, Cell, ClipGrid, grid_of
from harmonizers.folder_scan.listing import Listing, Source, stem_of
from harmonizers.folder_scan.name_parts import UNNAMED, Pair, split_names
from harmonizers.folder_scan.spellings import one_spelling
from harmonizers.folder_scan.tune_clues import similarity

# The system of files that are named after their melody alone.
ORIGINAL = "original"
# The melody of files that are named after their systems alone, unless their folder has a name.
ONLY_MELODY = "tune"
BY_PEOPLE = re.compile(r"(?i)humans?|ground[ _-]?truth|gt|real|originals?|bach")
SYSTEM_WORDS = re.compile(
    rf"(?i)\b({BY_PEOPLE.pattern[4:]}|ours?|base(line)?|proposed|model|system|reference"
    r"|(in|out)puts?|generated|ablation|(bi)?lstm|rnn|hmm|transformer|vae|gan|gpt|diffusion)\b"
)
# Similarities. Two songs' accompaniments may be much alike, so just any track must be more so.
CLEAR_LEAD, SAME_TUNE, SAME_TRACK = 0.25, 0.4, 0.9


def detect_layout(listing: Listing, known_systems: Collection[str] = ()) -> ClipGrid:
    """`listing` holds only music. `known_systems`, if they occur, decide which name is which."""
    stems = {name: stem_of(name) for name in listing}
    split = split_names(sorted(set(stems.values())))
    pairs = {name: split.pairs[stem] for name, stem in stems.items() if stem in split.pairs}
    files = {pair: Source(name, listing[name]) for name, pair in pairs.items()}
    axis = _system_axis(files, known_systems)
    folders = {PurePosixPath(name).parent.name for name in listing}
    only_melody = (len(folders) == 1 and min(folders)) or ONLY_MELODY
    unnamed = "" if any(pair[1 - axis] for pair in files) else only_melody
    cells = {
        name: Cell(pair[1 - axis] or unnamed, pair[axis] or ORIGINAL)
        for name, pair in pairs.items()
    }
    candidates, notes = one_spelling(
        [
            Candidate(cell, Source(name, listing[name]), split.parts.get(stems[name], ""))
            for name, cell in cells.items()
        ],
        known_systems,
        ignoring_gaps=True,
    )
    candidates = [each for each in candidates if each.cell.melody]
    layout = split.form.format(*(("MELODY", "SYSTEM") if axis else ("SYSTEM", "MELODY")))
    layout = layout if any(pair[axis] for pair in files) else "MELODY"
    layout = "SYSTEM" if unnamed else layout
    layout += ", in several files that sound together" if split.parts else ""
    used = {candidate.source.name for candidate in candidates}
    grid = grid_of(layout, candidates, [name for name in listing if name not in used])
    if any(pair[axis] == UNNAMED for pair in files):
        grid.notes.append(
            f"Files whose name is just the melody's are taken as the system '{ORIGINAL}'."
        )
    grid.notes += notes
    return grid


def _system_axis(files: dict[Pair, Source], known: Collection[str]) -> int:
    """0 if the first name of each pair is the system's, and 1 if the second is."""
    names = [{pair[axis] for pair in files} for axis in (0, 1)]
    alike = cache(partial(similarity, files))

    def is_one_tune(axis: int) -> bool:
        return alike(axis).melodies > SAME_TUNE or alike(axis).any_tracks > SAME_TRACK

    for clue in (
        lambda axis: len(names[axis].intersection(known)),
        # Files that have one name each, and one tune, are named after their systems.
        lambda axis: names[1 - axis] == {UNNAMED} and is_one_tune(1 - axis),
        lambda axis: UNNAMED in names[axis],
        lambda axis: "melody" in names[axis],
        # Files that share their melody and differ in their system sound alike.
        lambda axis: alike(1 - axis).any_tracks - alike(axis).any_tracks > CLEAR_LEAD,
        lambda axis: alike(1 - axis).melodies - alike(axis).melodies > CLEAR_LEAD,
        lambda axis: fmean(map(_looks_like_a_system, names[axis])),
        lambda axis: -fmean(name.isdigit() for name in names[axis]),
    ):
        if (first := clue(0)) != (second := clue(1)):
            return int(second > first)
    return int(len(names[1]) <= len(names[0]))


def _looks_like_a_system(name: str) -> bool:
    return bool(SYSTEM_WORDS.search(re.sub(r"[_\d]", " ", name)))
