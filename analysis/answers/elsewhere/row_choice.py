"""Which rows are answers: `--where`, and the rows that tools save beside the answers."""

import re
from collections.abc import Sequence

import pandas as pd

from analysis.answers import cells
from analysis.answers.elsewhere.column_names import ANSWERS, SYSTEMS
from analysis.answers.elsewhere.table import Table
from analysis.answers.elsewhere.worded_ratings import looks_rated
from analysis.answers.table_options import Condition
from harmonizers.errors import counted, shell_word, some, suggestion
from harmonizers.io.private_paths import last_name

PRACTICE = re.compile(r"(practi[cs]e|training|warm_?up|attention|catch)(_?\w{0,8})|checks?|trap")


def keep_wanted(table: Table, conditions: Sequence[Condition]) -> None:
    """A row needs one of a column's wanted values, and none of its unwanted ones."""
    by_column: dict[tuple[str, bool], list[Condition]] = {}
    for condition in conditions:
        if not (column := table.find(condition.column) or table.column(condition.column)):
            advice = suggestion(condition.column, table.headings)
            raise table.no_answers(f"--where: there is no column '{condition.column}'. {advice}")
        by_column.setdefault((column, condition.is_wanted), []).append(condition)
    for (column, is_wanted), alike in by_column.items():
        values = {_comparable(each.value) for each in alike}
        found = table.each(column, _comparable)
        fits = found.isin(values) == is_wanted
        option = "--where " + " ".join(map(as_word, alike))
        if not fits.any():
            held = some([text[:60] for text in table.cells[column].unique()], 12)
            message = f"{option} leaves no row. The column holds {held}."
            raise table.no_answers(message, f"that {option} leaves out")
        for each in alike:
            if not (found == _comparable(each.value)).any():
                file = last_name(table.name)
                table.say(f"--where {as_word(each)}: no row of {file} has that value.")
        table.drop(~fits, f"that {option} leaves out")


def as_word(condition: Condition) -> str:
    return shell_word(f"{condition.column}{'=' if condition.is_wanted else '!='}{condition.value}")


def _comparable(text: str) -> str | float:
    """A spreadsheet may write 1 as 1.0, but the ID 007 is not 7."""
    number = None if re.match(r"0\d", text) else cells.number_in(text)
    return cells.folded(text) if number is None else number


def drop_pilot_listeners(table: Table) -> None:
    """Always from our own exports. In other tables a `--where` on the column decides instead."""
    if "pilot" not in table.headings or table.cells.empty:
        return
    reason = "of pilot listeners, whom every analysis leaves out"
    if "simulated" in table.headings:
        table.drop(table.each("pilot", cells.folded) == "yes", reason)
    else:
        table.drop_by("pilot", lambda text: text == "yes", reason)
    if table.cells.empty:
        raise table.no_answers(f"it holds only answers {reason}.", reason)


def drop_rows_without_a_clip(table: Table) -> None:
    """In a table that no tool saved, an answer on a melody without its system is a mistake."""
    if not (systems := table.columns(SYSTEMS)):
        return
    is_bare = _are_empty(table, systems)
    if not table.tool:
        melody = table.columns(["melody"])
        is_bare &= _are_empty(table, table.columns(ANSWERS)) | (
            _are_empty(table, melody) & bool(melody)
        )
    table.drop(is_bare, "without a clip")


def drop_rows_without_an_answer(table: Table) -> None:
    """Also the events that never hold a rating, such as a click on Continue, or a comment."""
    if not (answers := table.columns(ANSWERS)):
        return
    table.drop(_are_empty(table, answers), "without an answer")
    if (rating := table.column("rating")) and table.events:
        kinds = table.cells.groupby(table.events, sort=False)[rating]
        is_rated = kinds.transform(looks_rated, table.options).astype(bool)
        # Unknown words among the ratings of one question must stop the reading, not hide it.
        words = set(table.cells.loc[is_rated, rating])
        is_rated |= kinds.transform(lambda texts: texts.isin(words).mean() > 0.5).astype(bool)
        if is_rated.any() and not is_rated.all():
            texts = [text[:30] for text in table.cells.loc[~is_rated, rating].unique()]
            table.drop(~is_rated, f"of events that hold no rating, but such as {some(texts, 3)}")


def point_out_practice(table: Table) -> None:
    """Only the researcher knows whether they count."""
    named = table.named_by_where()
    columns = {column: column for column in table.headings}
    columns |= {table.taken[x]: x for x in ("melody", "system") if table.taken.get(x, "").isupper()}
    for column, name in columns.items():
        counts = table.cells[column].value_counts()
        found = {x: n for x, n in counts.items() if PRACTICE.fullmatch(cells.category(x))}
        if found and len(found) < len(counts) and column not in named:
            words = " ".join(as_word(Condition(name, text, False)) for text in found)
            table.say(
                f"The answers include {counted(sum(found.values()), 'row')} whose {name} is "
                f"{some(list(found))}. To leave them out, add --where {words}"
            )
            return


def _are_empty(table: Table, columns: Sequence[str]) -> pd.Series:
    """A system may be called `none`, but JavaScript and R have words for an empty cell."""
    are_empty = pd.Series(True, table.cells.index)
    for column in columns:
        are_empty &= table.cells[column].isin(["", "NA", "null", "undefined", "nan", "NaN"])
    return are_empty
