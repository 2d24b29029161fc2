"""The models of full chords beside hmm and bilstm: agreement, style, time and memory.

Each run has a process of its own, and goes the way of `train_models` and
`evaluate_models --as-written`.

crf-full was tuned on both validation splits. It takes its style from them, and OpenEWLD's is
plainer than its test split. nade's least smoothing was set after seeing OpenEWLD's test split, and
its stopping rule on Nottingham's validation split, after both test splits had been scored.
"""

import argparse
import math
import os
import resource
import statistics
import sys
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import pairwise
from multiprocessing import get_context

from analysis.objective.written.line_up import LineUp
from analysis.objective.written.of_corpus import evaluate_corpus
from analysis.objective.written.timeline import Harmony, Timeline
from benchmarks.support.corpora import imported
from benchmarks.support.measure import report
from benchmarks.support.memory import own_peak_megabytes
from harmonizers.corpus.store import Corpus, load_corpus
from harmonizers.management.model_settings import parse_settings
from harmonizers.models import system_files
from harmonizers.music.meters import TOLERANCE
from harmonizers.music.triads import INTERVALS
from harmonizers.systems import HUMAN, train_models

BENCHMARK = "pop909-full-chords.json.gz"
MODELS = ("hmm", "bilstm", "nade", "stharm", "crf-full")
PEER = "bilstm"
TRIADS = {frozenset(steps) for steps in INTERVALS.values()}
# Each figure's label and format.
AGREEMENT = {"root": ("root", ".1%"), "tetrads": ("tetrads", ".1%")}
STYLE = {
    "cc": ("distinct chords", ".2f"),
    "beyond_triads": ("time beyond triads", ".1%"),
    "changes": ("changes a bar", ".2f"),
    "off_half_bar": ("changes off the half bar", ".1%"),
}
COST = {"wall": ("seconds", ".0f"), "cpu": ("CPU seconds", ".0f"), "peak": ("peak MB", ".0f")}
Figures = dict[str, float]


def is_triad(harmony: Harmony) -> bool:
    """In any inversion. A suspended chord is no triad."""
    return frozenset((tone - harmony.root) % 12 for tone in harmony.tones) in TRIADS


def style(timelines: Sequence[Timeline], bars: int) -> Figures:
    """Pooled over all melodies. A change is any new root, tone or bass."""
    events = [event for timeline in timelines for event in timeline.events]
    sounding = sum(end - onset for onset, end, _ in events)
    beyond = sum(end - onset for onset, end, harmony in events if not is_triad(harmony))
    off_half_bar = []
    for timeline in timelines:
        for before, (onset, _, harmony) in pairwise(timeline.events):
            if harmony is not before.harmony:
                bar_line, meter = timeline.meter_at(onset)
                distance = math.remainder(onset - bar_line, meter.quarters / 2)
                off_half_bar.append(abs(distance) > TOLERANCE)
    return {
        "beyond_triads": beyond / sounding if sounding else 0,
        "changes": len(off_half_bar) / bars,
        "off_half_bar": statistics.fmean(off_half_bar or [0]),
    }


def scores(corpus: Corpus, system: str) -> Figures:
    evaluation, entries = evaluate_corpus(corpus)
    timelines = zip(entries, LineUp(entries, HUMAN, {}).timelines(), strict=True)
    own = [timeline for entry, timeline in timelines if entry.system == system]
    means = evaluation["systems"][system]
    figures = {key: means[key] or 0 for key in (*AGREEMENT, "cc")}
    return figures | style(own, sum(sheet.melody.bars for sheet in corpus.test))


def peak_megabytes() -> float:
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    return own_peak_megabytes(os.getpid())


def scored_split(corpus: Corpus, on_validation: bool) -> Corpus:
    return replace(corpus, test=corpus.validation) if on_validation else corpus


