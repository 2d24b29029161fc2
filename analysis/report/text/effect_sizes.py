"""The sizes of differences, in the words of a finding."""

from collections.abc import Sequence

from analysis.report.text.claims import LABELS, RATINGS, Family
from analysis.report.text.phrases import (
    DECIMAL,
    chance_with_interval,
    lead_in_points,
    lead_in_shares,
    with_interval,
)
from analysis.stats.multiplicity import is_significant
from analysis.stats.records import Contrast


def standardised(difference: Contrast, sign: int) -> str:
    """A sentence to follow a difference in points. There is none if no rating varies."""
    d = difference.get("effect_size")
    return f" Cohen's d is {with_interval(d, DECIMAL, '', sign)}." if d else ""


def extremes(family: Family, contrasts: Sequence[Contrast], is_tied: bool) -> str:
    """A sentence on the least and the most of those that hold for other songs too."""
    # Where a pair's own meetings cast doubt on the model, so they do on its estimate.
    shown = [x for x in contrasts if is_significant(x["p_verdict"]) and "own_meetings" not in x]
    if not shown:
        return ""
    shown.sort(key=lambda each: abs(each["estimate"]))
    sizes = " to ".join(dict.fromkeys(_lead(family, each) for each in (shown[0], shown[-1])))
    size = "The lead" if family.measure in (RATINGS, LABELS) else "The modelled share of wins"
    size += ", with a tie as half a win," if is_tied else ""
    return f" {size} {'ranges from' if len(shown) > 1 else 'is'} {sizes}."


def _lead(family: Family, contrast: Contrast) -> str:
    claim = family.claim_for(contrast, family.measure.kind)
    sign = 1 if claim["subject"] == contrast["a"] else -1
    if family.measure is RATINGS:
        size = lead_in_points(contrast, sign)
    elif family.measure is LABELS:
        size = lead_in_shares(contrast, sign)
    else:
        size = chance_with_interval(contrast, sign)
    return f"{size} for {claim['subject']} over {claim['against']}"
