"""The response table as a checked data frame, whether it comes from a file or the database.

The frame always has participant, criterion, system_a, system_b, winner, rating_a, rating_b and
status. Other columns are there only if they were given and hold something. Text is categorical,
with "" for a blank. The index holds the source's row numbers.
"""

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from analysis.answers import cells
from harmonizers.errors import InputError
from harmonizers.io.spreadsheets import Row, Spreadsheet, read_table
from harmonizers.names import PAPER_SYSTEMS
from survey.studyfile.criteria import PAPER_CRITERIA

REQUIRED = ("participant", "system_a", "system_b")
DEFAULTS = {
    "criterion": "overall",
    "status": "completed",
    "winner": "",
    "rating_a": "",
    "rating_b": "",
}
PARSERS: dict[str, cells.Parser] = {
    "criterion": cells.criterion,
    "winner": cells.winner,
    "rating_a": cells.rating,
    "rating_b": cells.rating,
    "status": cells.status,
    "country": cells.country,
    "gender": cells.category,
    "harmony_knowledge": cells.category,
    "simulated": cells.yes_or_no,
    "musical_background": cells.yes_or_no,
    "attention_passed": cells.yes_or_no,
    "headphones_passed": cells.yes_or_no,
}
COLUMNS = (*REQUIRED, "trial", "melody", "duration_seconds", "age", *PARSERS)
NUMERIC = ("rating_a", "rating_b", "duration_seconds", "age")
OF_THE_PARTICIPANT = (
    "status",
    "duration_seconds",
    "country",
    "gender",
    "age",
    "musical_background",
    "harmony_knowledge",
    "attention_passed",
    "headphones_passed",
)
BUILT_IN_SYSTEMS = (*PAPER_SYSTEMS, "crf")
MAX_SYSTEMS = 50
MAX_CRITERIA = 20


def read_responses(path: Path, known_names: Iterable[str] = ()) -> pd.DataFrame:
    """Read a CSV or xlsx file. Systems and melodies take the spelling of `known_names`."""
    return parse_responses(read_table(path, REQUIRED), str(path), known_names)


