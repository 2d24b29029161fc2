"""What a pair table's `winner` means: a side, a system's name, or a tie."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from analysis.answers import cells
from analysis.answers.columns import TableSource
from harmonizers.errors import some
from harmonizers.io.progress import note

TIES = ("tie", "tied", "draw", "equal", "same", "both", "neither", "no preference", "none")
USUAL_SIDES = (("left", "right"), ("first", "second"), ("1", "2"), ("1", "2", "0"))
# Only our own export has this column, and its winners are sides whatever its systems are called.
OUR_OWN_COLUMN = "seconds_a"


def ranks_of_the_sides(frame: pd.DataFrame, source: TableSource) -> tuple[pd.Series, pd.Series]:
    """1 and 2 for a choice, 1 and 1 for a tie, and NaN for no answer."""
    words = source.parsed("winner", str.casefold).astype(object)
    if source.options.winner:
        sides = source.parsed("winner", _in_their_words(source.options.winner))
        return _ranks(sides == "a", sides == "b", sides == "tie")
    a, b = (frame[f"system_{side}"].map(str.casefold).astype(object) for side in "ab")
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
        note(f"{source.name}: a winner of 'none' is read as a tie. Leave it empty for no answer.")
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
