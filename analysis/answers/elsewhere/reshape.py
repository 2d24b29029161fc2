"""The steps that find our columns in one table, and give it a row for each answer."""

import re

from analysis.answers import cells
from analysis.answers.elsewhere import clip_paths, ranks, row_choice, wide
from analysis.answers.elsewhere.column_names import (
    ANSWERS,
    COUNTED,
    MAY_LACK,
    SHAPES,
    SYSTEMS,
    is_bookkeeping,
    is_ours,
    raters_in,
    usual_meaning,
)
from analysis.answers.elsewhere.hints import unknown_headers
from analysis.answers.elsewhere.table import SESSION, SOURCE, Table, short_name
from analysis.answers.elsewhere.tools import tool_of
from analysis.answers.elsewhere.worded_ratings import looks_rated
from analysis.answers.participant_columns import DETAILS, QUESTION, describes_a_participant
from harmonizers.errors import InputError, some

ONE_SYSTEM = "all clips"


def reshape(table: Table) -> None:
    """Raises NoAnswers if it is no table of answers, or not without further options."""
    options = table.options
    if tool := tool_of(table.headings):
        table.tool = tool.name
        tool.prepare(table)
    _take_as_told(table)
    row_choice.drop_pilot_listeners(table)
    # A condition on a column that we make must wait for it.
    waiting = [each for each in options.where if not table.find(each.column)]
    row_choice.keep_wanted(table, [each for each in options.where if each not in waiting])

    _unfold(table)
    _find_the_clips(table)
    row_choice.drop_rows_without_a_clip(table)
    if table.tool:
        _set_aside_what_describes_the_clip(table)
        _find_the_answers(table)
    if not table.columns(ANSWERS) and not table.columns(SYSTEMS):
        _stack_if_plain(table)
    if tool:
        row_choice.drop_rows_without_an_answer(table)
        tool.finish(table)
    _find_the_participants(table)
    if table.taken.get("system") == "":
        table.make("system", ONE_SYSTEM, "a single one")

    if table.cells.empty and table.account.rows.total():
        raise table.no_answers(
            " ".join(["No answer is left.", *table.account.notes()]), "without answers"
        )
    stated = {ours for ours in MAY_LACK if ours in table.taken}
    if not any(all(table.column(x) or x in stated for x in shape) for shape in SHAPES):
        raise unknown_headers(table)
    for column, flaw in table.flaws.items():
        if (
            not column
            or column in table.taken.values()
            or (is_ours(column) and table.column(column))
        ):
            raise InputError(flaw)
    ranks.tell_from_ratings(table)
    row_choice.keep_wanted(table, waiting)
    if table.tool:
        row_choice.point_out_practice(table)


def _take_as_told(table: Table) -> None:
    columns = dict(table.options.columns)
    if ranks.are_stated(table):
        del columns["rank"]
    if unknown := [name for name in columns.values() if name and not table.find(name)]:
        raise table.no_answers(f"no column {some(unknown)}. It has: {', '.join(table.headings)}.")
    table.taken |= {ours: table.find(name) or "" for ours, name in columns.items()}
    for name in map(cells.category, [*table.options.splits, *table.options.traits]):
        if (column := table.find(name)) and not describes_a_participant(name):
            if column in ("trial", "melody", "song") and table.column(column):
                table.taken[column] = column  # or it would be spent
            table.taken[QUESTION + name] = column


def _unfold(table: Table) -> None:
    if table.options.stack:
        wide.stack_by_pattern(table, table.options.stack)
    elif all(map(table.column, COUNTED)) and not table.column("winner"):
        wide.count_out_votes(table)
    elif raters_in(table.free()) and not table.columns(("participant", "rating")):
        wide.stack_raters(table)


def _find_the_clips(table: Table) -> None:
    """In a tool's export, the researcher's own columns are few, and their names are believed."""
    if table.tool:
        for column in table.free():
            ours = short_name(column)
            if is_ours(ours) and table.lacks(ours) and column not in table.answers:
                table.take(ours, column)
        _take_usual_names(table, r"system|model|method|algorithm")
    is_named = table.columns(SYSTEMS) or "system" in table.taken
    if table.options.clips or not is_named or (table.tool and table.lacks("melody")):
        clip_paths.name_the_clips(table)
    if table.tool:
        _take_usual_names(table, r"melody|tune|piece|excerpt|song|item|track")
        if not clip_paths.clip_columns(table):
            _take_a_condition(table)
    if table.lacks("melody") and not table.column("trial") and (song := table.column("song")):
        rated = table.columns(("participant", "system", "criterion", "song"))
        if "participant" in table.told and not table.cells.duplicated(rated).any():
            table.make("melody", table.cells[song], "each song")


