"""The refusal of a table whose columns are not understood, with the options that would fit it."""

import re
from collections.abc import Mapping, Sequence

from analysis.answers import cells
from analysis.answers.defaults import PAPER_PROTOCOL
from analysis.answers.elsewhere import clip_paths, wide
from analysis.answers.elsewhere.column_names import (
    MAY_LACK,
    OUR_COLUMNS,
    RATINGS,
    SHAPES,
    SYSTEMS,
    usual_meaning,
)
from analysis.answers.elsewhere.patterns import as_hints
from analysis.answers.elsewhere.table import FILE, SHEET, NoAnswers, Table
from analysis.answers.elsewhere.worded_ratings import looks_rated
from analysis.answers.layouts import TIES, USUAL_SIDES
from analysis.answers.scale_hints import scale_option
from harmonizers.errors import shell_word, some

MOST_HEADERS_SHOWN = 40
CLIP_RATINGS = ("participant", "system", "rating")
NO_GUESS = "HEADER"
LEAST_SHARE_MET_AGAIN = 0.25  # two systems on every melody make it a half
ASKED = (*RATINGS, "winner")
RESHAPING = (
    "A row must hold one pair, or one judgement of one clip: if each system has a column, stack "
    "them into the two columns system and rating, with --stack PATTERN. The pattern describes "
    "their headings with {system}, {melody}, {criterion}, and * for any text."
)
UNNAMED = "If the headings name no system, rename them first, as in 'brook [ours]'."


def unknown_headers(table: Table) -> NoAnswers:
    known = {ours for ours in OUR_COLUMNS if table.column(ours)}
    known |= {ours for ours in MAY_LACK if ours in table.taken}
    guessed = _guesses(table)
    fitting = known | set(guessed)
    shapes = [CLIP_RATINGS, *(x for x in SHAPES if "loser" not in x or "loser" in fitting)]
    shape = max(shapes, key=lambda each: 2 * len(fitting & set(each)) - len(each))
    missing = [ours for ours in shape if ours not in known]

    header = list(table.headings)
    found = ", ".join(name[:60] for name in header[:MOST_HEADERS_SHOWN]) or "none"
    lines = [
        f"no header row with the column(s) {', '.join(missing)}.",
        f"The headers found are: {found}{', ...' if len(header) > MOST_HEADERS_SHOWN else '.'}",
        *_advice(table, missing, guessed),
    ]
    return table.no_answers("\n".join(lines))


def _advice(table: Table, missing: list[str], guessed: Mapping[str, str]) -> list[str]:
    unguessed = [ours for ours in missing if ours not in guessed]
    has_rating = table.column("rating") or "rating" in guessed or len(table.answers) == 1
    is_wide = "system" in missing and not has_rating and not table.options.stack
    stacks = wide.stack_proposals(table) if is_wide else []
    is_long = "system" in guessed or bool(clip_paths.clip_columns(table))
    if stacks and (stacks[0].is_sure or not is_long or table.texts):
        return [RESHAPING, *as_hints(stacks, "--stack")]
    if set(unguessed) & set(SYSTEMS) and clip_paths.clip_columns(table):
        rest = [ours for ours in missing if ours not in SYSTEMS]
        rest = [ours for ours in rest if ours in guessed or not table.tool]
        more = "".join(f" {option}" for option in _options(table, rest, guessed))
        hints = as_hints(clip_paths.clip_proposals(table), "--clips", more)
        return [clip_paths.clip_advice(table), *hints]
    rated = wide.rated_headings(table)
    if is_wide and not is_long and not table.column("melody") and len(rated) > 1:
        return [RESHAPING, UNNAMED]
    if missing == unguessed == ["rating"] and len(rated) > 1 and "system" not in table.told:
        return [
            "Name the column of ratings, with --column rating=HEADER.",
            f"If the criteria are {some(rated, 8)}: --stack {shell_word('{criterion}')}",
        ]

    extras = ["melody", "criterion", *(["ties"] if "wins_a" in missing else [])]
    options = _options(table, [*missing, *(ours for ours in extras if ours in guessed)], guessed)
    lines = [f"These options may fit: {' '.join(options)}"]
    if unguessed:
        lines.append("For HEADER, put the name of your column.")
    if "system" in unguessed:
        lines += _without_a_column_of_systems(table)
    if "participant" in unguessed:
        lines.append("If it is not known who answered, put nothing: --column participant=")
    if set(unguessed) - set(MAY_LACK):
        lines.append(RESHAPING)
    return lines


def _without_a_column_of_systems(table: Table) -> list[str]:
    """Neither a file that is a listener's, nor one system if listeners meet a melody again."""
    rows, lines = table.cells, []
    participant, melody = table.column("participant"), table.column("melody")
    for column, noun in ((SHEET, "sheet"), (FILE, "file")):
        names = list(rows[column].unique())
        if len(names) > 1 and (
            not participant or rows.groupby(participant)[column].nunique().max() > 1
        ):
            lines.append(f"If the systems are {some(names)}: --column system={noun}")
    clip = table.columns(("participant", "melody", "criterion"))
    if not (participant and melody and rows.duplicated(clip).mean() >= LEAST_SHARE_MET_AGAIN):
        lines.append("If all clips are of one system, put nothing: --column system=")
    return lines


def _options(table: Table, wanted: Sequence[str], guessed: Mapping[str, str]) -> list[str]:
    """With the scale and the words for the sides, so that no second refusal follows."""
    options = [f"--column {shell_word(f'{x}={guessed.get(x, NO_GUESS)}')}" for x in wanted]
    columns = {x: guessed[x] if x in wanted and x in guessed else table.column(x) for x in ASKED}
    texts = [text for ours in RATINGS if columns[ours] for text in table.cells[columns[ours]]]
    numbers = cells.numbers_in(texts)
    if not table.options.scales and not table.tool and not table.column("lowest_rating"):
        options.append(scale_option(numbers, PAPER_PROTOCOL.criteria[0].values))
    if columns["winner"] and not table.options.winner:
        options.append(_winner_option(table, columns["winner"]))
    return list(filter(None, options))


def _winner_option(table: Table, column: str) -> str:
    words = set(map(cells.folded, table.cells[column].unique())) - {*TIES, *cells.BLANKS}
    sides = [*USUAL_SIDES[:3], *([("1", "0")] if re.match(r"(a|left|first)_", column) else [])]
    return next((f"--winner {','.join(each)}" for each in sides if words == set(each)), "")


def _guesses(table: Table) -> dict[str, str]:
    """By the usual names, where the cells bear them out."""
    paths = clip_paths.clip_columns(table)
    candidates: dict[str, list[str]] = {}
    for column in table.free():
        ours = usual_meaning(column)
        if ours and ours != column and table.lacks(ours) and column not in paths:
            candidates.setdefault(ours, []).append(column)
    guessed = {}
    for ours, columns in candidates.items():
        if ours in RATINGS:
            columns = [x for x in columns if looks_rated(table.cells[x], table.options)] or columns
        elif ours in ("participant", "system"):
            # An ID of the row, or a name for each clip, is the last choice.
            columns.sort(key=lambda x: (table.cells[x].is_unique, x.startswith("stimul")))
        if ours != "loser" or _names_the_same(table, columns[0], candidates.get("winner", [])):
            guessed[ours] = columns[0]
    return guessed


def _names_the_same(table: Table, loser: str, winners: Sequence[str]) -> bool:
    """A column `rejected` may as well say yes or no."""
    winner = table.column("winner") or next(iter(winners), "")
    return bool(winner) and not set(table.cells[loser]).isdisjoint(table.cells[winner])
