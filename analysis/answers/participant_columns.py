"""The columns that describe a participant rather than an answer."""

import pandas as pd

from analysis.answers import cells
from analysis.answers.table_source import TableSource
from harmonizers.errors import InputError, some
from harmonizers.io.progress import note

BACKGROUND, QUESTION, SCALE = "musical_background", "question_", "scale_"
# Where studies are joined: the code that the participant has in the row's, and its time limit.
OWN_CODE, OWN_LIMIT = "(code)", "(min seconds)"
TRIALS_LEFT_OUT = "(trials left out)"  # with their melodies; a visit is no shorter for that
CHECKS = ("attention_passed", "headphones_passed")
# These decide whose answers are analysed, so an unreadable cell is an error.
DECIDING = ("status", "simulated", "duration_seconds")
# These only feed the summary and the groups, so nothing in them stops the analysis.
DETAILS = ("country", "gender", "age", "age_group", BACKGROUND, "harmony_knowledge", *CHECKS)
PARSERS: dict[str, cells.Parser] = {
    "status": cells.status,
    "simulated": cells.yes_or_no,
    "country": cells.country,
    "gender": cells.category,
    "harmony_knowledge": cells.category,
    **dict.fromkeys((BACKGROUND, *CHECKS), cells.yes_or_no),
}


def is_a_trait(column: str) -> bool:
    """Whether participants can be grouped by it."""
    return column in DETAILS or column.startswith((QUESTION, SCALE))


def describes_a_participant(column: str) -> bool:
    return column in DECIDING or is_a_trait(column)


def profile_columns(source: TableSource, participant: pd.Series) -> pd.DataFrame:
    """With each participant's value on all their rows, even if it was given once."""
    frame = pd.DataFrame(index=source.text.index)
    for name in filter(describes_a_participant, source.text):
        try:
            frame[name] = _values(source, name)
        except InputError as error:
            if name in DECIDING:
                raise InputError(f"{error} {_way_round(source, name)}") from None
            if name in CHECKS or name.startswith(SCALE):
                note(f"{error} The column is left out.")
                source.notes.append(f"The column {name} could not be read, and is left out.")
            else:  # such as bands of age, or years of lessons
                frame["age_group" if name == "age" else name] = source.parsed(
                    name, cells.as_written
                )
    if is_simulated(frame):
        advice = "a real answer among simulated ones. Keep them in separate files."
        source.refuse(frame["simulated"] == "no", advice)

    for name in list(frame):
        given = frame[name].mask(frame[name] == "")
        first = given.groupby(participant, observed=True).transform("first")
        differs = given.notna() & (given != first)
        if name in DECIDING:
            source.refuse(
                differs,
                f"{source.heading(name)} differs from this participant's earlier rows. It "
                "describes the participant's whole visit, so give the same value throughout, or "
                f"do without it by adding --column {name}=",
            )
        frame[name] = first.fillna(frame[name])
        if name.startswith((QUESTION, SCALE)) and differs.any():
            del frame[name]  # such as a question_id, which is about the trial
    return frame


def _way_round(source: TableSource, name: str) -> str:
    if name == "status" and len(words := list(source.text[name].unique())) > 1:
        return (
            f"The column holds {some(words)}. Say what each word means, as in "
            "--words WORD=completed WORD=excluded. Only if everyone counts, add --column status="
        )
    return f"To do without it, add --column {name}="


def _values(source: TableSource, name: str) -> pd.Series:
    if name in ("duration_seconds", "age"):
        return source.numbers(name)
    if name.startswith(SCALE):
        return source.parsed(name, cells.signed_number, dtype="float")
    options = [option for question in source.protocol.questions for option in question.options]
    return source.parsed(name, PARSERS.get(name) or cells.choices(source.text[name], options))


def is_simulated(rows: pd.DataFrame) -> bool:
    return "simulated" in rows and bool((rows["simulated"] == "yes").any())
