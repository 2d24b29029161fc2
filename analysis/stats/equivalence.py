"""Two one-sided tests (Schuirmann 1987) of whether a system is as good as the human chords."""

from collections.abc import Callable, Iterator

from scipy import special

from analysis.stats.uncertainty import ALPHA, Record, critical_value, with_holm
from harmonizers.systems import HUMAN


def equivalence_of_choices(contrasts: list[Record], margin: float) -> list[Record]:
    """Whether each system's chance of beating `human` lies within `margin` of one half."""
    return _tests(contrasts, special.logit(0.5 + margin), special.expit)


def equivalence_of_ratings(t_tests: list[Record], margin: float) -> list[Record]:
    """Whether each system's mean rating lies within `margin` points of `human`'s."""
    differences = [{"a": test["a"], "b": test["b"]} | test["clustered"] for test in t_tests]
    return _tests(differences, margin, float)


def _tests(
    differences: list[Record], bound: float, shown: Callable[[float], float]
) -> list[Record]:
    tests = []
    for system, estimate, se, df in _against_human(differences):
        # The two tests at 5% both reject just when this 90% interval lies within the margin.
        reach = se * critical_value(df, 2 * ALPHA)
        p = special.stdtr(df, (abs(estimate) - bound) / se)
        tests.append(
            {
                "system": system,
                "estimate": shown(estimate),
                "low": shown(estimate - reach),
                "high": shown(estimate + reach),
                "p": p,
                "equivalent": bool(p < ALPHA),
            }
        )
    return with_holm(tests)


def _against_human(differences: list[Record]) -> Iterator[tuple[str, float, float, float]]:
    for difference in differences:
        if HUMAN in (difference["a"], difference["b"]):
            system, sign = (
                (difference["b"], -1) if difference["a"] == HUMAN else (difference["a"], 1)
            )
            yield system, sign * difference["estimate"], difference["se"], difference["df"]
