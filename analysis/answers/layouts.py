"""The layouts in which tables of answers come, and how each becomes the long table."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from analysis.answers import cells
from analysis.answers.design_columns import factor_columns, item_columns
from analysis.answers.table_source import TableSource
from harmonizers.errors import InputError, some

OF_THE_TRIAL = ("participant", "trial", "melody", "song", "criterion")
ANONYMOUS = "(anonymous)"  # a column that marks a table whose participants are made up
MAX_LABELS = 20
REPEATED = (
    "an earlier row has the same participant, trial and criterion. "
    "Remove one of the two, or number the trials apart."
)
TIES = ("tie", "tied", "draw", "equal", "same", "both", "neither", "no preference", "none")
USUAL_SIDES = (("left", "right"), ("first", "second"), ("1", "2"), ("1", "2", "0"))
# This column marks our own export, where a winner is a side even if a system is named a or b.
OUR_OWN_COLUMN = "seconds_a"


class Layout(NamedTuple):
    """`as_judgements` is given the columns that all layouts share, and `systems`, as values."""

    systems: tuple[str, ...]
    answers: tuple[tuple[str, ...], ...]  # any one of these sets of columns is enough
    optional: tuple[str, ...]
    as_judgements: Callable[[pd.DataFrame, TableSource], pd.DataFrame]

    @property
    def required(self) -> tuple[str, ...]:
        return ("participant", *self.systems)

    def fits(self, header: Sequence[str]) -> bool:
        return any({*self.required, *columns} <= set(header) for columns in self.answers)


def _from_pairs(frame: pd.DataFrame, source: TableSource) -> pd.DataFrame:
    rank_a, rank_b = _ranks_of_the_sides(frame, source)
    rating_a, rating_b = (source.ratings(f"rating_{side}", frame["criterion"]) for side in "ab")
    a = {"position": 1.0, "rank": rank_a, "rating": rating_a}
    b = {"position": 2.0, "rank": rank_b, "rating": rating_b}
    if "preference" in source.text:
        a["preference"] = for_a = source.parsed("preference", cells.preference, dtype="float")
        b["preference"] = -for_a
    return _two_rows_each(frame, source, {"system_a": a, "system_b": b})


def _from_winners(frame: pd.DataFrame, source: TableSource) -> pd.DataFrame:
    unknown = {"position": np.nan, "rating": np.nan}
    sides = {"winner": unknown | {"rank": 1.0}, "loser": unknown | {"rank": 2.0}}
    return _two_rows_each(frame, source, sides)


def _two_rows_each(
    frame: pd.DataFrame, source: TableSource, sides: Mapping[str, Mapping[str, object]]
) -> pd.DataFrame:
    """`sides` holds the long table's further columns for each of the two columns of systems."""
    one, other = sides
    same = frame[one] == frame[other]
    source.refuse(same, f"{one} and {other} are the same. Correct one of them, or remove the row.")
    key = [*_trial_key(frame), *item_columns(frame)]
    if "trial" in frame:
        source.refuse(frame.duplicated([*key, one, other, "criterion"]), REPEATED)
    # A table that lists the winner first names one trial's systems in either order.
    low, high = np.sort([frame[column].cat.codes for column in sides], axis=0)
    trial = _trial_numbers(
        frame.assign(low=low, high=high), ["low", "high", *item_columns(frame)], ["criterion"]
    )
    shared = frame.drop(columns=list(sides)).assign(trial=trial, label=_no_labels(frame))
    return pd.concat(shared.assign(system=frame[side], **own) for side, own in sides.items())


def _from_clips(frame: pd.DataFrame, source: TableSource) -> pd.DataFrame:
    frame = frame.assign(
        position=source.numbers("position"),
        rank=source.numbers("rank"),
        rating=source.ratings("rating", frame["criterion"]),
        **_labels(frame, source),
    )
    if "preference" in source.text:
        frame["preference"] = source.parsed("preference", cells.preference, dtype="float")
    items = _items_of_trials(frame, source)
    again = frame.assign(**items).duplicated([*_trial_key(frame), *items, "criterion", "system"])
    if "trial" in frame:
        source.refuse(again, REPEATED)
    source.refuse(
        again & frame["rank"].notna(),
        "this participant has ranked this system before. Add a column trial that tells which "
        "rows were ranked together.",
    )
    # Without a trial or melody column, each repeated rating is a trial of its own.
    apart = ["system"] if again.any() and _trial_key(frame) == ["participant"] else []
    once = [name for name in ("criterion", "system") if name not in apart]
    return frame.assign(trial=_trial_numbers(frame.assign(**items), [*apart, *items], once))


def _items_of_trials(frame: pd.DataFrame, source: TableSource) -> dict[str, pd.Series]:
    """The levels and samples that tell trials apart. A version without one takes its trial's."""
    key = _trial_key(frame)
    repeats = frame.duplicated([*key, "criterion", "system"]).any()
    items = {}
    # Within one trial, each system may have a sample of its own.
    for column in item_columns(frame) if repeats else factor_columns(frame):
        given = (
            frame[column].mask(frame[column] == "").groupby([frame[x] for x in key], observed=True)
        )
        is_shared = given.transform("nunique") <= 1
        if not repeats:
            source.refuse(
                ~is_shared & frame["rank"].notna(),
                f"{source.heading(column)} differs between clips that were ranked together, so "
                "the ranking belongs to no one level. Leave it out of --split.",
            )
        items[column] = given.transform("first").where(is_shared).fillna(frame[column])
    return items