def table_of(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> Spreadsheet:
    """Rows of values as the text that a file of them would hold."""
    texts = (["" if value is None else str(value) for value in row] for row in rows)
    numbered = enumerate(texts, start=2)
    return Spreadsheet(
        tuple(columns),
        (Row(number, dict(zip(columns, row, strict=True))) for number, row in numbered),
    )


def parse_responses(
    table: Spreadsheet, source: str, known_names: Iterable[str] = ()
) -> pd.DataFrame:
    if "winner" not in table.columns and not {"rating_a", "rating_b"} <= set(table.columns):
        raise InputError(f"{source}: no answers. Add a column winner, or rating_a and rating_b.")
    text = _text_frame(table)
    parsers = PARSERS | _parsers_for(text, [*BUILT_IN_SYSTEMS, *known_names])
    frame = pd.DataFrame({name: _parsed(text[name], parsers[name], source) for name in text})
    _put_in_order(frame, ["system_a", "system_b"], BUILT_IN_SYSTEMS)
    _put_in_order(frame, ["criterion"], [criterion.name for criterion in PAPER_CRITERIA])

    _refuse_oversized(frame, source)
    _refuse_self_comparisons(frame, source)
    _refuse_repeated_answers(frame, source)
    _refuse_mixed_cohorts(frame, source)
    for name in frame.columns.intersection(OF_THE_PARTICIPANT):
        frame[name] = _one_per_participant(frame, name, source)
    return _sorted(frame)


def trial_key(responses: pd.DataFrame) -> list[str]:
    """The columns that, as far as they are given, tell one trial from another."""
    key = ("participant", "trial", "melody", "system_a", "system_b")
    return [name for name in key if name in responses]


def is_simulated(responses: pd.DataFrame) -> bool:
    return "simulated" in responses and bool((responses["simulated"] == "yes").any())


def _text_frame(table: Spreadsheet) -> pd.DataFrame:
    numbers = []
    columns: dict[str, list[str]] = {name: [] for name in COLUMNS if name in table.columns}
    for number, row in table.rows:
        numbers.append(number)
        for name, column in columns.items():
            column.append(sys.intern(row[name]))  # so that equal cells share their memory
    given = {name: column for name, column in columns.items() if name in REQUIRED or any(column)}
    return pd.DataFrame(DEFAULTS | given, index=numbers, dtype=object)


def _parsers_for(text: pd.DataFrame, known: list[str]) -> dict[str, cells.Parser]:
    """The parsers that need to see a whole column first."""
    systems = cells.names([*text["system_a"].tolist(), *text["system_b"].tolist()], known)
    parsers = {"system_a": systems, "system_b": systems}
    for name in text.columns.intersection(["participant", "trial", "melody"]):
        parsers[name] = cells.names(text[name].tolist(), known if name == "melody" else ())
    for name in text.columns.intersection(["duration_seconds", "age"]):
        parsers[name] = cells.numbers(text[name].unique())
    return parsers


def _parsed(column: pd.Series, parse: cells.Parser, source: str) -> pd.Series:
    meanings = {}
    for number, text in column.drop_duplicates().items():
        try:
            meanings[text] = parse(text)
        except ValueError as error:
            found = repr(text[:60]) if text else "empty"
            raise InputError(f"{source}, row {number}: {column.name} is {found}. {error}") from None
    return column.map(meanings).astype(float if column.name in NUMERIC else "category")


def _put_in_order(frame: pd.DataFrame, columns: list[str], usual: Sequence[str]) -> None:
    """Tables list the usual names first, then the others alphabetically."""
    found = {name for column in columns for name in frame[column].cat.categories}
    others = sorted(found - set(usual), key=str.casefold)
    order = [name for name in usual if name in found] + others
    for column in columns:
        frame[column] = frame[column].cat.set_categories(order)


def _refuse_oversized(frame: pd.DataFrame, source: str) -> None:
    for column, most in (("system_a", MAX_SYSTEMS), ("criterion", MAX_CRITERIA)):
        if (found := len(frame[column].cat.categories)) > most:
            raise InputError(
                f"{source}: {found} different names under {column}; the limit is {most}. "
                "Check that the column holds what its header says."
            )


def _refuse_self_comparisons(frame: pd.DataFrame, source: str) -> None:
    if (same := frame["system_a"] == frame["system_b"]).any():
        raise InputError(
            f"{source}, row {same.idxmax()}: system_a and system_b are the same. "
            "Correct one of them, or remove the row."
        )


def _refuse_repeated_answers(frame: pd.DataFrame, source: str) -> None:
    if "trial" in frame and (again := frame.duplicated([*trial_key(frame), "criterion"])).any():
        raise InputError(
            f"{source}, row {again.idxmax()}: an earlier row has the same participant, trial and "
            "criterion. Remove one of the two, or number the trials apart."
        )


def _refuse_mixed_cohorts(frame: pd.DataFrame, source: str) -> None:
    if is_simulated(frame) and (real := frame["simulated"] == "no").any():
        raise InputError(
            f"{source}, row {real.idxmax()}: a real answer among simulated ones. "
            "Keep them in separate files."
        )


def _one_per_participant(frame: pd.DataFrame, name: str, source: str) -> pd.Series:
    """The column with each participant's value on all their rows, even if it was given once."""
    given = frame[name].mask(frame[name] == "")
    first = given.groupby(frame["participant"], observed=True).transform("first")
    if (differs := given.notna() & (given != first)).any():
        raise InputError(
            f"{source}, row {differs.idxmax()}: {name} differs from this participant's earlier "
            "rows. It describes the participant's whole visit, so give the same value throughout."
        )
    return first.fillna(frame[name])


def _sorted(frame: pd.DataFrame) -> pd.DataFrame:
    """By participant and trial, so that the order of the source's rows does not matter."""
    if "trial" not in frame:
        return frame.sort_values("participant", kind="stable")

    def rank(column: pd.Series) -> pd.Series:
        # Shorter first puts trial 9 before trial 10.
        return column.str.zfill(12) if column.name == "trial" and len(column) else column

    return frame.sort_values(["participant", "trial", "criterion"], key=rank, kind="stable")
