"""The page's rows and columns. Their clips and scores are written as files."""

import io
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from django.utils.text import slugify
from PIL import Image

from analysis.showcase.choice import ClipKey, clip_key
from analysis.showcase.notation import chord_bars, score_png
from harmonizers.corpus.named_sources import CHORALES
from harmonizers.file_versions import with_lines
from harmonizers.io.home import write_file
from harmonizers.io.parallel import in_processes
from harmonizers.io.progress import track
from harmonizers.names import HUMAN
from survey import clips
from survey.models import PoolMelody, Stimulus
from survey.stimuli.check import is_whole
from survey.stored_versions import version_of
from survey.studyfile.schema import MELODY_ALONE, Protocol, reference_title

LONGEST_WORD = 30  # in a file's name


class Column(NamedTuple):
    system: str
    name: str
    is_reference: bool


class Picture(NamedTuple):
    src: str
    width: int
    height: int


@dataclass
class Cell:
    """Without `audio` its clip is lost. `remarks` say what it lacks, or what is estimated."""

    stimulus: Stimulus
    stem: str
    audio: str = ""
    bars: list[list[str]] = field(default_factory=list)
    is_recognised: bool = False
    score: Picture | None = None
    is_engraved_here: bool = False
    remarks: list[str] = field(default_factory=list)

    @property
    def length(self) -> str:
        minutes, seconds = divmod(max(round(self.stimulus.seconds), 1), 60)
        return f"{minutes}:{seconds:02}"


class Row(NamedTuple):
    melody: str
    levels: str
    cells: list[tuple[Column, Cell | None]]


class Grid(NamedTuple):
    columns: list[Column]
    rows: list[Row]
    cells: list[Cell]  # each once, though it may stand in several rows
    lost: list[str]  # stored names


def write_grid(
    protocol: Protocol,
    items: Sequence[PoolMelody],
    stimuli: Sequence[Stimulus],
    heard: Collection[ClipKey],
    folder: Path,
) -> Grid:
    """`heard` is empty while nobody has answered."""
    by_item: dict[int, dict[str, Stimulus]] = defaultdict(dict)
    for stimulus in stimuli:
        by_item[stimulus.melody_id][stimulus.system] = stimulus
    columns = _columns(protocol)
    rows: list[Row] = []
    cells: dict[tuple[ClipKey, str, str], Cell] = {}
    shown: set[tuple[str, str]] = set()
    for item in items:
        own: list[tuple[Column, Cell | None]] = []
        for place, column in enumerate(columns, start=1):
            cell = None
            if found := by_item[item.pk].get(column.system):
                stem = _stem(len(rows) + 1, place, item.melody_name, column.name)
                key = clip_key(found), found.image, found.sample
                cell = cells.setdefault(key, Cell(found, stem))
            own.append((column, cell))
        levels = ", ".join(f"{factor}: {item.levels[factor]}" for factor in protocol.factors)
        here = {(levels, cell.stem) for _, cell in own if cell}
        # To balance uneven numbers of samples, further items repeat the same clips.
        if not here <= shown:
            shown |= here
            rows.append(Row(item.melody_name, levels, own))

    distinct = list(cells.values())
    lost = [x for cell in track(distinct, "Copying clips", len(cells)) for x in _fill(cell, folder)]
    _engrave([cell for cell in distinct if cell.is_engraved_here], folder)
    for cell in distinct:
        is_judged = cell.stimulus.system in protocol.systems
        if heard and is_judged and clip_key(cell.stimulus) not in heard:
            cell.remarks.append("No listener judged this clip.")
    return Grid(columns, rows, distinct, sorted(set(lost)))


def _columns(protocol: Protocol) -> list[Column]:
    references = [
        Column(system, protocol.names.get(key) or _reference_name(system), True)
        for key, system in zip(protocol.references, protocol.reference_systems, strict=True)
    ]
    return references + [Column(key, protocol.name_of(key), False) for key in protocol.systems]


def _reference_name(system: str) -> str:
    return "Melody alone" if system == MELODY_ALONE else reference_title(system)


def _stem(row: int, column: int, *names: str) -> str:
    """ASCII, which every host and zip keeps. The numbers alone make it unique."""
    words = (slugify(name)[:LONGEST_WORD].strip("-_") for name in names)
    return "-".join(filter(None, [f"{row:02}", f"{column:02}", *words]))


def _fill(cell: Cell, folder: Path) -> list[str]:
    """Copies its stored files, and returns the names of those that are lost."""
    stimulus, lost = cell.stimulus, []
    if audio := _stored(stimulus.audio, stimulus.seconds):
        cell.audio = f"clips/{cell.stem}{PurePosixPath(stimulus.audio).suffix}"
        write_file(folder / cell.audio, audio)
    else:
        lost.append(stimulus.audio)
    is_supplied = stimulus.traits.get("supplied_image")
    # A recording without an image of its own has a blank one.
    if stimulus.image and (stimulus.has_notes or is_supplied):
        if image := _stored(stimulus.image):
            cell.score = _picture(cell, image, folder)
        else:
            lost.append(stimulus.image)
    cell.is_engraved_here = stimulus.has_notes and not cell.score
    if stimulus.has_notes:
        _add_chords(cell)
    else:
        lacks = "chords" if cell.score else "chords or score"
        cell.remarks.append(f"A recording, with no {lacks} to show.")
    return lost


def _stored(name: str, seconds: float = 0) -> bytes:
    """Empty if it is missing or damaged."""
    try:
        return clips.read(name) if is_whole(name, {name: seconds}) else b""
    except FileNotFoundError:
        return b""


def _add_chords(cell: Cell) -> None:
    version = version_of(cell.stimulus)
    is_alone = cell.stimulus.system == MELODY_ALONE
    if is_alone and not version.accompaniment:
        return
    if not version.melody and not version.chords:  # release 1.1.0 stored only a file's notes
        version = with_lines(version, ())
    cell.bars = chord_bars(version)
    cell.is_recognised = bool(cell.bars) and (version.is_recognised or _is_bachs(cell.stimulus))
    if not (cell.bars or is_alone):
        cell.remarks.append("No chords were found in it.")


def _is_bachs(stimulus: Stimulus) -> bool:
    """The chorales' chords were named from their four voices when the corpus was imported."""
    provenance = stimulus.melody.study.provenance
    is_chorale = "corpus" in provenance and provenance["corpus"]["origin"] == CHORALES
    return is_chorale and stimulus.system == HUMAN and not stimulus.files


def _engrave(cells: Sequence[Cell], folder: Path) -> None:
    versions = [version_of(cell.stimulus) for cell in cells]
    for cell, png in zip(cells, in_processes(score_png, versions, "Engraving scores"), strict=True):
        if png:
            cell.score = _picture(cell, png, folder)
        else:
            cell.is_engraved_here = False
            cell.remarks.append("Its score could not be engraved.")


def _picture(cell: Cell, png: bytes, folder: Path) -> Picture:
    write_file(folder / (src := f"scores/{cell.stem}.png"), png)
    return Picture(src, *Image.open(io.BytesIO(png)).size)
