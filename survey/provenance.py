"""What a study records of how it was built, for its report and its archive."""

import re
from collections.abc import Mapping
from copy import deepcopy
from typing import Any, TypedDict

from harmonizers.io.private_paths import LEADS_OUTSIDE
from harmonizers.names import SystemDescription

# Imports record the last part of their path. That of a folder may be the user's name.
IMPORTED_FROM = "Lead sheets imported from "
FILE_NAME = re.compile(r"\.(abc|csv|gz|json|midi?|musicxml|mxl|tsv|txt|xlsx|xml|zip)$", re.I)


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


class ExcerptProvenance(TypedDict):
    """An excerpt has a `unit` ("bars" or "seconds"), a `first` and a `last`."""

    usual: dict[str, Any] | None  # of the melodies that have none of their `own`
    own: dict[str, dict[str, Any]]  # by melody, from the table of stimuli
    melodies: int  # in the study, cut or not


class Provenance(TypedDict, total=False):
    files: FilesProvenance
    corpus: CorpusProvenance
    voicing: str  # of a corpus, unless it is the paper's
    excerpt: ExcerptProvenance
    systems: Mapping[str, SystemDescription]
    # By model and melody, the songs with that tune which the model learned from.
    seen_in_training: Mapping[str, Mapping[str, list[str]]]
    audio: Mapping[str, str | float | None]
    versions: dict[str, str]


def shareable(provenance: Provenance) -> Provenance:
    """As reports and archives give it, without the researcher's folders."""
    shown = deepcopy(provenance)
    if (corpus := shown.get("corpus")) and corpus["origin"].startswith(IMPORTED_FROM):
        names = corpus["origin"].removeprefix(IMPORTED_FROM).removesuffix(".").split(", ")
        if not all(map(FILE_NAME.search, names)):
            corpus["origin"] = f"{IMPORTED_FROM}the researchers' own files."
    for system in shown.get("systems", {}).values():
        settings = system["settings"] = _without_paths(system["settings"])
        file = settings.get("file") if system["kind"] == "imported" else None
        if file and not FILE_NAME.search(file):
            settings["file"] = "(a folder)"
    return shown


def _without_paths(setting: Any) -> Any:
    """A model of one's own may take any path, such as that of its weights."""
    if isinstance(setting, dict):
        return {key: _without_paths(value) for key, value in setting.items()}
    if isinstance(setting, list):
        return list(map(_without_paths, setting))
    is_path = isinstance(setting, str) and LEADS_OUTSIDE.search(setting)
    return "(a path)" if is_path else setting


def soundfont_credit(provenance: Provenance) -> list[str]:
    """A sentence, if the study named its SoundFont. Of another file we do not know the terms."""
    audio = provenance.get("audio", {})
    credit = (
        "{soundfont} is the SoundFont {soundfont_title} by {soundfont_authors}, "
        "under the {soundfont_licence} licence."
    )
    return [credit.format_map(audio)] if "soundfont_licence" in audio else []
