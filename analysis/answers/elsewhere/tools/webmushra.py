"""webMUSHRA's files, one for each type of page, as its service/write.php saves them."""

import re
from collections.abc import Callable, Collection
from itertools import takewhile

import pandas as pd

from analysis.answers import cells
from analysis.answers.elsewhere.clip_paths import clip_in
from analysis.answers.elsewhere.column_names import CLIP_FILE
from analysis.answers.elsewhere.patterns import as_hints, proposals
from analysis.answers.elsewhere.table import ROW, SOURCE, Table
from analysis.answers.elsewhere.tools.tool import Tool
from analysis.answers.table_source import SCALE_ENDS, USUAL_SLIDER
from harmonizers.errors import InputError
from survey.criteria import PAPER_SCALE

SESSION = "session_uuid"
CLERICAL = {"session_test_id", SESSION, "rating_time", "choice_time"}
LIKERT = re.compile(r"stimuli_rating\d*")
OF_THE_PAGE = re.compile(r"(rating|choice|position)_|stimul|trial_id|session_test_id")
IDENTIFYING = re.compile(r"(.*_)?(\w*name|e_?mail|[pu]?id|code|initials|listener|subject)")
# The ranks of the reference and of the other clip. `unknown` is a page that was not answered.
RANKS = {"correct": "12", "incorrect": "21", "undecided": "11"}


def _mushra(table: Table) -> None:
    _pages_and_listeners(table, ["rating_stimulus"])
    _take_the_systems(table, "rating_stimulus")
    table.take("rating", "rating_score")
    _assume_the_scale(table, table.cells["rating_score"])


def _likert(table: Table) -> None:
    """A single-stimulus page with several scales has a numbered column for each."""
    _pages_and_listeners(table, ["stimuli"])
    _take_the_systems(table, "stimuli")
    table.answers = list(filter(LIKERT.fullmatch, table.headings))


def _take_the_systems(table: Table, column: str) -> None:
    """The name of a page with one stimulus, or of a stimulus on one page, may be a whole clip's."""
    rows, options = table.cells, table.options
    whole = "trial_id" if rows[column].nunique() == 1 else column
    is_own = whole == "trial_id" or rows.groupby(column)["trial_id"].nunique().max() == 1
    found = proposals(list(rows[whole].unique()), options.systems, are_paths=True) if is_own else []
    found = [each for each in found if "melody" in each.names]
    # On a single page, `ours_slow` and `ours_fast` may as well be two systems.
    is_plain = found and found[0].is_sure and rows["trial_id"].nunique() > 1
    if "system" not in options.columns and (options.clips or is_plain):
        has_suffix = table.each(whole, clip_in) != ""
        table.make(CLIP_FILE, rows[whole].where(has_suffix, rows[whole] + ".wav"), whole)
        table.clerical |= {column, "trial_id"}
        if "{melody}" in (options.clips or found[0].pattern) and "melody" not in options.columns:
            del table.taken["melody"]
        return
    table.take("system", column)
    if found and "system" not in options.columns:
        hint = " ".join(as_hints(found, "--clips"))
        table.say(f"The names under {whole} may each hold a system and a melody. {hint}")


def _paired_comparison(table: Table) -> None:
    """The page shuffles A and B and does not save them, so there are no sides."""
    _pages_and_listeners(table, ["choice_reference", "choice_non_reference"])
    table.drop_by("choice_answer", lambda text: text in ("", "unknown"), "without an answer")
    answers = table.cells["choice_answer"].str.casefold()
    if not (is_known := answers.isin(RANKS)).all():
        row = table.cells.loc[is_known.idxmin()]
        raise InputError(
            f"{table.name}, row {row[ROW]}: choice_answer is {row['choice_answer'][:60]!r}. "
            "webMUSHRA writes correct, incorrect, undecided or unknown."
        )
    ranks = answers.map(RANKS)
    sides = {"choice_reference": ranks.str[0], "choice_non_reference": ranks.str[1]}
    _a_row_for_each_clip(table, "rank", sides, "choice_answer")
    table.say(
        "'correct' counts as a choice of the reference, 'incorrect' as one of the other clip, and "
        "'undecided' as a tie. If the page asked which clip is the reference, a win means that it "
        "was recognised, not that it was preferred."
    )


def _bs1116(table: Table) -> None:
    clips = ["rating_reference", "rating_non_reference"]
    _pages_and_listeners(table, clips)
    scores = {clip: table.cells[f"{clip}_score"] for clip in clips}
    _a_row_for_each_clip(table, "rating", scores, "their scores")
    table.clerical |= {f"{clip}_score" for clip in clips}
    _assume_the_scale(table, pd.concat(scores.values()))


