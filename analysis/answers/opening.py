"""Opening a file of answers, whoever made it, as a table with our names for the columns."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from analysis.answers import reshaping
from analysis.answers.columns import SCALE_ENDS, TableOptions
from analysis.answers.guessing import refusal
from analysis.answers.profiles import DECIDING, DETAILS, QUESTION, describes_a_participant
from analysis.answers.table_shapes import LAYOUTS, OF_THE_TRIAL
from harmonizers.errors import InputError, some, suggestion
from harmonizers.io.spreadsheets import NoHeader, Row, Spreadsheet, plain_name, read_table

OUR_COLUMNS = (
    *OF_THE_TRIAL,
    *dict.fromkeys(name for layout in LAYOUTS for name in (*layout.systems, *layout.optional)),
    *reshaping.COUNTS,
    *SCALE_ENDS,
    *DECIDING,
    *DETAILS,
)
# Any one of these sets of columns makes a table of answers.
SHAPES = (
    *((*layout.required, *answers) for layout in LAYOUTS for answers in layout.answers),
    reshaping.COUNTED,
)


def open_table(path: Path, options: TableOptions) -> Spreadsheet:
    theirs = {plain_name(ours): plain_name(name) for ours, name in options.columns.items()}
    for ours in theirs:
        if ours not in OUR_COLUMNS and not describes_a_participant(ours):
            advice = suggestion(ours, OUR_COLUMNS)
            raise InputError(f"--column takes OURS=THEIRS, and '{ours}' is not ours. {advice}")
    lacking = {ours for ours, name in theirs.items() if not name} & set(reshaping.MAY_LACK)
    headers = [[theirs.get(n) or n for n in shape if n not in lacking] for shape in SHAPES]
    headers += [list(form.values()) for form in reshaping.WEBMUSHRA]
    named = {*theirs.values(), *map(plain_name, options.splits), reshaping.SESSION}

    def is_read(column: str) -> bool:
        is_ours = column in OUR_COLUMNS or describes_a_participant(column)
        return column in named or (is_ours and column not in theirs)

    try:
        table = read_table(path, *headers, is_read=is_read)
    except NoHeader as error:
        if not (raters := reshaping.raters_in(error.found)):
            raise refusal(path, error.found, theirs, SHAPES) from None
        table = read_table(path, raters, is_read=is_read)

    header = table.columns
    if unknown := [name for name in theirs.values() if name and name not in header]:
        raise InputError(f"{path}: no column {some(unknown)}. It has: {', '.join(header)}.")
    for name in map(plain_name, options.splits):
        if name in header and not describes_a_participant(name):
            theirs[QUESTION + name] = name
    table = reshaping.from_webmushra(table, path, theirs, options)
    table = reshaping.one_row_an_answer(_renamed(table, theirs), path, lacking)
    if not any(set(shape) <= set(table.columns) for shape in SHAPES):
        raise refusal(path, header, theirs, SHAPES)
    return table


def _renamed(table: Spreadsheet, theirs: Mapping[str, str]) -> Spreadsheet:
    """A column that stands for one of ours no longer counts under its own name."""
    if not theirs:
        return table
    taken: Sequence[str] = [*theirs, *theirs.values()]
    source = {name: name for name in table.columns if name not in taken}
    source |= {ours: name for ours, name in theirs.items() if name}
    rows = (
        Row(number, {ours: cells[name] for ours, name in source.items()})
        for number, cells in table.rows
    )
    return Spreadsheet(tuple(source), rows)
