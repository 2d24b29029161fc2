"""Chords that were made elsewhere, read from a file or a folder and stored as a system."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import TypeVar

from harmonizers.chord_import import chord_folders
from harmonizers.chord_import.chord_tables import TABLE_SUFFIXES, read_answers
from harmonizers.chord_import.dialect import check_dialect, read_chords
from harmonizers.chord_import.fit import wrong_key_warning
from harmonizers.corpus.store import Corpus
from harmonizers.errors import InputError, some
from harmonizers.io.progress import note
from harmonizers.models import system_files
from harmonizers.models.registry import known_models
from harmonizers.music.triad_view import triad_sheet
from harmonizers.music.version import Version
from harmonizers.names import HUMAN

T = TypeVar("T")
SYSTEM_NAME = re.compile(r"\w[\w.+-]{0,63}")


def import_chords(corpus: Corpus, system: str, path: Path, dialect: str | None = None) -> int:
    """Store the chords for every test melody, or nothing. Returns how many melodies."""
    _check_name(corpus, system)
    check_dialect(dialect)
    if not corpus.test:
        raise InputError(f"The corpus '{corpus.name}' has no test melodies. Import more songs.")
    files = chord_folders.files_in(path) if path.is_dir() else [path]
    if scores := list(filter(chord_folders.is_score, files)):
        if dialect:
            note(f"{path}: --dialect is for JSON and tables. It does not apply to scores.")
        versions = _from_scores(corpus, scores, path)
    else:
        versions, dialect = _from_table(corpus, _only_table(files, path), dialect)
    triads = [triad_sheet(version).chords for version in versions]
    if warning := wrong_key_warning(corpus.test, triads):
        note(f"Warning: in {path}, {warning}")
    record = system_files.Record(
        kind="imported",
        fingerprint=corpus.fingerprint,
        settings={"file": path.absolute().name},
        dialect=None if scores else dialect,
    )
    system_files.save_system(corpus, system, record, versions, state={})
    return len(versions)


def _from_scores(corpus: Corpus, scores: list[Path], path: Path) -> list[Version]:
    named = chord_folders.by_melody(scores, [sheet.id for sheet in corpus.test], path)
    return chord_folders.read_scores(_for_test_split(corpus, named, path), corpus.test, path)


def _from_table(
    corpus: Corpus, path: Path, dialect: str | None
) -> tuple[list[Version], str | None]:
    answers = _for_test_split(corpus, read_answers(path, corpus), path)
    reading = read_chords(answers, corpus.test, str(path), dialect)
    for remark in reading.remarks:
        note(f"{path}: {remark}.")
    return reading.versions(corpus.test), reading.dialect


def _only_table(files: list[Path], path: Path) -> Path:
    """A folder without scores may be the one that export_corpus wrote its JSON to."""
    if files == [path]:
        return path
    tables = [file for file in files if file.suffix.lower() in TABLE_SUFFIXES]
    if len(chosen := [file for file in tables if file.name == "test.json"] or tables) != 1:
        raise InputError(
            f"{path}: this folder has no MIDI, MusicXML or ABC files. "
            "Put one in it for each melody, or name a single JSON, CSV or xlsx file."
        )
    return chosen[0]


def _for_test_split(corpus: Corpus, given: Mapping[str, T], path: Path) -> list[T]:
    wanted = [sheet.id for sheet in corpus.test]
    others = sorted(given.keys() - wanted)
    if missing := [melody for melody in wanted if melody not in given]:
        raise InputError(
            f"{path}: no chords for {len(missing)} of the {len(wanted)} test melodies: "
            f"{some(missing)}. "
            + (f"It has {some(others)}, which the test split lacks. " if others else "")
            + "Get the melodies and their names with: "
            f"export_corpus {corpus.name} --split test --out DIR"
        )
    if others:
        note(f"{path}: left out {len(others)} that are not test melodies: {some(others)}.")
    return [given[melody] for melody in wanted]


def _check_name(corpus: Corpus, system: str) -> None:
    if not SYSTEM_NAME.fullmatch(system):
        raise InputError(
            f"'{system}' cannot name a system. Use up to 64 letters, digits and . _ + -, "
            "as in my-model."
        )
    if system.casefold() in (HUMAN, *known_models()):
        raise InputError(f"The name '{system}' is taken. Choose another, such as my-{system}.")
    system_files.check_name(corpus, system)
