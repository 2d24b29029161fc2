"""The six metrics, from lead sheets to values, beside plain Python."""

import numpy as np

from analysis.objective.metric_names import SIX_METRICS
from analysis.objective.metrics import measure
from benchmarks.peers.plain_metrics import six_metrics
from benchmarks.support.corpora import imported
from benchmarks.support.measure import compare, report


def main() -> None:
    with imported() as corpus:
        sheets = corpus.train + corpus.validation + corpus.test
    chords = [sheet.chords for sheet in sheets]

    def ours() -> dict[str, np.ndarray]:
        return measure(sheets, chords)

    def peer() -> list[dict[str, float]]:
        return [six_metrics(sheet.melody, sheet.chords) for sheet in sheets]

    values, rows = ours(), peer()
    same = all(
        np.allclose(values[metric], [row[metric] for row in rows], equal_nan=True)
        for metric in SIX_METRICS
    )
    report("Six metrics, same values as plain Python", str(same), "True", same)
    compare(f"Six metrics of {len(sheets):,} melodies, against plain Python", ours, peer, 30, 5)


if __name__ == "__main__":
    main()
