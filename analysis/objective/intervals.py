"""Intervals for the objective table. Excerpts of one song are alike, so songs are resampled."""

from collections.abc import Mapping, Sequence

import numpy as np

from analysis.objective.averages import weights
from analysis.stats.multiplicity import ALPHA
from analysis.stats.records import Interval
from analysis.stats.uncertainty import Array
from harmonizers.music.leadsheet import LeadSheet

RESAMPLES = 2000
SEED = 0


def objective_intervals(
    scores: Mapping[str, Mapping[str, Array]], sheets: Sequence[LeadSheet]
) -> dict[str, dict[str, Interval]]:
    """Percentile intervals for `scores[system][metric]`, which holds one value per sheet."""
    songs, song = np.unique([sheet.song or sheet.id for sheet in sheets], return_inverse=True)
    chances = np.full(len(songs), 1 / len(songs))
    times_drawn = np.random.default_rng(SEED).multinomial(len(songs), chances, RESAMPLES)
    return {
        system: {
            metric: _interval(values, weights(metric, sheets), song, times_drawn)
            for metric, values in metrics.items()
        }
        for system, metrics in scores.items()
    }


def _interval(values: Array, weight: Array, song: Array, times_drawn: Array) -> Interval:
    weight = weight * ~np.isnan(values)
    song_weights = np.bincount(song, weight)
    if np.count_nonzero(song_weights) < 2:
        return {"low": None, "high": None}
    totals = times_drawn @ np.bincount(song, weight * np.nan_to_num(values))
    sizes = times_drawn @ song_weights
    low, high = np.quantile(totals[sizes > 0] / sizes[sizes > 0], [ALPHA / 2, 1 - ALPHA / 2])
    return {"low": low, "high": high}
