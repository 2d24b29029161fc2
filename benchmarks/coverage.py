"""How often the 95% intervals cover the truth when systems do better on some melodies."""

from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import permutations

import numpy as np
import pandas as pd

from analysis.stats.bradley_terry import bradley_terry
from analysis.stats.ordinal import ordinal_model
from analysis.stats.rankings import win_probabilities
from analysis.stats.ratings import clip_ratings, paired_tests
from analysis.stats.uncertainty import Record, critical_value
from benchmarks.support.measure import report
from benchmarks.support.synthetic import Listeners

STUDIES = 1000
PARTICIPANTS = 202
ASSIGNMENTS = 20  # each serves many studies, with new melodies and listeners every time
UNCLUSTERED = "unclustered contrasts"


def intervals(answers: pd.DataFrame) -> Iterator[tuple[str, tuple[str, ...], Record]]:
    """Every interval of one study: its kind, the systems that it concerns, and its ends."""
    model = bradley_terry(answers)
    for contrast in model["contrasts"]:
        pair, estimate = (contrast["a"], contrast["b"]), contrast["estimate"]
        yield "Bradley-Terry contrasts", pair, contrast
        reach = critical_value(np.inf) * contrast["se_independent"]
        yield UNCLUSTERED, pair, contrast | {"low": estimate - reach, "high": estimate + reach}
    for system, strength in model["strength_intervals"].items():
        yield "Bradley-Terry strengths", (system,), strength
    yield "order effect", (), model["order_effect"]
    for system, row in win_probabilities(answers).items():
        for opponent, share in row.items():
            yield "win probabilities", (system, opponent), share
    clips = clip_ratings(answers)
    for test in paired_tests(clips, wilcoxon=False):
        yield "rating differences", (test["a"], test["b"]), test["clustered"]
    for contrast in (ordinal_model(clips) or {}).get("contrasts", []):
        yield "ordinal contrasts", (contrast["a"], contrast["b"]), contrast


def true_values(listeners: Listeners, repeats: int) -> dict[tuple[str, tuple[str, ...]], float]:
    """The estimates from a study so large that its error is negligible, with no melody twice."""
    orders = list(permutations(listeners.strengths)) * repeats
    kind = pd.CategoricalDtype(list(listeners.strengths))
    trials = pd.DataFrame(np.reshape(orders, (-1, 2)), columns=["system_a", "system_b"], dtype=kind)
    trials = trials.assign(participant=trials.index // 3, melody=trials.index)
    answers = listeners.answer(trials, np.random.default_rng(0))
    return {(kind, key): found["estimate"] for kind, key, found in intervals(answers)}


def coverage(
    melodies: int, studies: int, participants: int = PARTICIPANTS, truth_repeats: int = 150
) -> dict[str, float]:
    listeners = Listeners()
    truth = true_values(listeners, truth_repeats)
    assignments = [
        listeners.assigned(participants, melodies, seed)
        for seed in range(min(ASSIGNMENTS, studies))
    ]
    rng = np.random.default_rng(melodies)
    covered = defaultdict(list)
    for study in range(studies):
        answers = listeners.answer(assignments[study % ASSIGNMENTS], rng)
        for kind, key, found in intervals(answers):
            covered[kind].append(found["low"] <= truth[kind, key] <= found["high"])
    return {kind: float(np.mean(hits)) for kind, hits in covered.items()}


def main() -> None:
    pools = (100, 20)
    with ProcessPoolExecutor(len(pools)) as processes:
        tables = processes.map(partial(coverage, studies=STUDIES), pools)
    for melodies, table in zip(pools, tables, strict=True):
        for kind, share in table.items():
            name = f"Coverage of {kind}, {STUDIES} studies of {melodies} melodies"
            if kind == UNCLUSTERED:
                report(name, f"{share:.1%}")
            else:
                report(name, f"{share:.1%}", "93 to 97%", 0.93 <= share <= 0.97)


if __name__ == "__main__":
    main()
