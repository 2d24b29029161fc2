"""Any table of answers, from a file or the database, as the one long table of judgements.

It has a row for each participant, trial, criterion and judged clip, in that order. It always has
the columns participant, trial, criterion, system, position, rank, rating, label, status and the
ends of the scale; the others only if they were given and hold something. Text is categorical, with
"" for a blank. `trial` is numbered through the whole table.
"""

import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from analysis.answers import assumed, cells, participant_columns
from analysis.answers.defaults import PAPER_PROTOCOL
from analysis.answers.design_columns import (
    FACTOR,
    UNCHANGED,
    design_values,
    is_of_the_design,
    unchanged_by,
)
from analysis.answers.elsewhere.gather import gather
from analysis.answers.layouts import ANONYMOUS, OF_THE_TRIAL, layout_of
from analysis.answers.table_options import EVERY_CRITERION, TableOptions
from analysis.answers.table_source import GUESSED_SCALE, SCALE_ENDS, SLIDER, TableSource
from harmonizers.errors import InputError, listed, some, suggestion
from harmonizers.io.spreadsheets import Row, Spreadsheet, TableFile
from harmonizers.names import FULL_CHORD_MODELS, HUMAN, TRIAD_MODELS
from survey.criteria import PAPER_CRITERIA
from survey.studyfile.keys import MOST_SYSTEMS
from survey.studyfile.schema import Protocol

DEFAULTS = {"criterion": "overall", "status": "completed"}
AS_OURS = TableOptions()
BUILT_IN_SYSTEMS = (HUMAN, *TRIAD_MODELS, *FULL_CHORD_MODELS)
MAX_CRITERIA = 20


class Reading(NamedTuple):
    judgements: pd.DataFrame
    notes: list[str]  # what each column was taken for, and what was passed over


def read_answers(
    paths: Sequence[TableFile],
    protocol: Protocol = PAPER_PROTOCOL,
    melodies: Iterable[str] = (),
    options: TableOptions = AS_OURS,
) -> Reading:
    """Read files and folders. Names take the spelling of the study's systems and `melodies`."""
    systems = [*options.systems, *BUILT_IN_SYSTEMS, *protocol.systems]
    table = gather(paths, replace(options, systems=systems, factors=protocol.factors))
    header = tuple(table.cells)
    text = _filled_columns({name: table.cells[name].tolist() for name in _read_of(header)}, header)
    options = replace(options, columns={**table.headings, **options.columns})
    source = TableSource(table.name, header, text, table.place, protocol, options, table.notes)
    return Reading(_judgements(source, melodies), source.notes)


