"""The 80/10/10 split by song, which keeps a song's copies together."""

import hashlib
from collections.abc import Hashable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from harmonizers.music.leadsheet import LeadSheet, Note

# Two pieces that share this many melodic intervals in a row, in any key, are one song,
# unless the run merely circles a few pitches.
SHARED_INTERVALS = 18
FEWEST_PITCHES = 5
SPLIT_BY_TENTH = ("train",) * 8 + ("validation", "test")


class Member(NamedTuple):
    """A piece that gave excerpts. `split` is empty unless its file chose one."""

    song: str
    split: str
    marks: Sequence[Hashable]


def member(song: str, split: str, line: Sequence[Note], excerpts: Sequence[LeadSheet]) -> Member:
    """Reduce a piece to the marks by which its copies are known."""
    contours = (contour(sheet.melody.notes) for sheet in excerpts)
    return Member(song, split, (*set(_runs(line)), *contours))


def contour(notes: Sequence[Note]) -> int:
    """A hash of onsets and pitches, whatever the key and the octave."""
    return stable_hash(str([(note.onset, note.pitch - notes[0].pitch) for note in notes]))


def families(members: Sequence[Member]) -> list[str]:
    """For each member, the first name in the alphabet among the songs joined to it by marks."""
    parents = {member.song: member.song for member in members}

    def root(song: str) -> str:
        while parents[song] != song:
            parents[song] = parents[parents[song]]
            song = parents[song]
        return song

    owners: dict[Hashable, str] = {}
    for song, _, marks in members:
        for other in {owners.setdefault(mark, song) for mark in marks}:
            first, second = sorted((root(song), root(other)))
            parents[second] = first
    return [root(member.song) for member in members]


def choose_splits(members: Sequence[Member], family_names: Sequence[str]) -> list[str]:
    """A file's own split wins and draws its copies along; the rest go by a hash of the name."""
    given = {name: m.split for m, name in zip(members, family_names, strict=True) if m.split}
    free = sorted(set(family_names) - given.keys(), key=stable_hash)
    chosen = {name: SPLIT_BY_TENTH[stable_hash(name) % 10] for name in free} | given
    # The hash may leave a split of a small corpus empty. Fill it from the largest.
    for wanted in ("train", "test", "validation"):
        if wanted not in chosen.values():
            groups = ([name for name in free if chosen[name] == s] for s in SPLIT_BY_TENTH[-3:])
            if len(largest := max(groups, key=len)) > (0 if wanted == "train" else 1):
                chosen[largest[0]] = wanted
    return [m.split or chosen[name] for m, name in zip(members, family_names, strict=True)]


def stable_hash(text: str) -> int:
    return int.from_bytes(hashlib.sha256(text.encode(errors="replace")).digest()[:8])


def _runs(line: Sequence[Note]) -> Iterator[bytes]:
    """Repeated notes count once, because verses and arrangements differ in them."""
    pitches = [pitch for pitch, _ in groupby(note.pitch for note in line)]
    intervals = bytes((after - before) % 256 for before, after in pairwise(pitches))
    for start in range(len(intervals) - SHARED_INTERVALS + 1):
        if len(set(pitches[start : start + SHARED_INTERVALS + 1])) >= FEWEST_PITCHES:
            yield intervals[start : start + SHARED_INTERVALS]
