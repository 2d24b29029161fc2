"""Importing and training at ten times the benchmark's size.

The larger corpus is ten variations of every clip. Early stopping would end at another epoch on
such near copies, so the networks train for one epoch at both sizes.
"""

import gzip
import json
import multiprocessing
import os
import random
import statistics
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from benchmarks.support.corpora import BENCHMARK
from benchmarks.support.measure import reference_data, report, seconds, spread
from benchmarks.support.memory import peak_megabytes
from harmonizers.corpus.import_corpus import import_corpus
from harmonizers.corpus.store import load_corpus
from harmonizers.systems import train_models

FACTOR, MOST_TIMES = 10, 12
REPEATS = 1
CHANGED_NOTES = 0.3  # enough that the importer does not take a variation for a copy
ONE_EPOCH = {name: {"epochs": 1} for name in ("bilstm", "mtharmonizer")}
Step = Callable[[Path], float]


def write_variations(path: Path, count: int) -> None:
    clips = json.loads(gzip.decompress((reference_data() / BENCHMARK).read_bytes()))
    draw = random.Random(0)
    varied = {
        f"{name}-{number}": _variation(clip, number, draw)
        for number in range(count)
        for name, clip in clips.items()
    }
    path.write_bytes(gzip.compress(json.dumps(varied).encode(), compresslevel=1))


def _variation(clip: dict[str, Any], number: int, draw: random.Random) -> dict[str, Any]:
    melody = [
        note | {"pitch_class": draw.randrange(12)} if draw.random() < CHANGED_NOTES else note
        for note in clip["annotations"]["melody"]
    ]
    names = {field: f"{value}-{number}" for field, value in clip["hooktheory"].items()}
    return clip | {"hooktheory": names, "annotations": clip["annotations"] | {"melody": melody}}


def importing(path: Path) -> float:
    return seconds(lambda: import_corpus(path.stem, [path]))


def training(path: Path) -> float:
    import torch

    # Loading torch and its first optimizer is a fixed cost that would flatter the ratio.
    torch.optim.Adam([torch.zeros(1)])
    return seconds(lambda: train_models(load_corpus(path.stem), settings=ONE_EPOCH))


def _with_peak_memory(step: Step, path: Path) -> tuple[float, float]:
    os.environ["CHORDJURY_HOME"] = str(path.parent)
    return step(path), peak_megabytes()


def main() -> None:
    # A fresh process for each step, so that its peak memory is its own.
    context = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool,
    ):
        sizes = {Path(folder, "small.gz"): 1, Path(folder, "large.gz"): FACTOR}
        list(pool.map(write_variations, sizes, sizes.values()))
        for name, step in (("Import", importing), ("Training the five models", training)):
            runs = [list(pool.map(_with_peak_memory, (step, step), sizes)) for _ in range(REPEATS)]
            ratios = [large[0] / small[0] for small, large in runs]
            small, large = (f"{time:.1f} s and {memory:,.0f} MB" for time, memory in runs[-1])
            figure = f"{spread(ratios, 'x')} the time; from {small} to {large}"
            met = statistics.median(ratios) <= MOST_TIMES
            report(f"{name} at {FACTOR}x the size", figure, f"at most {MOST_TIMES}x", met)


if __name__ == "__main__":
    main()
