"""jsPsych's data, as CSV or JSON: a row for each screen, with the answer under `response`."""

from collections.abc import Collection

import pandas as pd

from analysis.answers import cells
from analysis.answers.elsewhere.clip_paths import clip_in
from analysis.answers.elsewhere.column_names import CLIP_FILE, usual_meaning
from analysis.answers.elsewhere.table import SESSION, SOURCE, Table
from analysis.answers.elsewhere.tools.nested import add_fields, fields_in
from analysis.answers.elsewhere.tools.tool import Tool
from analysis.answers.elsewhere.worded_ratings import looks_rated
from analysis.answers.table_source import SCALE_ENDS, USUAL_SLIDER
from survey.criteria import MOST_BUTTONS

RESPONSE, KEY = "response", "response_key"
OLDER_RESPONSES = ("responses", "button_pressed", "key_press")  # before version 7
CLERICAL = {
    "trial_type", "trial_index", "time_elapsed", "internal_node_id", "plugin_version", "rt",
    "success", "timeout", "failed_images", "failed_audio", "failed_video", "view_history",
    "question_order", "slider_start", "study_id", KEY, *OLDER_RESPONSES,
}  # fmt: skip
EVENTS = ("trial_type", "task", "question", "prompt")
NOT_RATED = ("winner", "system_a", "label", "rank")
EMPTY = ("null", "undefined", "NA")  # the last is of files that went through R
FOR_PAIRS = "For pairs, the row of each answer needs the columns system_a and system_b."
FROM_0 = "jsPsych counts buttons from 0. If these are its own, give --scale 0,HIGH."
USUAL_LAST_BUTTON = 4
# JavaScript's codes of the digits, the letters and the number pad.
KEY_CODES = {str(code): chr(code).lower() for code in (*range(48, 58), *range(65, 91))}
KEY_CODES |= {str(96 + digit): str(digit) for digit in range(10)}


def _has_saved(columns: Collection[str]) -> bool:
    marks = ("trial_index", "time_elapsed", "internal_node_id")
    is_plain = "rt" in columns and RESPONSE in columns
    return "trial_type" in columns and (is_plain or any(name in columns for name in marks))


def _prepare(table: Table) -> None:
    table.clerical |= CLERICAL
    theirs = [column for column in table.headings if column != "country"]  # NA is Namibia
    table.cells[theirs] = table.cells[theirs].mask(table.cells[theirs].isin(EMPTY), "")
    _tell_runs_apart(table)
    columns = [name for name in (RESPONSE, *OLDER_RESPONSES) if name in table.headings]
    if not columns or ("rating" in table.headings and "rating" not in table.options.columns):
        return
    if "key_press" in columns:
        table.cells["key_press"] = table.each("key_press", _key)
    answers = table.cells[columns]
    table.add(RESPONSE, answers.mask(answers == "").bfill(axis=1).iloc[:, 0].fillna(""))
    # --column may name any of them, since they have become one.
    table.cells[columns] = pd.DataFrame(dict.fromkeys(columns, table.cells[RESPONSE]))
    table.events = [name for name in EVENTS if name in table.headings]
    named = table.options.columns.get("rating", columns[0])
    has_other_answers = any(x in table.options.columns or x in table.headings for x in NOT_RATED)
    is_response = named.partition(".")[0] in columns
    if "stimulus" in table.headings and is_response and not has_other_answers:
        _carry_clips_forward(table)
    if named in columns:
        _a_row_for_each_field(table, columns)
    elif named.startswith(f"{RESPONSE}."):
        add_fields(table, RESPONSE, RESPONSE)
    table.answers = [RESPONSE]


def _finish(table: Table) -> None:
    """The fields of a survey are criteria, and buttons are counted from 0."""
    rating = table.column("rating")
    if rating.partition(".")[0] not in (RESPONSE, *OLDER_RESPONSES):
        return
    _drop_continue_buttons(table, rating)
    rows = table.cells
    if KEY in rows and table.lacks("criterion") and len(set(rows[KEY]) - {""}) > 1:
        table.make("criterion", rows[KEY].replace("", "overall"), "the names within response")
    numbers = cells.numbers_in(rows[rating].unique())
    if table.column(SCALE_ENDS[0]) or not numbers or min(numbers) < 0:
        return
    kinds = " ".join(rows["trial_type"].unique())
    are_buttons = "slider" not in kinds and ("button" in kinds or "likert" in kinds)
    if scales := table.options.scales.values():
        if are_buttons and all(each[0] == 1 and max(numbers) < each[-1] for each in scales):
            table.say(FROM_0)
        return
    if max(numbers) == 0:
        raise table.no_answers("every answer is 0, as of a lone button.", "whose answers are all 0")
    if set(numbers) <= {0, 1}:
        raise table.no_answers(
            f"every answer is 0 or 1, which may be a choice between two clips. {FOR_PAIRS}\n"
            "If they are ratings of one clip: --scale 0,1",
            "whose answers are all 0 or 1",
        )
    if "slider" in kinds and max(numbers) > MOST_BUTTONS:
        low, high = USUAL_SLIDER
    elif are_buttons:
        if min(numbers) > 0 and max(numbers) > USUAL_LAST_BUTTON:
            table.say(FROM_0)
            return
        low, high = 0, max(USUAL_LAST_BUTTON, int(max(numbers)))
    else:
        return
    for name, end in zip(SCALE_ENDS, (low, high), strict=True):
        table.make(name, str(end))
    table.say(
        f"The ratings are read as from {low} to {high}, since jsPsych counts from 0. "
        "If not so, give --scale LOW,HIGH."
    )


