"""The columns that describe a participant rather than an answer."""

import pandas as pd

from analysis.answers import cells
from analysis.answers.columns import TableSource
from harmonizers.errors import InputError

# These decide whose answers are analysed, so they must be clear.
DECIDING: dict[str, cells.Parser] = {
    "status": cells.status,
    "simulated": cells.yes_or_no,
    "musical_background": cells.yes_or_no,
    "attention_passed": cells.yes_or_no,
    "headphones_passed": cells.yes_or_no,
}
# These only feed the summary, so nothing in them stops the analysis.
DESCRIBING: dict[str, cells.Parser] = {
    "country": cells.country,
    "gender": cells.category,
    "harmony_knowledge": cells.category,
}
COLUMNS = (*DECIDING, *DESCRIBING, "duration_seconds", "age")


def profile_columns(source: TableSource, participant: pd.Series) -> pd.DataFrame:
    """With each participant's value on all their rows, even if it was given once."""
    parsers, text = DECIDING | DESCRIBING, source.text
    frame = pd.DataFrame(
        {name: source.parsed(name, parse) for name, parse in parsers.items() if name in text}
    )
    if "duration_seconds" in text:
        frame["duration_seconds"] = source.numbers("duration_seconds")
    if "age" in text:
        try:
            frame["age"] = source.numbers("age")
        except InputError:  # bands, such as 18-24
            frame["age_group"] = source.parsed("age", cells.as_written)
    if is_simulated(frame):
        advice = "a real answer among simulated ones. Keep them in separate files."
        source.refuse(frame["simulated"] == "no", advice)

    for name in frame:
        given = frame[name].mask(frame[name] == "")
        first = given.groupby(participant, observed=True).transform("first")
        if name in DECIDING or name == "duration_seconds":
            source.refuse(
                given.notna() & (given != first),
                f"{name} differs from this participant's earlier rows. It describes the "
                "participant's whole visit, so give the same value throughout.",
            )
        frame[name] = first.fillna(frame[name])
    return frame


def is_simulated(rows: pd.DataFrame) -> bool:
    return "simulated" in rows and bool((rows["simulated"] == "yes").any())
