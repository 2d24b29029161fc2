"""Working out a folder's layout: which name is the melody's, and which the system's."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import islice
from pathlib import Path
from statistics import fmean

from harmonizers.errors import InputError, some
from harmonizers.folder_scan.clip_grid import Candidate, Cell, ClipGrid, grid_of
from harmonizers.folder_scan.listing import Listing, Source, is_recording, suffix_of
from harmonizers.folder_scan.name_parts import UNNAMED, Pair, split_names
from harmonizers.formats.files import entries
from harmonizers.music.piece import top_line

# The system of files that are named after their melody alone.
ORIGINAL = "original"
# The melody of files that are named after their systems alone.
ONLY_MELODY = "tune"
BY_PEOPLE = re.compile(r"(?i)humans?|ground[ _-]?truth|gt|real|originals?|bach")
SYSTEM_WORDS = re.compile(
    rf"(?i)\b({BY_PEOPLE.pattern[4:]}|ours?|base(line)?|proposed|model|system|reference"
    r"|(in|out)puts?|generated|ablation|(bi)?lstm|rnn|hmm|transformer|vae|gan|gpt|diffusion)\b"
)
PAIRS_COMPARED = 4
CLEAR_LEAD, SAME_TUNE = 0.25, 0.4
UNDECIDED = float("nan")  # every comparison with it is false


def detect_layout(listing: Listing, known_systems: Collection[str] = ()) -> ClipGrid:
    """`listing` holds only music. `known_systems`, if they occur, decide which name is which."""
    stems = {name: name[: -len(suffix_of(name))] for name in listing}
    split = split_names(sorted(set(stems.values())))
    pairs = {name: split.pairs[stem] for name, stem in stems.items() if stem in split.pairs}
    files = {pair: (name, listing[name]) for name, pair in pairs.items()}
    axis = _system_axis(files, known_systems)
    unnamed = "" if any(pair[1 - axis] for pair in files) else ONLY_MELODY
    cells = {
        name: Cell(pair[1 - axis] or unnamed, pair[axis] or ORIGINAL)
        for name, pair in pairs.items()
    }
    spelling = _one_spelling(cells.values())
    candidates = [
        Candidate(
            cell._replace(system=spelling[cell.system]),
            Source(name, listing[name]),
            split.parts.get(stems[name], ""),
        )
        for name, cell in cells.items()
        if cell.melody
    ]
    layout = split.form.format(*(("MELODY", "SYSTEM") if axis else ("SYSTEM", "MELODY")))
    layout = layout if any(pair[axis] for pair in files) else "MELODY"
    layout += ", in several files that sound together" if split.parts else ""
    used = {candidate.source.name for candidate in candidates}
    grid = grid_of(layout, candidates, [name for name in listing if name not in used])
    if any(pair[axis] == UNNAMED for pair in files):
        grid.notes.append(f"Files that are named after their melody alone are '{ORIGINAL}'.")
    if merged := [name for name, kept in spelling.items() if name != kept]:
        grid.notes.append(f"Taken as another spelling of a system's name: {some(merged)}.")
    return grid


def _system_axis(files: dict[Pair, tuple[str, Path]], known: Collection[str]) -> int:
    """0 if the first name of each pair is the system's, and 1 if the second is."""
    names = [{pair[axis] for pair in files} for axis in (0, 1)]
    for clue in (
        lambda axis: len(names[axis].intersection(known)),
        # Files that have one name each, and one tune, are named after their systems.
        lambda axis: names[1 - axis] == {UNNAMED} and _similarity(files, 1 - axis) > SAME_TUNE,
        lambda axis: UNNAMED in names[axis],
        lambda axis: "melody" in names[axis],
        # Files that share their melody and differ in their system sound alike.
        lambda axis: _similarity(files, 1 - axis) - _similarity(files, axis) > CLEAR_LEAD,
        lambda axis: fmean(map(_looks_like_a_system, names[axis])),
        lambda axis: -fmean(name.isdigit() for name in names[axis]),
    ):
        if (first := clue(0)) != (second := clue(1)):
            return int(second > first)
    return int(len(names[1]) <= len(names[0]))


def _looks_like_a_system(name: str) -> bool:
    return bool(SYSTEM_WORDS.search(re.sub(r"[_\d]", " ", name)))


def _similarity(files: dict[Pair, tuple[str, Path]], shared: int) -> float:
    """The mean Jaccard similarity of the tunes in a few pairs of files that share a name."""
    groups = defaultdict(list)
    for pair, (name, path) in files.items():
        if not is_recording(name):
            groups[pair[shared]].append(path)
    couples = islice((each for each in groups.values() if len(each) > 1), PAIRS_COMPARED)
    outlines = [(_interval_ngrams(each[0]), _interval_ngrams(each[-1])) for each in couples]
    return fmean([len(a & b) / len(a | b) for a, b in outlines if a and b] or [UNDECIDED])


def _interval_ngrams(path: Path) -> set[Sequence[int]]:
    """A melody's runs of four intervals. Nothing if it is unreadable."""
    try:
        pitches = [note.pitch for note in top_line(next(entries(path)).read().notes)]
    except InputError:
        return set()
    return {tuple(p - pitches[at] for p in pitches[at : at + 5]) for at in range(len(pitches))}


def _one_spelling(cells: Iterable[Cell]) -> dict[str, str]:
    """Names that differ only in case and gaps are one system, unless a melody has both."""
    cells = set(cells)
    spellings = defaultdict(list)
    for system, _ in Counter(sorted(system for _, system in cells)).most_common():
        spellings[re.sub(r"[\s_-]", "", system.casefold())].append(system)
    kept: dict[str, str] = {}
    for names in spellings.values():
        melodies = [melody for melody, system in cells if system in names]
        never_meet = len(set(melodies)) == len(melodies)
        kept |= {name: names[0] if never_meet else name for name in names}
    return kept
