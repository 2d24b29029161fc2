"""False claims, coverage and power of the whole analysis, from its cleaning to its findings.

Simulated listeners answer the survey's own assignment, and every claim and interval is held against
the model that made the answers. Strengths vary by song, excerpt and listener, and correlate at 0.5
between criteria. 15% of trials are not rated, and a quarter of the studies have hasty listeners who
answer at random. In one world all systems are equal; in another some differ, while the rest are
equal or on the margin of equivalence; with few songs, a third has them equal on every melody.
False claims are those of the worst world.
"""

import argparse
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple, get_args

import numpy as np
from scipy.optimize import brentq
from scipy.special import logit

from analysis.answers.defaults import PAPER_PROTOCOL
from analysis.report.text.claims import FEW_SONGS
from analysis.result_types import ClaimKind
from analysis.stats.multiplicity import ALPHA
from benchmarks.support.measure import on_all_cores, report
from benchmarks.support.scorecard import ANY_KIND, IN_THE_RESULT, Scorecard, score
from benchmarks.support.synthetic import PAPER_LIKE, RATING_MARGIN, Listeners, pool_of, protocol_for
from benchmarks.support.task_designs import (
    DESIGNS,
    PLANNED,
    power_for_groups,
    protocol_of,
    task_worlds,
)
from benchmarks.support.task_studies import TaskStudy
from benchmarks.support.task_truth import TaskTruth
from benchmarks.support.true_values import mean_ratings
from harmonizers.names import HUMAN, PAPER_SYSTEMS

STUDIES = 200
LISTENERS, SONGS = (10, 30, 202), (6, 20, 100)
PAPER = "paper"
SIZES_OF_OTHER_TASKS = ((10, 6), (30, 20), (100, 50))  # listeners and songs
LEAST_COVERAGE, MOST_COVERAGE = 0.93, 0.98


class Setting(NamedTuple):
    participants: int
    pool: Mapping[str, str]
    remark: str = ""
    systems: Sequence[str] = PAPER_SYSTEMS
    design: str = PAPER

    @property
    def songs(self) -> int:
        return len(set(self.pool.values()))

    def __str__(self) -> str:
        return f"{self.participants} listeners, {self.songs} songs{self.remark}"


def worlds(systems: Sequence[str]) -> dict[str, Listeners]:
    """Nothing differs; some things differ; and nothing differs even on the melodies at hand."""
    equal = dict.fromkeys(systems, 0.0)

    def behind_human(gap: float) -> dict[str, float]:
        return equal | {HUMAN: gap}

    def beyond_the_margin(gap: float) -> float:
        human, other, *_ = mean_ratings(behind_human(gap), Listeners.contrast).values()
        return human - other - RATING_MARGIN

    # On `overall`, two systems lie just on the margin of equivalence, and the rest tie far behind.
    on_the_margin = 1.4 - logit(0.5 + PAPER_PROTOCOL.equivalence_margin)
    overall = behind_human(1.4) | {
        name: on_the_margin for name in PLANNED.values() if name in equal
    }
    otherwise = {
        "overall": overall,
        # The second cleaning rule would carry these differences over to two equal criteria.
        "harmonicity": {system: PAPER_LIKE[system] for system in systems},
        "interestingness": behind_human(brentq(beyond_the_margin, 0, 5)),
    }
    all_equal = Listeners(equal, side_bias=0)
    return {
        "all equal": all_equal,
        "some differ": Listeners(equal, otherwise, hears_a_metric=True),
        "equal on every melody": replace(all_equal, song_spread=0, excerpt_spread=0),
    }


def run(setting: Setting, studies: int) -> dict[str, Scorecard]:
    if setting.design != PAPER:
        return run_task(setting, studies)
    cards = {}
    for seed, (name, listeners) in enumerate(worlds(setting.systems).items()):
        # The last world is there for the findings on these melodies, which need few songs.
        if listeners.song_spread or setting.songs < FEW_SONGS:
            planned = PLANNED if set(PLANNED.values()) < set(setting.systems) else None
            protocol = protocol_for(listeners, planned_comparison=planned)
            cards[name] = score(
                listeners, protocol, setting.pool, setting.participants, studies, seed
            )
    return cards


