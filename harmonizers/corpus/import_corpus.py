"""Importing a corpus: read every piece, filter, drop copies, split, store."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from harmonizers.corpus import split
from harmonizers.corpus.excerpts import Excerpt, excerpts, safe_name
from harmonizers.corpus.import_report import ImportReport, Skipped
from harmonizers.corpus.lookalikes import VersionCount
from harmonizers.corpus.named_sources import open_source
from harmonizers.corpus.store import SPLITS, Corpus, corpus_folder, load_corpus, save_corpus
from harmonizers.errors import InputError, listed
from harmonizers.music.keys import key_name
from harmonizers.music.leadsheet import LeadSheet
from harmonizers.music.piece import Choices, Entry, Piece, top_line


class Accepted(NamedTuple):
    member: split.Member
    excerpts: list[Excerpt]


def import_corpus(
    name: str,
    paths: Iterable[Path | str] = (),
    *,
    track: str | None = None,
    believe_keys: bool = False,
) -> ImportReport:
    """Store the files and folders in `paths`, or the named source, as the corpus `name`.

    A corpus of that name is replaced, unless nothing can be imported. `track` names the melody's
    track in every file. With `believe_keys`, no stated key is overruled.
    """
    corpus_folder(name)  # Refuse a bad name before the work.
    report = ImportReport()
    with open_source(name, [Path(path) for path in paths], Choices(track)) as (entries, origin):
        accepted = _read(entries, believe_keys, report)
    if not accepted:
        raise InputError(report.as_failure())
    splits = _split(accepted, report)
    train, validation, test = (tuple(sheet for _, sheet in splits[part]) for part in SPLITS)
    written = {sheet.id: version for part in SPLITS for version, sheet in splits[part]}
    corpus = Corpus(name, train, validation, test, origin=origin, written=written)
    report.warnings += _moved_songs(corpus)
    save_corpus(corpus)
    report.pieces = len(accepted)
    report.excerpts = {part: len(sheets) for part, sheets in corpus.splits.items()}
    if empty := [part for part, count in report.excerpts.items() if not count]:
        report.warnings.append(f"No song is left for {' or '.join(empty)}. Import more songs.")
    return report


def _read(entries: Iterable[Entry], believe_keys: bool, report: ImportReport) -> list[Accepted]:
    accepted, versions = [], VersionCount()
    first_sources: dict[Hashable, str] = {}
    for entry in entries:
        try:
            piece = entry.read()
            versions.add(piece, entry.file)
            kept, overruled = excerpts(piece.with_certain_keys() if believe_keys else piece)
            if not piece.split:  # A published split is kept whole, so that figures compare.
                kept = _without_copies(kept, entry.source, first_sources)
        except InputError as error:
            report.skipped.append(Skipped(entry.source, str(error)))
            continue
        for remark in piece.remarks:
            report.sources[remark].append(entry.source)
        if not believe_keys:
            report.overruled_keys += [
                {"source": entry.source, "stated": key_name(stated), "found": key_name(found)}
                for stated, found in overruled
            ]
        sheets = [excerpt.sheet for excerpt in kept]
        member = split.member(_song(piece, sheets), piece.split, top_line(piece.notes), sheets)
        accepted.append(Accepted(member, kept))
    if warning := versions.warning():
        report.warnings.append(warning)
    return accepted


def _without_copies(
    kept: Sequence[Excerpt], source: str, first_sources: dict[Hashable, str]
) -> list[Excerpt]:
    fresh = []
    for excerpt in kept:
        content = (split.contour(excerpt.sheet.melody.notes), excerpt.sheet.chords)
        if content not in first_sources:
            first_sources[content] = source
            fresh.append(excerpt)
    if not fresh:
        raise InputError(f"it is a copy of {first_sources[content]}")
    return fresh


def _song(piece: Piece, sheets: Sequence[LeadSheet]) -> str:
    """Many unrelated files are called melody.mid, so a title alone names no song."""
    opening = split.contour(sheets[0].melody.notes)
    return piece.song or f"{safe_name(piece.title)}-{opening % 16**6:06x}"


def _split(accepted: Sequence[Accepted], report: ImportReport) -> dict[str, list[Excerpt]]:
    members = [piece.member for piece in accepted]
    families = split.families(members)
    parts = split.choose_splits(members, families)
    splits: dict[str, list[Excerpt]] = defaultdict(list)
    taken: dict[str, int] = {}
    for (member, own), family, part in zip(accepted, families, parts, strict=True):
        song = member.song if member.split else family
        splits[part] += [
            Excerpt(version, replace(sheet, id=_unique(sheet.id, taken), song=song))
            for version, sheet in own
        ]
    parts_by_family = Counter(family for family, _ in set(zip(families, parts, strict=True)))
    if straddling := sum(count > 1 for count in parts_by_family.values()):
        report.warnings.append(
            f"The source's own split is kept, although {straddling} of its tunes "
            "recur in more than one part."
        )
    return splits


def _unique(name: str, taken: dict[str, int]) -> str:
    """Unique even as a file name on a system that ignores case."""
    unique = name
    while unique.lower() in taken:
        taken[name.lower()] += 1
        unique = f"{name}-{taken[name.lower()]}"
    taken[unique.lower()] = 1
    return unique


def _moved_songs(corpus: Corpus) -> list[str]:
    """Against the corpus that this one replaces: a cover joins two songs, which share a split."""
    try:
        replaced = load_corpus(corpus.name)
    except InputError:
        return []
    before = {
        (sheet.melody, sheet.chords): part for part, own in replaced.splits.items() for sheet in own
    }
    moves = [
        f"{sheet.id} from {earlier} to {part}"
        for part, sheets in corpus.splits.items()
        for sheet in sheets
        if (earlier := before.get((sheet.melody, sheet.chords), part)) != part
    ]
    if not moves:
        return []
    return [f"Since the last import, excerpts have moved to another split: {listed(moves)}."]
