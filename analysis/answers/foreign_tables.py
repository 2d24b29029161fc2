"""Tables whose rows are not ours: webMUSHRA's, a column for each rater, and counts of wins."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping

from analysis.answers import cells
from analysis.answers.layouts import ANONYMOUS
from analysis.answers.table_source import SCALE_ENDS, TableOptions
from harmonizers.errors import InputError
from harmonizers.io.progress import note
from harmonizers.io.spreadsheets import Row, Spreadsheet, TableFile
from survey.criteria import PAPER_SCALE, WIDEST_SCALE

MAY_LACK = ("participant", "system")
ONE_SYSTEM = "all clips"
COUNTS = {"wins_a": "a", "wins_b": "b", "ties": "tie"}
COUNTED = ("system_a", "system_b", "wins_a", "wins_b")
MOST_VOTES_COUNTED = 500_000
RATER = re.compile(r"(rater|judge|listener|participant|subject|expert|annotator)_?\d+")
SESSION = "session_uuid"  # webMUSHRA's participant
# Its MUSHRA pages, and its Likert pages.
WEBMUSHRA = (
    {"melody": "trial_id", "system": "rating_stimulus", "rating": "rating_score"},
    {"melody": "trial_id", "system": "stimuli", "rating": "stimuli_rating"},
)


def from_webmushra(
    table: Spreadsheet, path: TableFile, theirs: Mapping[str, str], options: TableOptions
) -> Spreadsheet:
    """With our columns added, if it is such a table."""
    form = next((form for form in WEBMUSHRA if set(form.values()) <= set(table.columns)), None)
    if form is None:
        return table
    rows = [Row(n, row | {ours: row[name] for ours, name in form.items()}) for n, row in table.rows]
    added = [*form, "participant"]
    if SESSION in table.columns:
        rows = [Row(n, row | {"participant": row[SESSION]}) for n, row in rows]
    elif "participant" not in (*theirs, *table.columns):
        note(f"{path} names no session, so a listener's rows end where a page comes again.")
        rows = list(_in_sessions(rows))
    else:
        added.pop()
    if form is WEBMUSHRA[0] and not options.scales:
        # Its slider runs from 0 to 100, but people change it to five points.
        is_short = _are_five_points({row["rating"] for _, row in rows})
        low, high = map(str, PAPER_SCALE if is_short else WIDEST_SCALE)
        note(f"{path} is read as ratings from {low} to {high}. If not so, give --scale LOW,HIGH.")
        rows = [Row(n, row | dict(zip(SCALE_ENDS, (low, high), strict=True))) for n, row in rows]
        added += SCALE_ENDS
    return Spreadsheet(tuple(dict.fromkeys([*table.columns, *added])), iter(rows))


def _are_five_points(ratings: Iterable[str]) -> bool:
    try:
        list(map(cells.rating(range(PAPER_SCALE[0], PAPER_SCALE[1] + 1)), ratings))
    except ValueError:
        return False
    return True


def _in_sessions(rows: Iterable[Row]) -> Iterator[Row]:
    """webMUSHRA appends each session whole, and a session has each clip of each page once."""
    session, seen = 1, set[tuple[str, str]]()
    for number, row in rows:
        if (row["melody"], row["system"]) in seen:
            session, seen = session + 1, set()
        seen.add((row["melody"], row["system"]))
        yield Row(number, row | {"participant": str(session)})


def raters_in(header: Iterable[str]) -> list[str]:
    """Columns such as `rater 1`, if there are several."""
    raters = [name for name in header if RATER.fullmatch(name)]
    return raters if len(raters) > 1 else []


def one_row_an_answer(table: Spreadsheet, path: TableFile, lacking: Collection[str]) -> Spreadsheet:
    """`lacking` names the columns of MAY_LACK that the table is said not to have."""
    columns, lacking = set(table.columns), set(lacking)
    if set(COUNTED) <= columns and "winner" not in columns:
        kept = [name for name in table.columns if name != "trial"]
        table = Spreadsheet((*kept, "winner"), _votes(table.rows, path))
        if "participant" not in columns:
            lacking.add("participant")
    elif (raters := raters_in(table.columns)) and not columns & {"participant", "rating"}:
        others = columns - {*raters, "melody", "system", "song", "criterion"}
        # A lone other column names the clips. Among several, one may name the system.
        lone = others.pop() if len(others) == 1 and "melody" not in columns else None
        if not others and "system" not in columns:
            lacking.add("system")
        added = ("participant", "rating", *(["melody"] if lone else []))
        table = Spreadsheet((*table.columns, *added), _by_rater(table.rows, raters, lone))
    if "system" in lacking:
        rows = (Row(number, row | {"system": ONE_SYSTEM}) for number, row in table.rows)
        table = Spreadsheet((*table.columns, "system"), rows)
    if "participant" in lacking:
        table = Spreadsheet((*table.columns, "participant", ANONYMOUS), _anonymous(table.rows))
    return table


def _votes(rows: Iterable[Row], path: TableFile) -> Iterator[Row]:
    total = 0
    for number, row in rows:
        for column, winner in COUNTS.items():
            text = row.get(column, "")
            count = re.fullmatch(
                r"(\d{1,9})([.,]0)?", "0" if text.casefold() in cells.BLANKS else text
            )
            if not count:
                cause = f"{column} is {text[:60]!r}. Write a whole number, without separators."
                raise InputError(f"{path}, row {number}: {cause}")
            if (total := total + int(count[1])) > MOST_VOTES_COUNTED:
                cause = f"the counts add up to more than the limit of {MOST_VOTES_COUNTED:,}."
                raise InputError(f"{path}, row {number}: {cause}")
            yield from [Row(number, row | {"winner": winner})] * int(count[1])


def _by_rater(rows: Iterable[Row], raters: Collection[str], melody: str | None) -> Iterator[Row]:
    for number, row in rows:
        named = row | {"melody": row[melody]} if melody else row
        for rater in raters:
            if row[rater].casefold() not in cells.BLANKS:
                yield Row(number, named | {"participant": rater, "rating": row[rater]})


def _anonymous(rows: Iterable[Row]) -> Iterator[Row]:
    """Give each row a participant of its own."""
    for count, (number, row) in enumerate(rows):
        yield Row(number, row | {"participant": str(count), ANONYMOUS: "yes"})
