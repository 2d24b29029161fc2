"""What a study records of how it was built, for its report and its archive."""

from collections.abc import Mapping
from typing import TypedDict


class CorpusProvenance(TypedDict):
    name: str
    fingerprint: str
    origin: str
    excerpts: dict[str, int]  # by split


class FilesProvenance(TypedDict):
    layout: str
    voicing: str
    channels: int
    loudness_lufs: float
    left_out: dict[str, list[str]]  # melodies, with the systems that lack them


class Provenance(TypedDict, total=False):
    files: FilesProvenance
    corpus: CorpusProvenance
    systems: Mapping[str, Mapping[str, object]]
    audio: Mapping[str, str | float | None]
    versions: dict[str, str]
