"""Any table of answers, from a file or the database, as the one long table of judgements.

It has a row for each participant, trial, criterion and judged clip, in that order. It always has
the columns participant, trial, criterion, system, position, rank, rating, label, status and the
ends of the scale; the others only if they were given and hold something. Text is categorical, with
"" for a blank. `trial` is numbered through the whole table.
"""

import sys
from collections.abc import Iterable, Sequence

import pandas as pd

from analysis.answers import cells, participant_columns
from analysis.answers.defaults import PAPER_PROTOCOL
from analysis.answers.headers import open_table
from analysis.answers.layouts import ANONYMOUS, LAYOUTS, OF_THE_TRIAL
from analysis.answers.table_source import EVERY_CRITERION, SCALE_ENDS, TableOptions, TableSource
from harmonizers.errors import InputError, suggestion
from harmonizers.io.spreadsheets import Row, Spreadsheet, TableFile
from harmonizers.names import PAPER_SYSTEMS
from survey.criteria import PAPER_CRITERIA
from survey.studyfile.schema import MOST_SYSTEMS, Protocol

DEFAULTS = {"criterion": "overall", "status": "completed"}
AS_OURS = TableOptions()
BUILT_IN_SYSTEMS = (*PAPER_SYSTEMS, "crf")
MAX_CRITERIA = 20


def read_judgements(
    path: TableFile,
    protocol: Protocol = PAPER_PROTOCOL,
    melodies: Iterable[str] = (),
    options: TableOptions = AS_OURS,
) -> pd.DataFrame:
    """Read a CSV or xlsx file. Names take the spelling of the study's systems and `melodies`."""
    return parse_judgements(open_table(path, options), str(path), protocol, melodies, options)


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
    options: TableOptions = AS_OURS,
) -> pd.DataFrame:
    """`table` has the columns of one of the layouts."""
    layout = next(each for each in LAYOUTS if each.fits(table.columns))
    details = filter(participant_columns.describes_a_participant, table.columns)
    wanted = [*OF_THE_TRIAL, *SCALE_ENDS, ANONYMOUS, *layout.optional, *details]
    text, row_numbers = _text_frame(table, layout.required, wanted)
    source = TableSource(name, table.columns, text, row_numbers, protocol, options)

    frame = pd.DataFrame({"criterion": source.parsed("criterion", cells.criterion)})
    _put_in_order(frame, ["criterion"], [criterion.name for criterion in PAPER_CRITERIA])
    _refuse_oversized(frame, "criterion", MAX_CRITERIA, name)
    _refuse_unused_options(source, list(frame["criterion"].cat.categories))
    frame = frame.join(source.scale_ends(frame["criterion"]))
    if ANONYMOUS in text:
        frame[ANONYMOUS] = True
    for column in text.columns.intersection(["participant", "trial", "melody"]):
        known = melodies if column == "melody" else ()
        frame[column] = source.parsed(column, cells.names(text[column].tolist(), known))
    if "song" in text:
        frame["song"] = _songs(source)

    written = [system for column in layout.systems for system in text[column].tolist()]
    spelling = cells.names(written, [*BUILT_IN_SYSTEMS, *protocol.systems])
    for column in layout.systems:
        frame[column] = source.parsed(column, spelling)
    _put_in_order(frame, layout.systems, BUILT_IN_SYSTEMS)
    _refuse_oversized(frame, layout.systems[0], MOST_SYSTEMS, name)

    frame = frame.join(participant_columns.profile_columns(source, frame["participant"]))
    judgements = layout.as_judgements(frame, source)
    return judgements.sort_values(["trial", "criterion", "position", "system"], kind="stable")


def _text_frame(
    table: Spreadsheet, required: Sequence[str], wanted: Sequence[str]
) -> tuple[pd.DataFrame, list[int]]:
    numbers = []
    columns: dict[str, list[str]] = {
        name: [] for name in (*required, *wanted) if name in table.columns
    }
    for number, row in table.rows:
        numbers.append(number)
        for name, column in columns.items():
            column.append(sys.intern(row[name]))  # so that equal cells share their memory
    given = {name: column for name, column in columns.items() if name in required or any(column)}
    return pd.DataFrame(DEFAULTS | given, index=range(len(numbers)), dtype=object), numbers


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
