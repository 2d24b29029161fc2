"""What a pair table's `winner` means: a side, a system's name, or a tie."""

import numpy as np
import pandas as pd

from analysis.answers import cells
from analysis.answers.columns import TableSource
from harmonizers.io.progress import note

TIES = ("tie", "tied", "draw", "equal", "same", "both", "neither", "no preference", "none")
# Only our own export has this column, and its winners are sides whatever its systems are called.
OUR_OWN_COLUMN = "seconds_a"


def ranks_of_the_sides(frame: pd.DataFrame, source: TableSource) -> tuple[pd.Series, pd.Series]:
    """1 and 2 for a choice, 1 and 1 for a tie, and NaN for no answer."""
    words = source.parsed("winner", str.casefold).astype(object)
    a, b = (frame[f"system_{side}"].map(str.casefold).astype(object) for side in "ab")
    as_sides, as_names = (words == "a", words == "b"), (words == a, words == b)
    undecided = words.isin([*TIES, *cells.BLANKS])
    side_fits, name_fits = (one | other | undecided for one, other in (as_sides, as_names))

    named = (as_names[0] | as_names[1]).any() and OUR_OWN_COLUMN not in source.header
    if named and name_fits.all() and side_fits.all():
        differs = (as_sides[0] != as_names[0]) | (as_sides[1] != as_names[1])
        if differs.any():
            advice = "That is both a side or a tie, and the name of a system. Rename the systems."
            raise source.mistake(differs.idxmax(), "winner", advice)
    by_name = name_fits.sum() > side_fits.sum()
    if not (fits := name_fits if by_name else side_fits).all():
        advice = "Write a or b throughout, or the winner's name throughout; tie; or leave it empty."
        raise source.mistake(fits.idxmin(), "winner", advice)

    a_won, b_won = as_names if by_name else as_sides
    # Programs write None where a criterion was not ranked at all.
    is_ranked = (a_won | b_won).groupby(frame["criterion"], observed=True).transform("any")
    tied = words.isin(TIES) & ~a_won & ~b_won & (is_ranked | (words != "none"))
    if (tied & (words == "none")).any():
        note(f"{source.name}: a winner of 'none' is read as a tie. Leave it empty for no answer.")
    answered = pd.Series(np.where(a_won | b_won | tied, 1, np.nan), frame.index)
    return answered + b_won, answered + a_won
