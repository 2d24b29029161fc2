"""Each melody's chords as JSON or a table gives them, not yet read as chords."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path

from harmonizers.corpus import export
from harmonizers.corpus.store import Corpus
from harmonizers.errors import InputError
from harmonizers.io.spreadsheets import Row, read_table
from harmonizers.io.text import MEGABYTE, decode, read_bytes

MAX_BYTES = 100 * MEGABYTE
TABLE_SUFFIXES = (".json", ".jsonl", ".csv", ".tsv", ".xlsx")
ID_NAMES = ("melody", "id", "melody_id")
# A space, comma, semicolon or bar line parts two chords, except inside brackets: C7(b9,#11).
SYMBOL = re.compile(r"(?:\([^()]{0,30}\)|[^\s,;|\[\]'\"])+")
PITCH_LIST = re.compile(r"[\[({][\d\s,]*[\])}]")
# music21 writes spaces within a symbol: C7 add b9.
MUSIC21_CHANGE = re.compile(r" ?(add|alter|omit|subtract) (?=[#b]?\d)")
JSON_START = re.compile(r'\{|\[\s*[][{"]')

Entries = Iterator[tuple[str, object]]


def read_answers(path: Path, corpus: Corpus) -> dict[str, object]:
    """Each melody's name with its chords as the file spells them, not yet checked."""
    text = decode(read_bytes(path, MAX_BYTES)).strip()
    is_json = JSON_START.match(text) or path.suffix.lower() == ".json"
    entries = _json_entries(text, path, corpus) if is_json else _table_entries(path)
    found: dict[str, object] = {}
    for melody, written in entries:
        chords = _split(written) if isinstance(written, str) else written
        if found.setdefault(melody.strip(), chords) != chords:
            raise InputError(f"{path}: melody '{melody}' is there twice. Keep one of the two.")
    return found


def _split(text: str) -> list[str]:
    """The chords of one cell: symbols, or bracketed lists of pitches."""
    if re.fullmatch(r"[][(){}\d\s,;|]*", text) and (lists := PITCH_LIST.findall(text)):
        return lists
    return SYMBOL.findall(MUSIC21_CHANGE.sub(r"\1", text))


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


def _check_export(document: Mapping[str, object], path: Path, corpus: Corpus) -> None:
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
            rows = read_table(path, [name, column], is_read=lambda other: other == "half_bar").rows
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