def run_task(setting: Setting, studies: int) -> dict[str, Scorecard]:
    protocol, size = protocol_of(setting.design), (setting.pool, setting.participants)
    cards = {
        name: score(listeners, protocol, *size, studies, seed, TaskStudy, TaskTruth)
        for seed, (name, listeners) in enumerate(task_worlds(protocol).items())
        if listeners.song_spread or setting.songs < FEW_SONGS
    }
    cards["some differ"].found["groups"] = [power_for_groups(protocol, *size, max(studies // 4, 1))]
    return cards


def demo_pool() -> dict[str, str]:
    import benchmarks.support.scratch_site  # noqa: F401  (must precede the imports of survey)
    from harmonizers.corpus.import_corpus import import_corpus
    from harmonizers.corpus.store import load_corpus
    from survey.stimuli.pool import draw_pool

    import_corpus("chorales", [])
    return {sheet.id: sheet.song for sheet in draw_pool(load_corpus("chorales"), PAPER_PROTOCOL)}


def summarise(setting: Setting, cards: Mapping[str, Scorecard], studies: int) -> None:
    print(f"\n{setting}")
    error = math.sqrt(ALPHA * (1 - ALPHA) / studies)
    for world, card in cards.items():
        rates = {kind: card.false_claims(kind) for kind in (IN_THE_RESULT, *get_args(ClaimKind))}
        figure = _listed((kind, rate) for kind, rate in rates.items() if rate) or "none"
        report(
            f"False claims, {world}",
            f"{figure}; {ANY_KIND} {card.false_claims(ANY_KIND):.1%}",
            f"each at most 5% and twice the simulation's error of {error:.1%}",
            max(rates.values()) <= ALPHA + 2 * error,
        )

    with_song_effects = [cards["all equal"], cards["some differ"]]
    covered = {
        kind: np.concatenate([card.covered[kind] for card in with_song_effects])
        for kind in list(with_song_effects[0].covered)
    }
    worst_error = max(each.std() / math.sqrt(len(each)) for each in covered.values())
    figure = _listed((kind, each.mean()) for kind, each in covered.items())
    figure += f"; simulation error up to {worst_error:.1%}"
    if setting.participants >= 30 and setting.songs >= 20:
        met = all(LEAST_COVERAGE <= each.mean() <= MOST_COVERAGE for each in covered.values())
        report("Coverage", figure, f"{LEAST_COVERAGE:.0%} to {MOST_COVERAGE:.0%}", met)
    else:
        report("Coverage", figure)
    found = cards["some differ"].found
    report(
        "True claims made", _listed((name, float(np.mean(found[name]))) for name in sorted(found))
    )


def _listed(shares: Iterable[tuple[str, float]]) -> str:
    return "; ".join(f"{name} {share:.1%}" for name, share in shares)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=STUDIES, help="for each design and world")
    designs = [PAPER, *DESIGNS]
    parser.add_argument("--designs", nargs="+", choices=designs, default=designs)
    options, settings = parser.parse_args(), []
    studies = options.studies
    if PAPER in options.designs:
        settings += [Setting(n, pool_of(songs)) for n, songs in product(LISTENERS, SONGS)]
        settings.append(Setting(202, demo_pool(), " (the demo's pool)"))
        settings.append(Setting(202, pool_of(100), ", two systems", (HUMAN, PLANNED["a"])))
    for (people, songs), design in product(SIZES_OF_OTHER_TASKS, DESIGNS):
        if design in options.designs:
            settings.append(Setting(people, pool_of(songs), f", {design}", design=design))
    with on_all_cores() as processes:
        results = processes.map(run, settings, [studies] * len(settings))
        for setting, cards in zip(settings, results, strict=True):
            summarise(setting, cards, studies)


if __name__ == "__main__":
    main()
