"""One design for each task, and the worlds in which the truth benchmark runs it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from analysis.results import analyse
from benchmarks.support.synthetic import Listeners, protocol_for
from benchmarks.support.task_studies import HalfGuess, Population
from harmonizers.names import HUMAN
from survey.studyfile.schema import Protocol

# Equally strong on the main criterion in every world.
PLANNED = {"a": "mtharmonizer", "b": "bilstm"}
FOUR = (HUMAN, *PLANNED.values(), "hmm")
SIX = (*FOUR, "template", "genetic")
HUMANS_LEAD = 1.4  # log odds


def _overall(**keys: object) -> list[dict[str, object]]:
    return [{"name": "overall", "label": "Overall", **keys}]


IDIOMS = _overall(
    labels=["chorale", "hymn", "pop"],
    right=dict(zip(FOUR, ("chorale", "hymn", "hymn", "pop"), strict=True)),
)
# The keys of a study file, on top of four systems and six trials.
DESIGNS: dict[str, dict[str, object]] = {
    "tie": {"preference": "tie", "criteria": _overall(rated=False)},
    "graded": {"preference": "graded", "criteria": _overall(rated=False)},
    "rate-all": {"task": "rate", "trials": 3, "criteria": _overall()},
    "rate-3-of-6": {
        "task": "rate", "systems": SIX, "versions": 3, "trials": 4,
        "criteria": _overall(scale=[0, 100]),
    },
    "rate-1": {"task": "rate", "versions": 1, "trials": 8, "criteria": _overall(scale=[0, 1])},
    "rank": {"task": "rank", "systems": SIX, "versions": 4, "trials": 3, "criteria": _overall()},
    "label": {"task": "label", "trials": 8, "criteria": _overall(labels=["person", "computer"])},
    "label-3": {"task": "label", "trials": 8, "criteria": IDIOMS},
}  # fmt: skip


def protocol_of(design: str) -> Protocol:
    keys = {"trials": 6, "planned_comparison": PLANNED} | DESIGNS[design]
    return protocol_for(Listeners(dict.fromkeys(FOUR, 0.0)), **keys)


def task_worlds(protocol: Protocol) -> dict[str, Listeners]:
    """Where some differ, the planned two are equal and just on the margin of equivalence."""
    equal = Listeners(dict.fromkeys(protocol.systems, 0.0), side_bias=0, contrast=0)

    def differing(gap: float) -> Listeners:
        ahead = {HUMAN: HUMANS_LEAD, **dict.fromkeys(PLANNED.values(), HUMANS_LEAD - gap)}
        strengths = {**equal.strengths, **ahead}
        return replace(equal, strengths=strengths, side_bias=0.2, hears_a_metric=True)

    gap = brentq(lambda gap: Population(protocol, differing(gap)).distance(0, 1) - 1, 0, 3)
    return {
        "all equal": equal,
        "some differ": differing(gap),
        "equal on every melody": replace(equal, song_spread=0, excerpt_spread=0),
    }


def power_for_groups(
    protocol: Protocol, pool: Mapping[str, str], participants: int, studies: int
) -> float:
    """How often groups are said to differ, if half of the listeners hear no differences."""
    listeners, rng = task_worlds(protocol)["some differ"], np.random.default_rng(0)
    study, found = HalfGuess(protocol, pool, participants, 0, 0), 0
    for _ in range(studies):
        results = analyse(study.answer(listeners, study.draw_music(listeners, rng), rng), protocol)
        found += any(claim["kind"] == "group" for claims in results["claims"] for claim in claims)
    return found / studies
