"""Importing a corpus: read every piece, filter, drop copies, split, store."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from harmonizers.corpus import split
from harmonizers.corpus.excerpts import excerpts, safe_name
from harmonizers.corpus.named_sources import open_source
from harmonizers.corpus.store import SPLITS, Corpus, corpus_folder, save_corpus
from harmonizers.errors import InputError
from harmonizers.formats.piece import Entry, Piece, top_line
from harmonizers.io.text import printable
from harmonizers.leadsheet import LeadSheet

REASONS_IN_AN_ERROR = 10


class Skipped(NamedTuple):
    source: str
    reason: str


@dataclass
class ImportReport:
    """`pieces` counts those that gave an excerpt; `excerpts` counts by split."""

    pieces: int = 0
    excerpts: dict[str, int] = field(default_factory=dict)
    skipped: list[Skipped] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def as_json(self) -> dict[str, object]:
        return vars(self) | {"skipped": [piece._asdict() for piece in self.skipped]}

    def as_text(self, name: str) -> str:
        counts = ", ".join(f"{count:,} {part}" for part, count in self.excerpts.items())
        lines = [
            *(f"Skipped {source}: {reason}" for source, reason in self.skipped),
            *(f"Note: {remark}" for remark in self.remarks),
            f"Corpus '{name}': {self.pieces:,} pieces imported, {len(self.skipped):,} skipped.",
            f"Excerpts: {counts}.",
        ]
        return "\n".join(map(printable, lines))


class Accepted(NamedTuple):
    member: split.Member
    excerpts: list[LeadSheet]


def import_corpus(name: str, paths: Iterable[Path | str] = ()) -> ImportReport:
    """Store the files and folders in `paths`, or the named source, as the corpus `name`.

    A corpus of that name is replaced, unless nothing can be imported.
    """
    corpus_folder(name)  # Refuse a bad name before the work.
    report = ImportReport()
    with open_source(name, [Path(path) for path in paths]) as (entries, origin):
        accepted = _read(entries, report)
    if not accepted:
        raise InputError(_nothing_imported(report.skipped))
    train, validation, test = _split(accepted, report)
    corpus = Corpus(name, train, validation, test, origin=origin)
    save_corpus(corpus)
    report.pieces = len(accepted)
    report.excerpts = {part: len(sheets) for part, sheets in corpus.splits.items()}
    if empty := [part for part, count in report.excerpts.items() if not count]:
        report.remarks.append(f"No song is left for {' or '.join(empty)}. Import more songs.")
    return report


def _read(entries: Iterable[Entry], report: ImportReport) -> list[Accepted]:
    accepted = []
    first_sources: dict[Hashable, str] = {}
    for entry in entries:
        try:
            piece = entry.read()
            sheets = excerpts(piece)
            if not piece.split:  # A published split is kept whole, so that figures compare.
                sheets = _without_copies(sheets, entry.source, first_sources)
        except InputError as error:
            report.skipped.append(Skipped(entry.source, str(error)))
            continue
        report.remarks += [f"{entry.source}: {remark}" for remark in piece.remarks]
        member = split.member(_song(piece, sheets), piece.split, top_line(piece.notes), sheets)
        accepted.append(Accepted(member, sheets))
    return accepted


def _without_copies(
    sheets: Sequence[LeadSheet], source: str, first_sources: dict[Hashable, str]
) -> list[LeadSheet]:
    fresh = []
    for sheet in sheets:
        content = (split.contour(sheet.melody.notes), sheet.chords)
        if content not in first_sources:
            first_sources[content] = source
            fresh.append(sheet)
    if not fresh:
        raise InputError(f"it is a copy of {first_sources[content]}")
    return fresh


def _song(piece: Piece, sheets: Sequence[LeadSheet]) -> str:
    """Many unrelated files are called melody.mid, so a title alone names no song."""
    opening = split.contour(sheets[0].melody.notes)
    return piece.song or f"{safe_name(piece.title)}-{opening % 16**6:06x}"


def _split(accepted: Sequence[Accepted], report: ImportReport) -> list[tuple[LeadSheet, ...]]:
    members = [piece.member for piece in accepted]
    families = split.families(members)
    parts = split.choose_splits(members, families)
    sheets: dict[str, list[LeadSheet]] = defaultdict(list)
    taken: dict[str, int] = {}
    for (member, own), family, part in zip(accepted, families, parts, strict=True):
        song = member.song if member.split else family
        sheets[part] += [replace(sheet, id=_unique(sheet.id, taken), song=song) for sheet in own]
    parts_by_family = Counter(family for family, _ in set(zip(families, parts, strict=True)))
    if straddling := sum(count > 1 for count in parts_by_family.values()):
        report.remarks.append(
            f"The source's own split is kept, although {straddling} of its tunes "
            "recur in more than one part."
        )
    return [tuple(sheets[part]) for part in SPLITS]


def _unique(name: str, taken: dict[str, int]) -> str:
    """Unique even as a file name on a system that ignores case."""
    unique = name
    while unique.lower() in taken:
        taken[name.lower()] += 1
        unique = f"{name}-{taken[name.lower()]}"
    taken[unique.lower()] = 1
    return unique


def _nothing_imported(skipped: Sequence[Skipped]) -> str:
    lines = [f"  {source}: {reason}" for source, reason in skipped[:REASONS_IN_AN_ERROR]]
    if len(skipped) > REASONS_IN_AN_ERROR:
        lines.append(f"  and {len(skipped) - REASONS_IN_AN_ERROR:,} more")
    heading = "Nothing was imported. A corpus needs melodies with chords, in 4/4 or 2/2."
    return "\n".join([heading, *map(printable, lines or ["  No file was found."])])
