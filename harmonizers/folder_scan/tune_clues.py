"""How alike the tunes of a folder's files are, which shows whose names are the melodies'."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations, islice
from statistics import fmean
from typing import NamedTuple

from harmonizers.errors import InputError
from harmonizers.folder_scan.listing import Source, is_recording
from harmonizers.folder_scan.name_parts import Pair
from harmonizers.formats.performance import read_performance
from harmonizers.music.parts import DRUMS
from harmonizers.music.piece import top_line

GROUPS_COMPARED = 4
UNDECIDED = float("nan")  # every comparison with it is false

Outline = set[Sequence[int]]


class Similarity(NamedTuple):
    """From 0 to 1: of the tracks that look like the melody, and of the two most alike."""

    melodies: float
    any_tracks: float


def similarity(files: Mapping[Pair, Source], shared: int) -> Similarity:
    """The mean over a few groups of files that share the name at this place of their pairs."""
    groups = defaultdict(list)
    for pair, source in files.items():
        if not is_recording(source.name):
            groups[pair[shared]].append(source)
    melodies, any_tracks = [], []
    for group in islice((each for each in groups.values() if len(each) > 1), GROUPS_COMPARED):
        # Three files, since one of them may hold only chords.
        read = map(_outlines, dict.fromkeys([group[0], group[len(group) // 2], group[-1]]))
        if couples := list(combinations(filter(None, read), 2)):
            melodies.append(max(_jaccard(one[0], other[0]) for one, other in couples))
            any_tracks.append(max(_jaccard(a, b) for x, y in couples for a in x for b in y))
    return Similarity(fmean(melodies or [UNDECIDED]), fmean(any_tracks or [UNDECIDED]))


def _jaccard(one: Outline, other: Outline) -> float:
    return len(one & other) / len(one | other)


def _outlines(source: Source) -> list[Outline]:
    """Each track's runs of four intervals, the melody's first. Empty for an unreadable file."""
    try:
        parts = read_performance(source.path).parts
    except InputError:
        return []
    lines = ([x.pitch for x in top_line(part.notes)] for part in parts if part.role != DRUMS)
    return [
        {tuple(pitch - line[at] for pitch in line[at : at + 5]) for at in range(len(line))}
        for line in lines
        if line
    ]
