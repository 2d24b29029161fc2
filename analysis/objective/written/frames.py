"""An evaluation as three data frames, for Python and for CSV files."""

import pandas as pd

from analysis.objective.written.metric import written_metrics
from analysis.objective.written.records import Evaluation, MetricDifference


def as_frames(evaluation: Evaluation) -> dict[str, pd.DataFrame]:
    """An undefined value is NaN. The systems are indexed by name."""
    means = pd.DataFrame.from_dict(evaluation["systems"], orient="index", dtype=float)
    keys = [key for key in written_metrics() if key in means]
    intervals = pd.DataFrame(
        {
            f"{key}_{part}": [dict(own[key])[part] for own in evaluation["intervals"].values()]
            for key in keys
            for part in ("low", "high", "n")
        },
        means.index,
        dtype=float,
    )
    counts = dict.fromkeys(["n", *(f"{key}_n" for key in keys)], int)
    differences = pd.DataFrame(
        evaluation["differences"], columns=[*MetricDifference.__annotations__]
    )
    return {
        "systems": means.join(intervals).astype(counts).rename_axis("system"),
        "melodies": pd.DataFrame(evaluation["melodies"]).astype(dict.fromkeys(keys, float)),
        "differences": differences.astype(dict.fromkeys(differences.columns[4:], float)),
    }
