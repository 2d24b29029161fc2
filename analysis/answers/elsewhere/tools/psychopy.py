"""PsychoPy and Pavlovia: a file for each listener, with columns named after the components."""

import re
from collections.abc import Collection

from analysis.answers.elsewhere.table import Table
from analysis.answers.elsewhere.tools.tool import Tool

LOOP = re.compile(r".*\.this(n|trialn|repn|index)")
CLERICAL = re.compile(
    rf"{LOOP.pattern}|.*\.(started|stopped|rt|duration|ran|order|history|t|corr)"
    r"|session|date|expname|expstart|expversion|psychopyversion|framerate|os|notes"
)
ANSWER = re.compile(r".*\.(response|rating|keys)")
PRACTICE_LOOP = re.compile(r".*(practi[cs]e|training).*\.thisn")


def _has_saved(columns: Collection[str]) -> bool:
    return "psychopyversion" in columns or any(map(LOOP.fullmatch, columns))


def _prepare(table: Table) -> None:
    table.clerical |= set(filter(CLERICAL.fullmatch, table.headings))
    table.answers = list(filter(ANSWER.fullmatch, table.headings))
    for column in table.answers:
        table.cells[column] = table.each(column, _plain_answer)
    for loop in filter(PRACTICE_LOOP.fullmatch, table.headings):
        name = table.headings[loop].rpartition(".")[0]
        table.drop_by(loop, bool, f"of the loop {name}, which is named as practice")


def _plain_answer(text: str) -> str:
    """Keys may be saved as `['4']`, and those of the number pad as `num_4`."""
    found = re.fullmatch(r"""(?:\[["'])?(?:num_?)?(\w+)(?:["']\])?""", text)
    return "" if text in ("None", "[]") else found[1] if found else text


TOOL = Tool("PsychoPy", _has_saved, _prepare, lambda table: "PsychoPy")
