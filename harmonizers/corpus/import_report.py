"""What an import did, for people and as JSON."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple, TypedDict

from harmonizers.errors import first_lines
from harmonizers.io.text import printable

# A remark that more pieces than this share is printed once. The JSON has them all.
SOURCES_SHOWN = 3


class Skipped(NamedTuple):
    source: str
    reason: str


class OverruledKey(TypedDict):
    source: str
    stated: str
    found: str


class ImportDocument(TypedDict):
    pieces: int
    excerpts: dict[str, int]
    skipped: list[dict[str, str]]
    remarks: list[str]
    overruled_keys: list[OverruledKey]


@dataclass
class ImportReport:
    """`pieces` counts those that gave an excerpt; `excerpts` counts by split.

    `sources` lists the pieces of which a reader made each remark; `warnings` concern them all.
    """

    pieces: int = 0
    excerpts: dict[str, int] = field(default_factory=dict)
    skipped: list[Skipped] = field(default_factory=list)
    sources: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    warnings: list[str] = field(default_factory=list)
    overruled_keys: list[OverruledKey] = field(default_factory=list)

    @property
    def remarks(self) -> list[str]:
        own = [f"{one}: {remark}" for remark, sources in self.sources.items() for one in sources]
        return own + self.warnings

    def as_json(self) -> ImportDocument:
        return {
            "pieces": self.pieces,
            "excerpts": self.excerpts,
            "skipped": [piece._asdict() for piece in self.skipped],
            "remarks": self.remarks,
            "overruled_keys": self.overruled_keys,
        }

    def as_text(self, name: str) -> str:
        counts = ", ".join(f"{count:,} {part}" for part, count in self.excerpts.items())
        lines = [f"Skipped {source}: {reason}" for source, reason in self.skipped]
        for remark, sources in self.sources.items():
            if len(sources) > SOURCES_SHOWN:
                sources = [f"{sources[0]} and {len(sources) - 1:,} more (--json lists them)"]
            lines += [f"Note: {source}: {remark}" for source in sources]
        for key in self.overruled_keys:
            lines.append(
                f"Key overruled in {key['source']}: {key['stated']} is read as {key['found']}"
            )
        if self.overruled_keys:
            lines.append("To keep the keys that the files state, add --believe-keys.")
        lines += [f"Note: {warning}" for warning in self.warnings]
        lines += [
            f"Corpus '{name}': {self.pieces:,} pieces imported, {len(self.skipped):,} skipped.",
            f"Excerpts: {counts}.",
        ]
        return "\n".join(map(printable, lines))

    def as_failure(self) -> str:
        lines = first_lines([f"{source}: {reason}" for source, reason in self.skipped])
        heading = "Nothing was imported. A corpus needs melodies with chords, in 4/4 or 2/2."
        lines = [heading, *(lines or ["  No file was found."]), *self.warnings]
        return "\n".join(map(printable, lines))