def _labels(frame: pd.DataFrame, source: TableSource) -> dict[str, pd.Series]:
    offered = [label for criterion in source.protocol.criteria for label in criterion.labels]
    columns = ["label", *source.text.columns.intersection(["right_label"])]
    written = [text for column in columns for text in source.cells_of(column).tolist()]
    if "right_label" in source.header:  # our own export, in which even N/A is a label
        offered += set(written) - {""}
    found = {column: source.parsed(column, cells.choices(written, offered)) for column in columns}
    labels = found["label"][found["label"] != ""]
    if (most := labels.groupby(frame["criterion"], observed=True).nunique().max()) > MAX_LABELS:
        raise InputError(
            f"{source.name}: {most} different names under {source.heading('label')}; the limit "
            f"is {MAX_LABELS}. If they are not what listeners chose, add --column label="
        )
    return found


def _no_labels(frame: pd.DataFrame) -> pd.Series:
    return pd.Series("", frame.index, dtype="category")


def _trial_key(frame: pd.DataFrame) -> list[str]:
    return [name for name in ("participant", "trial", "melody") if name in frame]


def _trial_numbers(frame: pd.DataFrame, also: Sequence[str], once: Sequence[str]) -> pd.Series:
    """Number the trials through the whole table, by participant and then by trial.

    Rows are of one trial if they agree in `also` too, but a trial has each value of `once` once.
    """

    def in_order(column: pd.Series) -> pd.Series:
        # Zero-padded, so that trial 9 sorts before trial 10.
        return column.str.zfill(12) if column.name == "trial" and len(column) else column

    key = [*_trial_key(frame), *also]
    order = [name for name in ("participant", "trial") if name in frame]
    rows = frame[[*key, *once]].sort_values(order, key=in_order, kind="stable")
    rows["repeat"] = rows.groupby([*key, *once], observed=True).cumcount()
    return rows.groupby([*key, "repeat"], observed=True, sort=False).ngroup()


LAYOUTS = (
    Layout(
        systems=("system_a", "system_b"),
        answers=(("winner",), ("rating_a", "rating_b")),
        optional=("winner", "rating_a", "rating_b", "preference"),
        as_judgements=_from_pairs,
    ),
    Layout(("winner", "loser"), answers=((),), optional=(), as_judgements=_from_winners),
    Layout(
        systems=("system",),
        answers=(("rating",), ("rank",), ("label",)),
        optional=("position", "rank", "rating", "label", "right_label", "preference"),
        as_judgements=_from_clips,
    ),
)


def layout_of(header: Sequence[str]) -> Layout:
    return next(each for each in LAYOUTS if each.fits(header))


def _ranks_of_the_sides(frame: pd.DataFrame, source: TableSource) -> tuple[pd.Series, pd.Series]:
    """1 and 2 for a choice, 1 and 1 for a tie, and NaN for no answer."""
    words = source.parsed("winner", cells.folded).astype(object)
    if source.options.winner:
        sides = source.parsed("winner", _in_their_words(source.options.winner))
        return _ranks(sides == "a", sides == "b", sides == "tie")
    a, b = (frame[f"system_{side}"].map(cells.folded).astype(object) for side in "ab")
    as_sides, as_names = (words == "a", words == "b"), (words == a, words == b)
    undecided = words.isin([*TIES, *cells.BLANKS])
    side_fits, name_fits = (one | other | undecided for one, other in (as_sides, as_names))

    named = (as_names[0] | as_names[1]).any() and OUR_OWN_COLUMN not in source.header
    if named and name_fits.all() and side_fits.all():
        differs = (as_sides[0] != as_names[0]) | (as_sides[1] != as_names[1])
        if differs.any():
            advice = "That is both a side or a tie, and the name of a system. "
            advice += "If it is the side, add --winner a,b,tie. If not, rename the systems."
            raise source.mistake(differs.idxmax(), "winner", advice)
    by_name = name_fits.sum() > side_fits.sum()
    if not (fits := name_fits if by_name else side_fits).all():
        advice = "Write a or b throughout, or the winner's name throughout; tie; or leave it empty."
        advice += f" Or give your words as --winner A,B[,TIE]{_likely(set(words[~undecided]))}."
        raise source.mistake(fits.idxmin(), "winner", advice)

    a_won, b_won = as_names if by_name else as_sides
    # Programs write None where a criterion was not ranked at all.
    is_ranked = (a_won | b_won).groupby(frame["criterion"], observed=True).transform("any")
    tied = words.isin(TIES) & ~a_won & ~b_won & (is_ranked | (words != "none"))
    if (tied & (words == "none")).any():
        source.notes.append("A winner of 'none' is read as a tie. Leave it empty for no answer.")
    return _ranks(a_won, b_won, tied)


def _ranks(a_won: pd.Series, b_won: pd.Series, tied: pd.Series) -> tuple[pd.Series, pd.Series]:
    answered = pd.Series(np.where(a_won | b_won | tied, 1, np.nan), a_won.index)
    return answered + b_won, answered + a_won


def _in_their_words(words: Sequence[str]) -> cells.Parser:
    meanings = dict.fromkeys(cells.BLANKS, "") | dict.fromkeys(TIES[:-1], "tie")
    for word, side in zip(words, ("a", "b", "tie"), strict=False):
        # A program that meets an empty cell among numbers writes 1 as 1.0.
        meanings |= dict.fromkeys((word.casefold(), f"{word}.0", f"{word},0"), side)
    return cells.one_of(meanings, f"one of {', '.join(words)}, as --winner says, or leave it empty")


def _likely(words: Collection[str]) -> str:
    for sides in USUAL_SIDES:
        if set(words) == set(sides):
            return f", perhaps --winner {','.join(sides)}"
    return f". The column holds {some(sorted(words))}"
