"""Whether studies of the size that `plan_study` asks for have the power that it promises."""

import math

import numpy as np
from scipy.special import logit

from analysis.results import analyse
from analysis.stats.planning import Intention
from analysis.study_plan import plan
from benchmarks.support.measure import report
from benchmarks.support.synthetic import Listeners, SimulatedStudy, protocol_for

STUDIES, POWER = 500, 0.8
INTENTIONS = (
    Intention(systems=6, melodies=100, songs=100, trials=3, criteria=3, preference=0.6, spread=0.3),
    Intention(systems=4, melodies=40, songs=20, trials=3, criteria=3, preference=0.7, spread=0.3),
    Intention(systems=2, melodies=20, songs=20, trials=6, criteria=1, preference=0.65, spread=0.3),
)


def simulated_power(intention: Intention, participants: int, planned: bool, studies: int) -> float:
    """How often the findings say that a was preferred to b. Other criteria show no differences."""
    lead = logit(intention.preference) / 2
    equal = dict.fromkeys("abcdefgh"[: intention.systems], 0.0)
    spread = intention.spread
    listeners = Listeners(
        equal, {"overall": equal | {"a": lead, "b": -lead}}, spread, 0, spread, side_bias=0
    )
    names = ["overall", *(f"other_{number}" for number in range(1, intention.criteria))]
    protocol = protocol_for(
        listeners,
        trials=intention.trials,
        criteria=[{"name": name, "label": name, "rated": False} for name in names],
        planned_comparison={"a": "a", "b": "b"} if planned else None,
    )
    pool = {f"tune-{n}": f"song-{n % intention.songs}" for n in range(intention.melodies)}
    study, rng = SimulatedStudy(protocol, pool, participants, 0, 0), np.random.default_rng(0)
    kind = "planned" if planned else "choice"
    wanted = {"kind": kind, "criterion": "overall", "subject": "a", "against": "b"}
    found = 0
    for _ in range(studies):
        results = analyse(study.answer(listeners, study.draw_music(listeners, rng), rng), protocol)
        found += any(wanted in claims for claims in results["claims"])
    return found / studies


def main() -> None:
    error = math.sqrt(POWER * (1 - POWER) / STUDIES)
    for intention in INTENTIONS:
        answer = plan(intention, POWER)
        sizes = {False: answer["participants"], True: answer["participants_if_planned"]}
        for planned, participants in sizes.items():
            assert participants  # each of these plans can be met
            power = simulated_power(intention, participants, planned, STUDIES)
            report(
                f"Power of {participants} participants, {intention.systems} systems, "
                f"{intention.songs} songs, preference {intention.preference:g}"
                + (", planned" if planned else ""),
                f"{power:.1%}, with a simulation error of {error:.1%}",
                f"{POWER:.0%} within 5 points",
                abs(power - POWER) <= 0.05,
            )


if __name__ == "__main__":
    main()
