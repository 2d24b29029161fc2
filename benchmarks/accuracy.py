"""Every model on the benchmark's test split, crf over three seeds, and both on other songs."""

import math
import statistics
import time
from collections.abc import Sequence
from functools import partial

from analysis.objective.averages import averages
from analysis.objective.metric_names import LABELS, SIX_METRICS
from analysis.objective.metrics import measure
from benchmarks.support.corpora import imported
from benchmarks.support.measure import report, spread
from harmonizers.chords import Chord
from harmonizers.corpus.store import Corpus
from harmonizers.leadsheet import LeadSheet
from harmonizers.models.calling import run_model
from harmonizers.models.registry import BUILT_IN, new_model
from harmonizers.models.threads import side_by_side

# From an independent implementation of the paper's models, on the same split.
REFERENCE = {
    "template": 0.290,
    "hmm": 0.345,
    "genetic": 0.324,
    "bilstm": 0.448,
    "mtharmonizer": 0.445,
}
SEEDS = (0, 1, 2)
OTHER_SONGS = ("openewld", "nottingham")
Row = dict[str, float]


class Run:
    def __init__(self, name: str, seed: int = 0) -> None:
        self.name, self.seed, self.model = name, seed, new_model(name)

    def fit(self, corpus: Corpus) -> None:
        # Each model trains in one thread, so this is its time on a core of its own.
        start = time.thread_time()
        self.model.fit(corpus.train, corpus.validation, self.seed)
        self.seconds = time.thread_time() - start

    def row(self, sheets: Sequence[LeadSheet]) -> Row:
        return row_of(sheets, run_model(self.name, self.model, sheets))


def fitted(corpus: Corpus, runs: list[Run]) -> list[Run]:
    side_by_side([partial(run.fit, corpus) for run in reversed(runs)])
    return runs


def row_of(sheets: Sequence[LeadSheet], chords: Sequence[Sequence[Chord]]) -> Row:
    row = averages(measure(sheets, chords), sheets)
    return {metric: math.nan if value is None else value for metric, value in row.items()}


def human_row(sheets: Sequence[LeadSheet]) -> Row:
    return row_of(sheets, [sheet.chords for sheet in sheets])


def show(title: str, row: Row) -> None:
    report(title, ", ".join(f"{LABELS[metric]} {value:.3f}" for metric, value in row.items()))


def judge_crf(rows: Sequence[Row], rival: Row, human: Row) -> None:
    mean = {metric: statistics.mean(row[metric] for row in rows) for metric in human}
    show("crf, mean of the seeds", mean)
    show("crf, standard deviation", {m: statistics.stdev(row[m] for row in rows) for m in human})
    report("crf accuracy", f"{mean['accuracy']:.1%}", "52%", mean["accuracy"] >= 0.52)
    for metric in SIX_METRICS:
        gap, rival_gap = (abs(row[metric] / human[metric] - 1) for row in (mean, rival))
        figure = f"{gap:.1%} from human; MTHarmonizer {rival_gap:.1%}"
        report(f"crf {LABELS[metric]}", figure, "nearer, or 3%", gap <= max(rival_gap, 0.03))


def on_the_benchmark() -> list[Run]:
    with imported() as corpus:
        runs = fitted(corpus, [*map(Run, REFERENCE), *(Run("crf", seed) for seed in SEEDS)])
    human, rows = human_row(corpus.test), [run.row(corpus.test) for run in runs]
    show("human", human)
    for run, row in zip(runs, rows, strict=True):
        show(f"{run.name}, seed {run.seed}", row)
    for (name, reference), row in zip(REFERENCE.items(), rows, strict=False):
        least = reference - 0.02
        report(
            f"{name} accuracy", f"{row['accuracy']:.1%}", f"{least:.1%}", row["accuracy"] >= least
        )
    rival, first_crf = list(REFERENCE).index("mtharmonizer"), len(REFERENCE)
    judge_crf(rows[first_crf:], rows[rival], human)
    ratios = [run.seconds / runs[rival].seconds for run in runs[first_crf:]]
    report("crf training time over MTHarmonizer's", spread(ratios, "x"), "8x", max(ratios) <= 8)
    return runs


def on_other_songs(source: str, from_benchmark: Sequence[Run]) -> None:
    with imported(source) as corpus:
        retrained = fitted(corpus, list(map(Run, BUILT_IN)))
    report(source, f"{len(corpus.train)} training and {len(corpus.test)} test excerpts")
    show(f"{source}, human", human_row(corpus.test))
    for trained_on, runs in ((source, retrained), ("the benchmark", from_benchmark)):
        for run in runs:
            title = f"{source}, {run.name} trained on {trained_on}, seed {run.seed}"
            show(title, run.row(corpus.test))


def main() -> None:
    runs = on_the_benchmark()
    for source in OTHER_SONGS:
        on_other_songs(source, runs)


if __name__ == "__main__":
    main()