def _take_usual_names(table: Table, words: str) -> None:
    paths = clip_paths.clip_columns(table)
    for column in table.free():
        ours = usual_meaning(column) or ""
        is_meant = ours in (*SYSTEMS, "melody") and re.search(words, short_name(column))
        is_open = table.lacks(ours) and not (ours == "system" and table.column("system_a"))
        if is_meant and is_open and column not in (*paths, *table.answers):
            table.take(ours, column)


def _take_a_condition(table: Table) -> None:
    """One that never changes for a listener may as well be the version of the questionnaire."""
    if not table.columns(SYSTEMS) and table.lacks("system"):
        listeners = table.cells.groupby(table.column("participant") or SESSION)
        for column in table.free():
            if short_name(column) == "condition" and listeners[column].nunique().max() > 1:
                table.take("system", column)


def _set_aside_what_describes_the_clip(table: Table) -> None:
    """A column `label` that is the same whenever a clip is played is not what a listener said."""
    clip = table.columns(("system", "melody"))
    for ours in ("label", "rank"):
        column = table.column(ours)
        if column and clip and table.answers and column not in table.answers:
            is_fixed = table.cells.groupby(clip)[column].nunique().max() == 1
            if is_fixed and table.cells.duplicated(clip).any():
                table.take(ours, "")


def _find_the_answers(table: Table) -> None:
    """Among the tool's columns of answers. Several columns of ratings are several criteria."""
    if table.columns(ANSWERS) or not (table.columns(SYSTEMS) or "system" in table.taken):
        return
    spent = {*table.taken.values()}
    columns = [x for x in table.answers if x not in spent and short_name(x) not in DETAILS]
    columns = [x for x in columns if not all(map(cells.is_blank, table.cells[x].unique()))]
    columns = [x for x in columns if not is_bookkeeping(x)] or columns
    if table.column("system_a"):
        named = [column for column in columns if usual_meaning(column) == "winner"]
        if len(named or columns) == 1:
            table.take("winner", (named or columns)[0])
        return
    rated = [x for x in columns if looks_rated(table.cells[x], table.options)] or columns
    if participant := table.column("participant"):
        # What never changes within a participant, such as years of lessons, rates no clip.
        changes = table.cells.groupby(participant)[rated].nunique().max()
        rated = [column for column in rated if changes[column] > 1] or rated
    if len(rated) == 1:
        table.take("rating", rated[0])
    elif rated and table.lacks("criterion"):
        names = {x: re.sub(r"\.(response|rating|keys|label)$", "", short_name(x)) for x in rated}
        origin = ", ".join(table.headings[column] for column in rated)
        wide.stack(table, {x: {"criterion": name} for x, name in names.items()}, "rating", origin)


def _stack_if_plain(table: Table) -> None:
    """A bare `{system}` would take every column of numbers for a system, so it is only offered."""
    for proposal in wide.stack_proposals(table):
        if proposal.is_sure and proposal.pattern.removeprefix("Answer.") != "{system}":
            wide.stack_by_pattern(table, proposal.pattern)
            return


def _find_the_participants(table: Table) -> None:
    """A file or sheet is a listener where nothing else says who answered."""
    rows = table.cells
    named = [x for x in table.free() if usual_meaning(x) == "participant" and any(rows[x])]
    if table.lacks("participant") and table.tool and named:
        column = max(named, key=lambda each: rows[each].nunique())
        if rows[column].nunique() > 1 or rows[SESSION].nunique() == 1:
            table.take("participant", column)
    column = table.column("participant")
    if table.lacks("participant"):
        if table.tool or (rows[SOURCE].nunique() > 1 and not named):
            each = (
                "file or sheet" if rows[SESSION].equals(rows[SOURCE]) else "run of the experiment"
            )
            table.make("participant", rows[SESSION], f"one for each {each}")
    elif column and table.tool and (rows[column] == "").any():
        table.cells[column] = rows[column].mask(rows[column] == "", rows[SESSION])
        table.say("Where the participant is empty, the file's name stands for it.")