def run(
    corpus_name: str, on_validation: bool, name: str, seed: int, settings: Mapping[str, object]
) -> Figures:
    """The cost includes loading the corpus and torch, and harmonizing the test split."""
    wall, cpu = time.perf_counter(), time.process_time()
    corpus = scored_split(load_corpus(corpus_name), on_validation)
    train_models(corpus, [name], seed, settings={name: settings})
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    figures = {"wall": wall, "cpu": cpu, "peak": peak_megabytes()} | scores(corpus, name)
    system_files.system_path(corpus, name).unlink()  # or every later run would score it again
    return figures


def mean_of(runs: Sequence[Figures]) -> Figures:
    return {key: statistics.mean(each[key] for each in runs) for key in runs[0]}


def show(name: str, runs: Sequence[Figures], human: Figures, peer: Figures | None) -> None:
    print(f"\n{name}")
    for key, (label, form) in (AGREEMENT | STYLE | COST).items():
        values = [each[key] for each in runs]
        mean = statistics.mean(values)
        figure = f"{mean:{form}} ({min(values):{form}} to {max(values):{form}})"
        if key in STYLE:
            figure += f"; human {human[key]:{form}}"
        elif key in COST and peer:
            figure += f"; {mean / peer[key]:.2f}x {PEER}'s"
        report(f"  {label}", figure)


def judge(means: Mapping[str, Figures], human: Figures) -> None:
    """The targets hold for the benchmark's test split."""
    if nade := means.get("nade"):
        report("nade, root", f"{nade['root']:.1%}", "35%", nade["root"] >= 0.35)
    for name, rival, key in ("nade", "bilstm", "cc"), ("stharm", "hmm", "root"):
        if name in means and rival in means:
            label, form = (AGREEMENT | STYLE)[key]
            own, theirs = means[name][key], means[rival][key]
            target = f"above {rival}'s {theirs:{form}}"
            report(f"{name}, {label}", f"{own:{form}}", target, own > theirs)
    if crf := means.get("crf-full"):
        report("crf-full, tetrads", f"{crf['tetrads']:.1%}", "41%", crf["tetrads"] >= 0.41)
        for key in "beyond_triads", "changes", "off_half_bar":
            gap = crf[key] / human[key] - 1
            report(f"crf-full, {STYLE[key][0]}", f"{gap:+.0%} from human", "30%", abs(gap) <= 0.3)


def on_corpus(source: str, options: argparse.Namespace) -> None:
    settings, runs = parse_settings(options.set, options.models), {}
    with (
        imported(source) as whole,
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool,
    ):
        corpus = scored_split(whole, options.validation)
        human = scores(corpus, HUMAN)
        split = "validation" if options.validation else "test"
        sizes = f"{len(corpus.train):,} training and {len(corpus.test):,} {split} excerpts"
        report(f"\n{source}", f"{sizes}; mean and range of the seeds {options.seeds}")
        for name in sorted(options.models, key=lambda name: name != PEER):
            runs[name] = [
                pool.submit(
                    run, whole.name, options.validation, name, seed, settings[name]
                ).result()
                for seed in options.seeds
            ]
            show(name, runs[name], human, mean_of(runs[PEER]) if PEER in runs else None)
    if source == BENCHMARK and not options.validation:
        print()
        judge({name: mean_of(own) for name, own in runs.items()}, human)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--models", nargs="+", default=MODELS, metavar="NAME")
    add(
        "--corpus",
        nargs="+",
        default=[BENCHMARK, "openewld"],
        metavar="SOURCE",
        help="a file or folder of the reference data, or any whole path",
    )
    add("--seeds", type=int, nargs="+", default=[0, 1, 2], metavar="N")
    add("--set", action="append", default=[], metavar="MODEL.SETTING=VALUE")
    add("--validation", action="store_true", help="score the validation split, as for tuning")
    options = parser.parse_args()
    for source in options.corpus:
        on_corpus(source, options)


if __name__ == "__main__":
    main()
