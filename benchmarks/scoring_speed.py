"""Score pairs with every metric, beside a loop of mir_eval.chord.evaluate.

Each side runs in a fresh process on one core, so nothing is cached. Imports are not timed.
A pair is eight bars. Its chords are drawn from 576, so that few recur, which is our worst case.
"""

import argparse
import random
import subprocess
import sys
import time
import warnings
from statistics import median
from typing import Any, NamedTuple

import numpy as np

import chordjury
from benchmarks.support.measure import in_a_fresh_process, report, seconds, spread
from benchmarks.support.memory import peak_megabytes

ROOTS = ("C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
KINDS = ("maj", "min", "7", "maj7", "min7", "dim", "hdim7", "sus4", "maj6", "min6", "9", "aug")
LABELS = [
    f"{root}:{kind}{bass}" for root in ROOTS for kind in KINDS for bass in ("", "/3", "/5", "/2")
]
AGREEMENT = ["root", "majmin", "sevenths", "tetrads", "tetrads_inv", "mirex", "seg"]
QUARTERS = 32
FIRST_SCORE = (
    'import chordjury; chordjury.score([(0, 4, 64)], [(0, 4, "C")], reference=[(0, 4, "C7")])'
)
Rows = list[tuple[float, float, Any]]


class Run(NamedTuple):
    seconds: float
    megabytes: float  # beyond those of the input
    agreement: np.ndarray


def random_pairs(count: int) -> list[tuple[Rows, Rows, Rows]]:
    draw = random.Random(0)

    def rows(lengths: tuple[float, ...], contents: Any) -> Rows:
        made: Rows = []
        onset = 0.0
        while onset < QUARTERS:
            length = min(draw.choice(lengths), QUARTERS - onset)
            made.append((onset, length, draw.choice(contents)))
            onset += length
        return made

    tune, chords = (0.25, 0.5, 0.5, 1, 1.5, 2), (1, 2, 2, 4)
    return [
        (rows(tune, range(60, 80)), rows(chords, LABELS), rows(chords, LABELS))
        for _ in range(count)
    ]


def ours(count: int) -> Run:
    pairs = random_pairs(count)
    chordjury.score_many(pairs[:1])
    before, started = peak_megabytes(), time.perf_counter()
    table = chordjury.score_many(pairs)
    taken = time.perf_counter() - started
    return Run(taken, peak_megabytes() - before, table[AGREEMENT].fillna(0).to_numpy())


def peer(count: int) -> Run:
    import mir_eval

    def annotation(rows: Rows) -> tuple[np.ndarray, list[str]]:
        return np.array([(at, at + length) for at, length, _ in rows]), [row[2] for row in rows]

    warnings.simplefilter("ignore")  # where no chord is comparable
    pairs = [(*annotation(human), *annotation(own)) for _, own, human in random_pairs(count)]
    started = time.perf_counter()
    scores = [mir_eval.chord.evaluate(*pair) for pair in pairs]
    taken = time.perf_counter() - started
    return Run(taken, 0, np.array([[each[key] for key in AGREEMENT] for each in scores]))


def starting(code: str) -> float:
    return seconds(lambda: subprocess.run([sys.executable, "-c", code], check=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", type=int, default=10_000)
    parser.add_argument("--repeats", type=int, default=2)
    options = parser.parse_args()
    count = options.pairs

    extra = [starting(FIRST_SCORE) - starting("import numpy") for _ in range(5)]
    report("A first score, beyond importing NumPy", spread(extra, " s"), "1 s", median(extra) < 1)

    runs = [
        [in_a_fresh_process(side, count) for side in (ours, peer)] for _ in range(options.repeats)
    ]
    ratios = [theirs.seconds / own.seconds for own, theirs in runs]
    own_times, peer_times = ([run.seconds for run in side] for side in zip(*runs, strict=True))
    figure = (
        f"{spread(ratios, 'x')}; ours {spread(own_times, ' s')}, peer {spread(peer_times, ' s')}"
    )
    report(f"Scoring {count:,} pairs", figure, "5x", median(ratios) >= 5)
    own, theirs = runs[0]
    gap = abs(own.agreement - theirs.agreement).max()
    report("Largest difference from mir_eval", f"{gap:.1e}", "1e-9", gap < 1e-9)

    many = in_a_fresh_process(ours, 10 * count)
    figure = f"{many.seconds / median(own_times):.1f} times as long"
    report("Ten times as many", f"{figure}; {many.megabytes:.0f} MB against {own.megabytes:.0f}")


if __name__ == "__main__":
    main()