def _key(text: str) -> str:
    """A code such as 32, of the space bar, only moves on. A single digit is no code."""
    code = text.removesuffix(".0")
    return KEY_CODES.get(code, "") if code.isdigit() and len(code) > 1 else text


def _drop_continue_buttons(table: Table, rating: str) -> None:
    """A screen whose answer is always its first button, about clips that another screen rates."""
    rows = table.cells
    if not (clip := table.columns(("system", "melody"))):
        return
    is_first = rows[rating].isin(["0", "0.0"]) & rows["trial_type"].str.contains("button")
    screens = [rows[column] for column in table.events]
    is_lone = is_first.groupby(screens).transform("all")
    is_rated = (~is_lone).groupby([rows[x] for x in (SESSION, *clip)]).transform("any")
    # By most clips, since a listener may have left one unrated.
    is_lone &= is_rated.groupby(screens).transform("mean") > 0.5
    table.drop(is_lone, "of screens on which only the first button was ever pressed, as to go on")


def _tell_runs_apart(table: Table) -> None:
    """`trial_index` starts again with each listener. An ID may stand on only some of the rows."""
    rows = table.cells
    if "trial_index" not in rows:
        return
    index = pd.to_numeric(rows["trial_index"], errors="coerce").ffill()
    run = (index.groupby(rows[SOURCE]).diff() < 0).groupby(rows[SOURCE]).cumsum()
    if run.any():
        rows[SESSION] = rows[SOURCE] + ", run " + (run + 1).astype(str)
    for column in table.free():
        if usual_meaning(column) == "participant":
            given = rows[column].mask(rows[column] == "")
            rows[column] = given.fillna(given.groupby(rows[SESSION]).transform("first")).fillna("")


def _carry_clips_forward(table: Table) -> None:
    """Where one screen plays the clip and the next ones ask about it."""
    rows = table.cells
    plays = table.each("stimulus", clip_in) != ""
    own = rows.loc[plays, RESPONSE]
    is_answered = looks_rated(own, table.options) or own.nunique() > 2 or any(map(fields_in, own))
    if plays.sum() < 2 or (own[own != ""].nunique() > 1 and is_answered):
        return
    # The number of the clip that was played last, and of the answers since then.
    clip = plays.cumsum().where(plays).groupby(rows[SESSION]).ffill()
    asks = ~plays & (rows[RESPONSE] != "") & clip.notna()
    usual = asks.groupby(clip).sum().quantile(0.25, interpolation="higher")
    if not usual:
        raise table.no_answers(
            "the screens that play the clips hold no ratings, and no question follows each clip. "
            f"{FOR_PAIRS} Or name the column of ratings, with --column rating=HEADER.",
            "without an answer for each clip",
        )
    asks &= asks.groupby(clip).cumsum() <= usual
    played = rows[plays].set_index(clip[plays]).loc[clip[asks]].set_index(rows.index[asks])
    for column in set(table.free()) - {RESPONSE, "stimulus"}:
        rows[column] = rows[column].mask(asks & (rows[column] == ""), played[column])
    table.make(CLIP_FILE, played["stimulus"].reindex(rows.index, fill_value=""), "stimulus")
    table.events.append("stimulus")
    table.clerical.add("stimulus")
    table.drop(plays, "that play a clip, which is rated on the next screen")


def _a_row_for_each_field(table: Table, columns: list[str]) -> None:
    """A survey's answer is an object, such as `{"fit": 3, "liking": 4}`."""
    fields = [fields_in(text) for text in table.cells[RESPONSE]]
    if not any(fields):
        return
    texts = zip(fields, table.cells[RESPONSE], strict=True)
    pairs = [list(each.items()) or [("", text)] for each, text in texts]
    rows = table.cells.index.repeat(list(map(len, pairs)))
    table.cells = table.cells.loc[rows].reset_index(drop=True)
    keys, values = zip(*(pair for row in pairs for pair in row), strict=True)
    table.add(KEY, pd.Series(keys, dtype=object))
    for column in {RESPONSE, *columns}:
        table.cells[column] = pd.Series(values, dtype=object)
    table.events.append(KEY)


TOOL = Tool("jsPsych", _has_saved, _prepare, lambda table: "jsPsych", _finish)
