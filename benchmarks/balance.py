"""Balance at 202 finished participants beside the paper's random draw, and the cost of joining.

Arrivals are a Poisson process. Each goes through the real enrolment and saving code on a
simulated clock, takes about 14 minutes, and may leave at any step.
"""

import heapq
import statistics
from collections import Counter
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import combinations
from random import Random
from typing import NamedTuple

from django.db import transaction
from django.utils import timezone

from benchmarks.support import scratch_site  # noqa: F401
from benchmarks.support.measure import report, seconds, spread
from survey import saving
from survey.assignment import enrolment, places, plan
from survey.models import Cohort, Participant, Study
from survey.steps import current_step
from survey.studyfile.schema import Protocol
from tests.studies import make_study

FINISHED = 202
STUDIES = 20
STEP_MINUTES = (1, 1, 4, 4, 4)


class Imbalance(NamedTuple):
    pairs: int
    sides: int
    melodies: int


def imbalance(finished: list[plan.Counts], protocol: Protocol) -> Imbalance:
    counts: plan.Counts = sum(finished, Counter())
    sides = [
        (counts["sides", a, b], counts["sides", b, a]) for a, b in combinations(protocol.systems, 2)
    ]
    pairs = [one + other for one, other in sides]
    melodies = [count for (kind, *_), count in counts.items() if kind == "melody"]
    fewest = min(melodies) if len(melodies) == protocol.melodies else 0
    return Imbalance(
        max(pairs) - min(pairs), max(abs(a - b) for a, b in sides), max(melodies) - fewest
    )


@transaction.atomic
def run_arrivals(
    study: Study, dropout: float, minutes_apart: float, seed: int
) -> list[plan.Counts]:
    """What each participant who finished was given."""
    rng, now, finishers = Random(seed), timezone.now(), 0
    due: list[tuple[datetime, int, Iterator[datetime]]] = []
    while finishers < FINISHED:
        now += timedelta(minutes=rng.expovariate(1 / minutes_apart))
        finishes = rng.random() >= dropout
        steps = len(STEP_MINUTES) if finishes else rng.randrange(len(STEP_MINUTES))
        heapq.heappush(due, (now, len(due), _visit(study, now, steps, rng)))
        finishers += finishes
    while due:
        _, number, visit = heapq.heappop(due)
        if next_step := next(visit, None):
            heapq.heappush(due, (next_step, number, visit))
    finished = study.participants.exclude(completed_at=None).values_list("pk", flat=True)
    return list(places.counts_by_participant(finished).values())


def _visit(study: Study, now: datetime, steps: int, rng: Random) -> Iterator[datetime]:
    """Yields the time of each step before taking it, so that visits overlap."""
    person = enrolment.join(study, Cohort.SIMULATED, now=now, rng=rng)
    for minutes in STEP_MINUTES[:steps]:
        now += timedelta(minutes=minutes * rng.lognormvariate(0, 0.35))
        yield now
        _take_step(person, now)


def _take_step(person: Participant, now: datetime) -> None:
    step = current_step(person)
    if step.page:
        saving.save_trial(person, step.page, [], {}, now)
    elif step.kind == "volume":
        saving.save_volume(person, now)
    else:
        saving.save_questions(person, {}, {}, now)


def _random_draw(protocol: Protocol, rng: Random) -> plan.Counts:
    systems = rng.sample(protocol.systems, 6)
    melodies = map(str, rng.sample(range(protocol.melodies), 3))
    return plan.counts_of(map(plan.PlannedTrial, melodies, systems[::2], systems[1::2]))


def _report(name: str, runs: list[Imbalance], limits: Imbalance | None = None) -> None:
    for index, what in enumerate(Imbalance._fields):
        values = [run[index] for run in runs]
        target = (
            (f"at most {limits[index]}", max(values) <= limits[index]) if limits else ("", None)
        )
        report(f"{name}, {what} differ by", spread(values), *target)


def _studies(dropout: float, minutes_apart: float, count: int) -> Iterator[Imbalance]:
    for seed in range(count):
        study = make_study(slug=f"s{Study.objects.count()}", melodies=100)
        yield imbalance(run_arrivals(study, dropout, minutes_apart, seed), study.protocol)


def _cost_of_joining() -> None:
    small, large = (make_study(slug=slug, melodies=100) for slug in ("small", "large"))
    now = timezone.now()
    with transaction.atomic():
        for study, size in ((small, 80), (large, 9_980)):
            for _ in range(size):
                enrolment.join(study, now=now)
    runs = [
        (
            seconds(lambda: enrolment.join(small, now=now)),
            seconds(lambda: enrolment.join(large, now=now)),
        )
        for _ in range(40)
    ]
    early, late = ([1000 * time for time in times] for times in zip(*runs, strict=True))
    ratio = statistics.median(late) / statistics.median(early)
    figure = f"{ratio:.2f}x; {spread(late, ' ms')} against {spread(early, ' ms')}"
    report("Assigning the 10,000th against the 100th", figure, "about 1x", ratio < 1.5)


def main() -> None:
    protocol = Protocol(slug="paper", corpus="any")
    draws = [
        [_random_draw(protocol, rng) for _ in range(FINISHED)]
        for rng in map(Random, range(STUDIES))
    ]
    _report("The paper's random draw", [imbalance(draw, protocol) for draw in draws])
    _report("No dropouts", list(_studies(0, 3, count=3)), Imbalance(1, 3, 3))
    for minutes in (5, 2):
        runs = list(_studies(0.3, minutes, STUDIES))
        _report(f"30% drop out, {minutes} minutes apart", runs, Imbalance(3, 3, 3))
    _cost_of_joining()


if __name__ == "__main__":
    main()
