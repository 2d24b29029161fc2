"""MTurk's batch results: a row for each assignment, with `Input.` and `Answer.` columns."""

import re
from collections.abc import Collection

import pandas as pd

from analysis.answers.elsewhere.table import Table, column_like
from analysis.answers.elsewhere.tools.nested import add_fields
from analysis.answers.elsewhere.tools.tool import Tool

INPUT, ANSWER = "input.", "answer."
ALL_ANSWERS = "answer.taskanswers"
ON, UNNAMED = ".on", "Answer.*.on"
NUMBERED = re.compile(r"(\D+?)_?(\d+)(\D*)")


def _has_saved(columns: Collection[str]) -> bool:
    return any(x.startswith(ANSWER) for x in columns) and bool(column_like("workerid", columns))


def _prepare(table: Table) -> None:
    status = column_like("assignmentstatus", table.headings)
    table.drop_by(status, lambda text: text == "rejected", "of rejected work")
    table.drop_by("reject", bool, "marked under Reject")
    table.clerical |= {x for x in table.headings if not x.startswith((INPUT, ANSWER))}
    table.clerical -= {"melody", "song", "system", "criterion", "rating"}  # added by hand
    table.take("participant", column_like("workerid", table.headings))
    if ALL_ANSWERS in table.headings:
        del table.headings[ALL_ANSWERS]
        add_fields(table, ALL_ANSWERS, "Answer")
    _join_radio_buttons(table)
    if not table.options.stack and not any(map(NUMBERED.fullmatch, table.options.columns.values())):
        _a_row_for_each_clip(table)
    table.answers = [name for name in table.free() if name.startswith(ANSWER)]


def _join_radio_buttons(table: Table) -> None:
    """Crowd HTML saves `Answer.fit.1` to `Answer.fit.5`, of which one is true."""
    groups: dict[str, list[str]] = {}
    for column, heading in table.headings.items():
        is_button = set(table.cells[column].str.casefold()) <= {"true", "false", ""}
        if column.startswith(ANSWER) and column.count(".") > 1 and is_button:
            # Buttons without a value are saved as `Answer.good.on` and `Answer.bad.on`.
            question = ".".join(heading.split(".")[:2]) if not column.endswith(ON) else UNNAMED
            groups.setdefault(question, []).append(column)
    for question, buttons in groups.items():
        is_on = table.cells[buttons].map(str.casefold) == "true"
        if len(buttons) > 1 and (is_on.sum(axis=1) <= 1).all():
            headings = {x: table.headings.pop(x) for x in buttons}
            part = 1 if question == UNNAMED else 2
            values = {x: text.split(".", 2)[part] for x, text in headings.items()}
            table.add(question, is_on.idxmax(axis=1).map(values).where(is_on.any(axis=1), ""))


def _a_row_for_each_clip(table: Table) -> None:
    """One assignment may hold several clips: `Input.audio1` goes with `Answer.rating1`."""
    slots: dict[str, dict[int, str]] = {}
    for column in table.free():
        if found := NUMBERED.fullmatch(table.headings[column]):
            slots.setdefault(found[1] + found[3], {})[int(found[2])] = column
    inputs = [set(each) for name, each in slots.items() if name.casefold().startswith(INPUT)]
    answers = [set(each) for name, each in slots.items() if name.casefold().startswith(ANSWER)]
    numbers = max((each for each in answers if each in inputs), key=len, default=set())
    if len(numbers) < 2:
        return
    slots = {name: columns for name, columns in slots.items() if set(columns) == numbers}
    rows = table.cells
    table.cells = rows.loc[rows.index.repeat(len(numbers))].reset_index(drop=True)
    for name, columns in slots.items():
        values = rows[[columns[number] for number in sorted(numbers)]].to_numpy(object).ravel()
        for column in columns.values():
            del table.headings[column]
        table.add(name, pd.Series(values, dtype=object))
    table.say(f"Each assignment holds {len(numbers)} clips, matched to their answers by number.")


TOOL = Tool("MTurk", _has_saved, _prepare)
