"""Intervals and tests for a figure over melodies, by leaving out one song at a time.

Excerpts of one song are alike, so songs are the independent units. For a mean over melodies that
are each a song, this is Student's t.
"""

from collections.abc import Callable, Sequence
from typing import TypedDict

import numpy as np

from analysis.stats.multiplicity import SIGN_TEST_UP_TO
from analysis.stats.records import Number
from analysis.stats.uncertainty import ROUNDING, Array, Spread

# From rows of sums to the figure of each row, or NaN.
Figure = Callable[[Array], Array]


class OverSongs(TypedDict):
    """`n` counts melodies. `p` is against zero."""

    n: int
    estimate: Number
    low: Number
    high: Number
    p: Number


def over_songs(rows: Array, songs: Sequence[str], figure: Figure) -> OverSongs:
    """`rows` has, for each melody, the terms that `figure` needs added up."""
    _, song, sizes = np.unique(songs, return_inverse=True, return_counts=True)
    by_song = np.zeros((len(sizes), rows.shape[1]))
    np.add.at(by_song, song, rows)
    total = by_song.sum(axis=0, keepdims=True)
    estimate = _without_rounding(figure(total)[0])
    found = OverSongs(n=len(rows), estimate=estimate, low=None, high=None, p=None)
    if len(sizes) < 2 or np.isnan(without_each := figure(total - by_song)).any():
        return found
    error = _without_rounding(np.sqrt((len(sizes) - 1) * without_each.var()))
    # Unequal songs count as fewer (Carter, Schnepel and Steigerwald 2017).
    df = max(sizes.sum() ** 2 / np.square(sizes).sum() - 1, 1)
    spread = Spread(np.array(error**2), np.array(df))
    # A few equal values would look certain.
    if error or len(sizes) > SIGN_TEST_UP_TO:
        half_width = float(spread.half_width())
        found["low"], found["high"] = estimate - half_width, estimate + half_width
    if error:
        found["p"] = float(spread.p(np.array(abs(estimate))))
    else:  # The songs all agree, which leaves only the sign test.
        found["p"] = 0.5 ** (len(sizes) - 1) if estimate else 1.0
    return found


def difference_over_songs(a: Array, b: Array, songs: Sequence[str], figure: Figure) -> OverSongs:
    """The figure of `a` less that of `b`, whose rows are of the same melodies."""
    width = a.shape[1]
    found = over_songs(
        np.hstack([a, b]), songs, lambda sums: figure(sums[:, :width]) - figure(sums[:, width:])
    )
    if found["p"] and np.allclose(a, b, 0, ROUNDING):  # the two are the same throughout
        found["low"] = found["high"] = 0.0
    return found


def _without_rounding(value: float) -> float:
    return 0.0 if abs(value) < ROUNDING else float(value)