def table_of(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> Spreadsheet:
    """Rows of values as the text that a file of them would hold."""
    texts = (["" if value is None else str(value) for value in row] for row in rows)
    numbered = enumerate(texts, start=2)
    return Spreadsheet(
        tuple(columns),
        (Row(number, dict(zip(columns, row, strict=True))) for number, row in numbered),
    )


def parse_judgements(
    table: Spreadsheet,
    name: str,
    protocol: Protocol = PAPER_PROTOCOL,
    melodies: Iterable[str] = (),
) -> pd.DataFrame:
    """`table` has the columns of one of the layouts."""
    numbers = []
    header = tuple(FACTOR + x if x in protocol.factors else x for x in table.columns)
    columns: dict[str, list[str]] = {name: [] for name in _read_of(header)}
    cells_by_heading = {name.removeprefix(FACTOR): column for name, column in columns.items()}
    for number, row in table.rows:
        numbers.append(number)
        for heading, column in cells_by_heading.items():
            column.append(sys.intern(row[heading]))  # so that equal cells share their memory
    text = _filled_columns(columns, header)
    source = TableSource(
        name, header, text, lambda row: f"{name}, row {numbers[row]}", protocol, AS_OURS
    )
    return _judgements(source, melodies)


def _judgements(source: TableSource, melodies: Iterable[str]) -> pd.DataFrame:
    name, text, layout = source.name, source.text, layout_of(source.header)
    frame = pd.DataFrame({"criterion": source.parsed("criterion", cells.criterion)})
    _put_in_order(frame, ["criterion"], [criterion.name for criterion in PAPER_CRITERIA])
    _refuse_oversized(frame, "criterion", MAX_CRITERIA, name)
    _refuse_unused_options(source, list(frame["criterion"].cat.categories))
    frame = frame.join(source.scale_ends(frame["criterion"]))
    frame = frame.join(assumed.marks(source, frame["criterion"]))
    if ANONYMOUS in text:
        frame[ANONYMOUS] = True
    for column in text.columns.intersection(["participant", "trial", "melody"]):
        known = melodies if column == "melody" else ()
        frame[column] = source.parsed(column, cells.names(text[column].tolist(), known))
    if "song" in text:
        frame["song"] = _songs(source)

    written = [system for column in layout.systems for system in text[column].tolist()]
    spelling = cells.names(written, [*BUILT_IN_SYSTEMS, *source.protocol.systems])
    for column in layout.systems:
        frame[column] = source.parsed(column, spelling)
    _note_merged_names(source, frame, layout.systems, "systems")
    _note_merged_names(source, frame, frame.columns.intersection(["melody"]), "melodies")
    _put_in_order(frame, layout.systems, BUILT_IN_SYSTEMS)
    _refuse_oversized(frame, layout.systems[0], MOST_SYSTEMS, name)

    frame = frame.join(participant_columns.profile_columns(source, frame["participant"]))
    frame = frame.join(design_values(source))
    judgements = layout.as_judgements(frame, source)
    if unchanged := unchanged_by(frame, source):
        systems = judgements["system"].astype(object)
        judgements[UNCHANGED] = systems.map(unchanged).fillna("").astype("category").array
    return judgements.sort_values(["trial", "criterion", "position", "system"], kind="stable")


def _read_of(header: Sequence[str]) -> list[str]:
    layout = layout_of(header)
    details = filter(participant_columns.describes_a_participant, header)
    marks = (*SCALE_ENDS, GUESSED_SCALE, ANONYMOUS, SLIDER, *filter(is_of_the_design, header))
    wanted = (*layout.required, *OF_THE_TRIAL, *marks, *layout.optional, *details)
    return [name for name in dict.fromkeys(wanted) if name in header]


def _filled_columns(columns: dict[str, list[str]], header: Sequence[str]) -> pd.DataFrame:
    required = layout_of(header).required
    given = {name: column for name, column in columns.items() if name in required or any(column)}
    return pd.DataFrame(DEFAULTS | given, index=range(len(columns["participant"])), dtype=object)


def _note_merged_names(
    source: TableSource, frame: pd.DataFrame, columns: Iterable[str], plural: str
) -> None:
    spellings: dict[str, set[str]] = {}
    for column in columns:
        firsts = source.text[column].drop_duplicates()
        for written, name in zip(firsts, frame[column][firsts.index], strict=True):
            spellings.setdefault(name, set()).add(written)
    if merged := [" = ".join(sorted(each)) for each in spellings.values() if len(each) > 1]:
        source.notes.append(
            f"Names of {plural} that differ only in case, width, spacing or Unicode form are "
            f"taken as one: {listed(merged)}."
        )
    if alike := [
        name for name in spellings if (bare := name.rstrip(".,;")) != name and bare in spellings
    ]:
        source.notes.append(
            f"These {plural} differ from another only in the mark at their end, and are kept "
            f"apart: {some(alike)}. If that is a slip, correct the table."
        )


def _refuse_unused_options(source: TableSource, criteria: Sequence[str]) -> None:
    if source.options.winner and not {"system_a", "winner"} <= set(source.header):
        raise InputError(
            f"{source.name}: --winner is for a table with the columns system_a, system_b, winner."
        )
    if unknown := source.options.scales.keys() - {EVERY_CRITERION, *criteria}:
        name = min(unknown)
        raise InputError(f"--scale: there is no criterion '{name}'. {suggestion(name, criteria)}")


def _songs(source: TableSource) -> pd.Series:
    """A melody whose song is not given is a song of its own."""
    songs = source.text["song"]
    if "melody" in source.text:
        given = songs.mask(songs.str.casefold().isin(cells.BLANKS))
        melody = source.text["melody"].map(cells.folded)
        songs = given.groupby(melody).transform("first").fillna(source.text["melody"])
    return source.parsed("song", cells.names(songs.tolist()), songs)


def _put_in_order(frame: pd.DataFrame, columns: Sequence[str], usual: Sequence[str]) -> None:
    """Tables list the usual names first, then the others alphabetically."""
    found = {name for column in columns for name in frame[column].cat.categories}
    others = sorted(found - set(usual), key=str.casefold)
    order = [name for name in usual if name in found] + others
    for column in columns:
        frame[column] = frame[column].cat.set_categories(order)


def _refuse_oversized(frame: pd.DataFrame, column: str, most: int, source: str) -> None:
    if (found := len(frame[column].cat.categories)) > most:
        raise InputError(
            f"{source}: {found} different names under {column}; the limit is {most}. "
            "Check that the column holds what its header says."
        )
