"""What the statistics give, as it stands in results.json. A web worker may import this."""

from typing import NotRequired, TypedDict

Number = float | None  # None where the answers do not define it


class Interval(TypedDict):
    low: Number
    high: Number


class Estimate(Interval):
    estimate: float
    se: Number
    se_independent: Number
    df: Number
    p: Number
    p_these_melodies: Number


class Corrected(TypedDict):
    """Holm's correction within one criterion, and over all criteria, which the findings use."""

    p_holm: Number
    p_verdict: Number


class Tested(Corrected):
    p: Number


class Effect(Estimate, Corrected):
    pass


class Contrast(Effect):
    """`a` minus `b`."""

    a: str
    b: str
    p_verdict_these_melodies: Number


class Share(Interval):
    estimate: Number
    wins: int
    n: int


class Outcomes(TypedDict):
    a: str
    b: str
    wins: int
    ties: int
    losses: int


class OrderEffect(Interval, Tested):
    """An `Effect`, or only these keys, all None, where the model has no order effect."""

    estimate: Number
    se: Number


class BradleyTerry(TypedDict):
    strength: dict[str, float]
    strength_intervals: dict[str, Estimate]
    order_effect: OrderEffect
    contrasts: list[Contrast]
    n: int
    groups: list[list[str]]
    unbeaten: list[list[str]]
    penalised: bool


class Mean(TypedDict):
    mean: float
    n: int


class RatingSummary(Mean):
    sd: Number
    counts: list[int]


class RatingMean(RatingSummary, Interval):
    se: Number


class RatingDifference(Contrast):
    criterion: str
    n: int


class Wilcoxon(TypedDict):
    statistic: Number
    p: Number


class PairedTest(Interval):
    criterion: str
    a: str
    b: str
    n: int
    estimate: float
    se: Number
    effect_size: Number
    t: Number
    p: Number
    p_holm: Number
    clustered: RatingDifference
    wilcoxon: NotRequired[Wilcoxon]


class OrdinalModel(TypedDict):
    system: dict[str, Estimate]
    opponent: dict[str, Estimate]
    order_effect: Estimate | None
    contrasts: list[Contrast]
    n: int
    left_out: list[str]


class EquivalenceTest(Interval, Tested):
    system: str
    estimate: float
    equivalent: bool


class Equivalence(TypedDict):
    margin: float
    rating_margin: float
    choices: dict[str, list[EquivalenceTest]]
    ratings: dict[str, list[EquivalenceTest]]


class StoppingTest(TypedDict):
    criterion: str
    a: str
    b: str
    n: int
    wins: int
    e_value: float
    threshold: float
    may_stop: bool
