"""A stored system: one safetensors file, which holds only numbers and text, in its corpus's folder.

The file keeps the chords for the test split beside the model. Studies and tables read those, so
they need no torch, and they always agree with each other. Format 1 has them as half-bar triads.
Format 2 adds them as written.

The metadata `chordjury` is a `Record` as JSON, and the arrays `model.*` are what the model learned.
The array `chords` has all test melodies end to end, a byte for each half bar: the root in semitones
from C, plus 12 for minor, 24 for diminished or 36 for augmented. 48 is N.C.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any, Literal
from urllib.parse import quote, unquote

import numpy as np
from pydantic import BaseModel
from safetensors import SafetensorError, safe_open
from safetensors.numpy import save

from harmonizers.corpus.store import Corpus, corpus_folder
from harmonizers.errors import InputError
from harmonizers.features import chord_indices, chords_at, split_by_melody
from harmonizers.io.home import write_file
from harmonizers.music.chords import stored_chords
from harmonizers.music.triad_view import triad_sheet, version_of_sheet
from harmonizers.music.triads import Chord
from harmonizers.music.version import Version

FORMAT_VERSION = 2
SUFFIX = ".safetensors"
STATE_PREFIX = "model."
LONGEST_FILE_NAME = 200


class Record(BaseModel):
    """How a system came to be. `fingerprint` is that of the corpus at the time.

    `dialect` is how its chords were written, so that a single melody need not show it again.
    `left_out` are the songs that it did not learn, because the sources in `without` hold them.
    """

    version: int = FORMAT_VERSION
    kind: Literal["trained", "imported"]
    fingerprint: str
    seed: int | None = None
    settings: dict[str, object] = {}
    dialect: str | None = None
    is_timed: bool = False  # the model gives its chords their own times
    without: list[str] = []
    left_out: list[str] = []


def system_path(corpus: Corpus, system: str) -> Path:
    # Quoted, because an import path holds a colon, which Windows forbids in a file name.
    return _folder(corpus) / (quote(system, safe="") + SUFFIX)


def stored_names(corpus: Corpus) -> list[str]:
    return sorted(unquote(path.stem) for path in _folder(corpus).glob(f"[!.]*{SUFFIX}"))


def check_name(corpus: Corpus, system: str) -> None:
    """Refuse a name that cannot have a file of its own."""
    if len(system_path(corpus, system).name) > LONGEST_FILE_NAME:
        raise InputError(f"The name '{system}' is too long. Choose a shorter one.")
    for stored in stored_names(corpus):
        if stored != system and stored.casefold() == system.casefold():
            raise InputError(
                f"'{system}' differs from the system '{stored}' only in capitals. "
                "Use that name to replace it, or choose another."
            )


def save_system(
    corpus: Corpus,
    system: str,
    record: Record,
    versions: Sequence[Version],
    state: Mapping[str, np.ndarray],
) -> None:
    arrays = {STATE_PREFIX + name: np.array(value, order="C") for name, value in state.items()}
    triads = chain.from_iterable(triad_sheet(version).chords for version in versions)
    arrays["chords"] = chord_indices(triads).astype(np.uint8)
    written = json.dumps([version.chords for version in versions], separators=(",", ":"))
    arrays["written"] = np.frombuffer(written.encode(), np.uint8)
    content = save(arrays, metadata={"chordjury": record.model_dump_json()})
    write_file(system_path(corpus, system), content)


def load_record(corpus: Corpus, system: str) -> Record:
    path = system_path(corpus, system)
    with _opened(path) as file:
        fields = json.loads(file.metadata()["chordjury"])
        if fields["version"] <= FORMAT_VERSION:
            return Record(**fields)
    raise InputError(f"{path}: written by a newer chordjury. Upgrade chordjury to open it.")


def load_chords(corpus: Corpus, system: str) -> list[tuple[Chord, ...]]:
    """The triads for each melody of the test split, in order."""
    melodies = [sheet.melody for sheet in corpus.test]
    with _opened(system_path(corpus, system)) as file:
        return list(map(chords_at, split_by_melody(file.get_tensor("chords"), melodies)))


def load_versions(corpus: Corpus, system: str) -> list[Version]:
    """Each melody of the test split with the system's chords as written, in order."""
    if load_record(corpus, system).version == 1:
        stored = zip(corpus.test, load_chords(corpus, system), strict=True)
        return [version_of_sheet(replace(sheet, chords=triads)) for sheet, triads in stored]
    with _opened(system_path(corpus, system)) as file:
        written = json.loads(file.get_tensor("written").tobytes())
        return [
            replace(version_of_sheet(sheet), chords=stored_chords(rows))
            for sheet, rows in zip(corpus.test, written, strict=True)
        ]


def load_state(corpus: Corpus, system: str) -> dict[str, np.ndarray]:
    with _opened(system_path(corpus, system)) as file:
        names = [name for name in file.offset_keys() if name.startswith(STATE_PREFIX)]
        return {name.removeprefix(STATE_PREFIX): file.get_tensor(name) for name in names}


def _folder(corpus: Corpus) -> Path:
    return corpus_folder(corpus.name) / "systems"


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        with safe_open(path, framework="numpy") as file:
            yield file
    except (SafetensorError, ValueError, LookupError, TypeError) as error:
        raise InputError(
            f"{path}: the file is damaged. Delete it, then run train_models or import_chords again."
        ) from error