def _spatial(table: Table) -> None:
    """It saves where a source was heard. A higher coordinate is not a better one."""
    _pages_and_listeners(table, ["name", "stimulus"])
    if "rating" not in table.options.columns:
        measures = [x for x in table.headings if re.match(r"position_|height$|depth$", x)]
        raise table.no_answers(
            "webMUSHRA's spatial page saves positions, and no rating or choice. To compare the "
            f"stimuli on one of {', '.join(measures)}, name it with --column rating=HEADER, and "
            "give its range with --scale=LOW,HIGH.",
            "with the positions of a spatial page, and no ratings",
        )
    table.take("system", "stimulus")
    table.take("criterion", "name")


def _pages_and_listeners(table: Table, clips: list[str]) -> None:
    table.clerical |= CLERICAL
    table.take("melody", "trial_id")
    rows = table.cells
    if "participant" in table.options.columns:
        return
    if SESSION in rows and all(rows[SESSION]):
        table.take("participant", SESSION)
        return
    if table.column("participant"):
        return
    # The questionnaire's fields stand before trial_id, unless somebody moved the columns.
    before = list(takewhile("trial_id".__ne__, table.headings))
    asked = [x for x in table.headings if x in before or IDENTIFYING.fullmatch(x)]
    asked = [x for x in asked if x not in clips and not OF_THE_PAGE.match(x)]
    sessions = _sessions(rows, asked, ["trial_id", *clips])
    named = [x for x in asked if IDENTIFYING.fullmatch(x) or x == SESSION]
    if named := [column for column in named if len(set(rows[column]) - {""}) > 1]:
        names = rows[asked].agg(", ".join, axis=1)
        listeners = names.where((rows[named] != "").any(axis=1), sessions)
        origin = ", ".join(table.headings[x] for x in asked if any(rows[x]))
        table.clerical.update(named)
        table.make("participant", listeners, f"the questionnaire's {origin}")
    else:
        origin = "a new one where a clip comes again or the questionnaire's answers change"
        table.make("participant", sessions, origin)


def _sessions(rows: pd.DataFrame, asked: list[str], clip: list[str]) -> pd.Series:
    """webMUSHRA appends each session whole, and a session has each clip of each page once."""
    names, number, seen, last = [], 0, set[tuple[str, ...]](), None
    listeners = rows[[SOURCE, *asked]].map(cells.folded).itertuples(index=False)
    for listener, heard in zip(listeners, rows[clip].itertuples(index=False), strict=True):
        if listener != last or heard in seen:
            number, seen, last = number + 1, set(), listener
        seen.add(heard)
        names.append(f"{listener[0]}, session {number}")
    return pd.Series(names, rows.index, dtype=object)


def _a_row_for_each_clip(
    table: Table, answer: str, by_column: dict[str, pd.Series], origin: str
) -> None:
    one, other = by_column
    is_same = table.cells[one] == table.cells[other]
    table.drop(is_same, "that hold a clip against itself")
    rows = table.cells.assign(TRIAL=table.cells.index.astype(str))
    halves = [rows.assign(SYSTEM=rows[x], ANSWER=each[~is_same]) for x, each in by_column.items()]
    table.cells = pd.concat(halves).sort_index(kind="stable").reset_index(drop=True)
    table.make("trial", table.cells["TRIAL"], "one for each row")
    table.make("system", table.cells["SYSTEM"], f"{one} and {other}")
    table.make(answer, table.cells["ANSWER"], origin)
    table.clerical |= {one, other, origin}


def _assume_the_scale(table: Table, ratings: pd.Series) -> None:
    """MUSHRA's slider runs from 0 to 100, but people change it to five points."""
    if table.options.scales:
        return
    numbers = cells.numbers_in(ratings.unique())
    is_short = all(PAPER_SCALE[0] <= number <= PAPER_SCALE[1] for number in numbers)
    low, high = PAPER_SCALE if is_short else USUAL_SLIDER
    for name, end in zip(SCALE_ENDS, (low, high), strict=True):
        table.make(name, str(end))
    table.say(f"The ratings are read as from {low} to {high}. If not so, give --scale LOW,HIGH.")


def _has(*names: str) -> Callable[[Collection[str]], bool]:
    return lambda columns: all(name in columns for name in ("trial_id", *names))


def _is_likert(columns: Collection[str]) -> bool:
    return _has("stimuli")(columns) and any(map(LIKERT.fullmatch, columns))


def _is_spatial(columns: Collection[str]) -> bool:
    has_positions = any(name.startswith("position_") for name in columns)
    return _has("session_test_id", "name", "stimulus")(columns) and has_positions


PAGES = (
    Tool("webMUSHRA's MUSHRA page", _has("rating_stimulus", "rating_score"), _mushra),
    Tool("webMUSHRA's Likert page", _is_likert, _likert),
    Tool(
        "webMUSHRA's paired comparison",
        _has("choice_reference", "choice_non_reference", "choice_answer"),
        _paired_comparison,
    ),
    Tool(
        "webMUSHRA's BS.1116 page",
        _has(*(f"rating_{x}reference{y}" for x in ("", "non_") for y in ("", "_score"))),
        _bs1116,
    ),
    Tool("webMUSHRA's spatial page", _is_spatial, _spatial),
)
