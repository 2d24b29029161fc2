"""Chords that were made elsewhere, read from JSON or a table and stored as a system."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

from harmonizers.corpus import export
from harmonizers.corpus.store import Corpus
from harmonizers.errors import InputError
from harmonizers.io.progress import note
from harmonizers.io.spreadsheets import Row, read_table
from harmonizers.io.text import MEGABYTE, decode, read_bytes
from harmonizers.models import system_files
from harmonizers.models.calling import checked_chords
from harmonizers.models.registry import known_models
from harmonizers.names import HUMAN

MAX_BYTES = 100 * MEGABYTE
SYSTEM_NAME = re.compile(r"\w[\w.+-]{0,63}")
ID_NAMES = ("melody", "id", "melody_id")
# A space, comma, semicolon or bar line parts two chords, except inside brackets: C7(b9,#11).
SYMBOL = re.compile(r"(?:\([^()]{0,30}\)|[^\s,;|\[\]'\"])+")
JSON_START = re.compile(r'\{|\[\s*[][{"]')
NAMES_SHOWN = 5

Entries = Iterator[tuple[str, Any]]


def import_chords(corpus: Corpus, system: str, path: Path) -> int:
    """Store the file's chords for every test melody, or nothing. Returns how many melodies."""
    _check_name(corpus, system)
    given = _read_chords(path, corpus)
    wanted = [sheet.id for sheet in corpus.test]
    if not wanted:
        raise InputError(f"The corpus '{corpus.name}' has no test melodies. Import more songs.")
    others = sorted(given.keys() - wanted)
    if missing := [melody for melody in wanted if melody not in given]:
        raise InputError(
            f"{path}: no chords for {len(missing)} of the {len(wanted)} test melodies: "
            f"{_some(missing)}. "
            + (f"The file has {_some(others)}, which the test split has not. " if others else "")
            + f"Get the melodies and their names with: export_corpus {corpus.name} --split test"
        )
    chords = [
        checked_chords(given[sheet.id], sheet.melody, f"{path}, melody '{sheet.id}'")
        for sheet in corpus.test
    ]
    if others:
        note(f"{path}: left out {len(others)} that are not test melodies: {_some(others)}.")
    record = system_files.Record(
        kind="imported", fingerprint=corpus.fingerprint, settings={"file": path.name}
    )
    system_files.save_system(corpus, system, record, chords, state={})
    return len(chords)


def _read_chords(path: Path, corpus: Corpus) -> dict[str, Any]:
    """Each melody's name with its chords as the file spells them, not yet checked."""
    text = decode(read_bytes(path, MAX_BYTES)).strip()
    is_json = JSON_START.match(text) or path.suffix.lower() == ".json"
    entries = _json_entries(text, path, corpus) if is_json else _table_entries(path)
    found: dict[str, Any] = {}
    for melody, written in entries:
        chords = SYMBOL.findall(written) if isinstance(written, str) else written
        if found.setdefault(melody.strip(), chords) != chords:
            raise InputError(f"{path}: melody '{melody}' is there twice. Keep one of the two.")
    return found


def _check_name(corpus: Corpus, system: str) -> None:
    if not SYSTEM_NAME.fullmatch(system):
        raise InputError(
            f"'{system}' cannot name a system. Use up to 64 letters, digits and . _ + -, "
            "as in my-model."
        )
    if system.casefold() in (HUMAN, *known_models()):
        raise InputError(f"The name '{system}' is taken. Choose another, such as my-{system}.")
    system_files.check_name(corpus, system)


def _json_entries(text: str, path: Path, corpus: Corpus) -> Entries:
    """From {name: chords}, or from records with a name and chords, in a list or one to a line."""
    document = _parse_json(text, path)
    if isinstance(document, dict) and "melodies" in document:
        _check_export(document, path, corpus)
        document = document["melodies"]
    elif isinstance(document, dict) and "chords" in document:
        document = [document]
    if isinstance(document, dict):
        for melody, value in document.items():
            yield melody, value.get("chords") if isinstance(value, dict) else value
        return
    for number, record in enumerate(document if isinstance(document, list) else [None], 1):
        fields = record if isinstance(record, dict) else {}
        names = [fields[key] for key in ID_NAMES if isinstance(fields.get(key), str | int)]
        if not names or "chords" not in fields:
            raise InputError(f'{path}, entry {number}: expected {{"id": ..., "chords": [...]}}.')
        yield str(names[0]), fields["chords"]


def _check_export(document: Mapping[str, Any], path: Path, corpus: Corpus) -> None:
    """The file of export_corpus, with chords added, still says which melodies it was made for."""
    if isinstance(version := document.get("version"), int) and version > export.FORMAT_VERSION:
        raise InputError(f"{path}: written by a newer chordjury. Upgrade chordjury to open it.")
    if document.get("fingerprint", corpus.fingerprint) != corpus.fingerprint:
        raise InputError(
            f"{path}: exported from other melodies than '{corpus.name}' holds now. "
            "Export it again, and run your model on that."
        )


def _parse_json(text: str, path: Path) -> object:
    decoder = json.JSONDecoder(object_pairs_hook=_without_repeats)
    try:
        first, end = decoder.raw_decode(text)
        more = [decoder.decode(line) for line in text[end:].split("\n") if line.strip()]
        return [first, *more] if more else first
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON ({error}). Write it with json.dump.") from error


def _without_repeats(pairs: Sequence[tuple[str, object]]) -> dict[str, object]:
    """The json module would silently keep the last."""
    fields: dict[str, object] = {}
    for name, value in pairs:
        if fields.setdefault(name, value) != value:
            raise ValueError(f"'{name}' is there twice")
    return fields


def _table_entries(path: Path) -> Entries:
    """From a row per melody (`chords`), or a row per half bar (`chord`)."""
    errors = []
    for column, name in product(("chords", "chord"), ID_NAMES):
        try:
            rows = read_table(path, required=[name, column]).rows
        except InputError as error:
            errors.append(error)
            continue
        if column == "chord":
            return _gathered(rows, name, path)
        return ((row.cells[name], row.cells[column]) for row in rows)
    raise errors[0]


def _gathered(rows: Iterable[Row], name: str, path: Path) -> Entries:
    """Rows are in time order, unless a `half_bar` column numbers them."""
    melodies: dict[str, dict[int, str]] = {}
    for row in rows:
        chords = melodies.setdefault(row.cells[name], {})
        place = row.cells.get("half_bar", str(len(chords))).removesuffix(".0")
        if not (place.isdecimal() and len(place) < 10) or int(place) in chords:
            raise InputError(
                f"{path}, row {row.number}: half_bar is '{place}'. "
                "Number each melody's half bars once, from 0 or from 1."
            )
        chords[int(place)] = row.cells["chord"]
    for melody, chords in melodies.items():
        yield melody, _in_order(chords, f"{path}, melody '{melody}'")


def _in_order(chords: Mapping[int, str], source: str) -> list[str]:
    first = 0 if 0 in chords else 1
    places = range(first, first + len(chords))
    if gaps := [place for place in places if place not in chords]:
        raise InputError(
            f"{source}: half bar {gaps[0]} has no row. Add it, with N.C. for no chord."
        )
    return [chords[place] for place in places]


def _some(names: Sequence[str]) -> str:
    shown = ", ".join(map(repr, names[:NAMES_SHOWN]))
    return shown + (f" and {len(names) - NAMES_SHOWN} more" if len(names) > NAMES_SHOWN else "")
