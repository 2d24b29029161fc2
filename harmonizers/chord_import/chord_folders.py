"""A folder of MIDI, MusicXML or ABC files, each named by its melody."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from harmonizers.chord_import.chord_scores import chords_in
from harmonizers.errors import InputError, first_lines, some
from harmonizers.formats import MIDI_SUFFIXES, MUSICXML_SUFFIXES
from harmonizers.formats.files import entries
from harmonizers.io.progress import note, track
from harmonizers.io.text import printable
from harmonizers.music.leadsheet import LeadSheet
from harmonizers.music.piece import Choices, Entry
from harmonizers.music.version import Version

SCORE_SUFFIXES = (*MUSICXML_SUFFIXES, ".abc", *MIDI_SUFFIXES)
EVERY_VOICE = Choices(every_voice=True)
MOST_FILES = 100_000


class ScoreFile(NamedTuple):
    path: Path
    entry: Entry | None = None  # one tune among those of an ABC file


def is_score(path: Path) -> bool:
    return path.suffix.lower() in SCORE_SUFFIXES


def files_in(folder: Path) -> list[Path]:
    """With those in its folders, but without hidden ones, such as macOS adds."""
    found = []
    for count, path in enumerate(folder.rglob("*")):
        if count >= MOST_FILES:
            raise InputError(
                f"{folder}: more than the limit of {MOST_FILES:,} files. Name a smaller folder."
            )
        parts = path.relative_to(folder).parts
        if path.is_file() and not any(part.startswith((".", "__MACOSX")) for part in parts):
            found.append(path)
    return sorted(found)


def by_melody(paths: Sequence[Path], ids: Sequence[str], source: Path) -> dict[str, ScoreFile]:
    """Each file under its melody's id, or under its own name if it names none."""
    known = {each.casefold(): each for each in ids}
    ranked: dict[str, list[tuple[tuple[bool, bool], ScoreFile]]] = defaultdict(list)
    for name, file in _named(paths, known):
        melody = known.get(name.casefold()) or _id_within(name, known) or name
        # A name that is just the id comes first, and then notation, which may hold symbols.
        rank = name.casefold() not in known, file.path.suffix.lower() in MIDI_SUFFIXES
        ranked[melody].append((rank, file))
    chosen, passed_over = {}, []
    for melody, files in ranked.items():
        (rank, first), *others = sorted(files, key=lambda pair: pair[0])
        if melody in ids and others and others[0][0] == rank:
            raise InputError(
                f"{source}: melody '{melody}' is there twice, in {first.path} and "
                f"{others[0][1].path}. Keep one of the two, or name one system's folder."
            )
        chosen[melody] = first
        passed_over += [file.path.name for _, file in others]
    if passed_over:
        note(
            printable(
                f"{source}: some melodies have a second file, which is left out: "
                f"{some(passed_over)}."
            )
        )
    return chosen


def read_scores(
    files: Sequence[ScoreFile], sheets: Sequence[LeadSheet], source: Path
) -> list[Version]:
    """Each sheet with its file's chords. All files that cannot be used are named in one error."""
    versions, faults = [], []
    remarks: dict[str, list[str]] = defaultdict(list)
    pairs = zip(files, sheets, strict=True)
    for (path, entry), sheet in track(pairs, "Reading chords", len(sheets)):
        try:
            found = chords_in((entry or next(entries(path, EVERY_VOICE))).read(), sheet)
        except InputError as error:
            faults.append(printable(f"{entry.source if entry else path}: {error}"))
            continue
        versions.append(found.version)
        for remark in found.remarks:
            remarks[remark].append(sheet.id)
    if faults:
        heading = f"{source}: {len(faults)} of the {len(sheets)} files cannot be used."
        raise InputError("\n".join([heading, *first_lines(faults)]))
    for remark, ids in remarks.items():
        which = "in every file" if len(ids) == len(sheets) else f"for {some(ids)}"
        note(printable(f"{source}: {which}, {remark}."))
    return versions


def _named(paths: Sequence[Path], known: dict[str, str]) -> Iterator[tuple[str, ScoreFile]]:
    """By the file's name, else by its folder's, else by the titles of its ABC tunes."""
    for path in paths:
        if _id_within(path.stem, known):
            yield path.stem, ScoreFile(path)
        elif path.parent.name.casefold() in known:
            yield path.parent.name, ScoreFile(path)
        elif path.suffix.lower() == ".abc":
            for entry in entries(path, EVERY_VOICE):
                yield entry.source.removeprefix(f"{path}: "), ScoreFile(path, entry)
        else:
            yield path.stem, ScoreFile(path)


def _id_within(name: str, known: dict[str, str]) -> str | None:
    """The longest id that stands in a name such as `ID_harmonized` or `output-ID`."""
    name = name.casefold()
    words = list(re.finditer(r"[^\W_]+", name))
    runs = [name[a.start() : b.end()] for at, a in enumerate(words) for b in words[at:]]
    return known.get(max((run for run in [name, *runs] if run in known), key=len, default=""))
