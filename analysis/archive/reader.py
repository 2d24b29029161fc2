"""An archive as the source of an analysis. Its study is rebuilt in memory, and never stored."""

import csv
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from django.db import IntegrityError, transaction

from analysis.answers.reader import parse_judgements, table_of
from analysis.archive.music import MUSIC, Item, store_music
from analysis.archive.writer import ARCHIVE_FORMAT, CORPUS_TABLE, MANIFEST
from analysis.sources import Source, of_one_study
from analysis.study_pool import Archived, pool_of
from harmonizers.errors import InputError
from harmonizers.folder_scan.listing import Listing, list_files
from harmonizers.io.spreadsheets import unguarded
from survey.models import Study
from survey.scratch_database import scratch_database
from survey.studyfile.schema import Protocol

WITHOUT_MUSIC = (
    "This archive is from before release 1.2.0 and lacks the study's record of its music, so "
    "there are no objective tables."
)


@contextmanager
def from_archive(place: Path) -> Iterator[Source]:
    """`place` is the zip, or the folder that it was unpacked to."""
    with list_files(place, also=(".json", ".jsonl")) as listing, scratch_database():
        try:
            source = _source(_own_files(listing, place), place)
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, csv.Error, IntegrityError) as error:
            cause = f"{type(error).__name__}: {error}".splitlines()[0]
            raise InputError(f"{place}: this archive is damaged ({cause}).") from error
        yield source


def _own_files(listing: Listing, place: Path) -> Listing:
    """A zip that was packed again often has them in a folder."""
    found = [name for name in listing if name.rpartition("/")[2] == MANIFEST]
    if MANIFEST not in found and len(found) != 1:
        raise InputError(f"{place}: it has no {MANIFEST}. Name an archive, or its unpacked folder.")
    folder = "" if MANIFEST in found else found[0].removesuffix(MANIFEST)
    return {name.removeprefix(folder): x for name, x in listing.items() if name.startswith(folder)}


def _source(files: Listing, place: Path) -> Source:
    def file(name: str) -> Path:
        if name not in files:
            raise InputError(f"{place}: this archive lacks {name}. Unpack all of it.")
        return files[name]

    manifest = json.loads(file(MANIFEST).read_bytes())
    if manifest["format"] > ARCHIVE_FORMAT:
        raise InputError(f"{place}: a newer chordjury wrote this archive. Upgrade to read it.")
    has_music = manifest["format"] > 1
    with transaction.atomic():
        study = _study(manifest)
        items = _items(file(MUSIC)) if has_music else _old_items(file("stimuli.csv"))
        copies = store_music(study, items)
    clips = {stored: files[name] for stored, name in copies.items() if name in files}
    table: Any = {"notes": [WITHOUT_MUSIC]}
    if has_music:
        table = None if study.protocol.stimuli else json.loads(file(CORPUS_TABLE).read_bytes())
    pool = replace(pool_of(study), archived=Archived(clips, table, frozenset(study.withdrawn)))

    # Release 1.0.0 had only the table of responses.
    name = "judgements.csv" if has_music or "judgements.csv" in files else "responses.csv"
    rows = _rows(file(name))
    answers = table_of(next(rows, []), rows)
    judgements = parse_judgements(answers, f"{place}: {name}", study.protocol, pool.songs)
    counts = manifest.get("participants")
    counts = counts or {"started": len([*_rows(file("participants.csv"))]) - 1}
    source = of_one_study(study, pool, judgements, [])
    return replace(source, head_counts=counts, simulated=bool(manifest["simulated"]))


def _study(manifest: dict[str, Any]) -> Study:
    protocol = Protocol.model_validate(manifest["settings"])
    return Study.objects.create(
        slug=protocol.slug,
        protocol_json=protocol.model_dump_json(),
        provenance=manifest["provenance"],
        mean_seconds=0,
        erased=manifest.get("participants_erased", 0),
        withdrawn=manifest.get("withdrawn_melodies", {}),
    )


def _items(path: Path) -> Iterator[Item]:
    with path.open("rb") as lines:
        yield from map(Item.model_validate_json, lines)


def _old_items(path: Path) -> list[Item]:
    """From stimuli.csv, without clips."""
    header, *rows = _rows(path)
    songs = {row[header.index("melody")]: row[header.index("song")] for row in rows}
    return [Item(name=name, song=song) for name, song in songs.items()]


def _rows(path: Path) -> Iterator[list[str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        yield from (list(map(unguarded, row)) for row in csv.reader(file))
