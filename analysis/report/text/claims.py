"""What a finding is, and the two measures by which findings compare systems."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from analysis.result_types import Claim, ClaimKind, Comparisons, Results
from analysis.stats.records import Contrast
from analysis.verdicts import per_criterion

# With fewer songs, it is worth saying what holds for the melodies that were heard.
FEW_SONGS = 30


class Finding(NamedTuple):
    """A sentence, and all that it asserts beyond describing the answers."""

    sentence: str
    claims: list[Claim]


class Evidence(NamedTuple):
    noun: str
    verb: str
    preposition: str
    kind: ClaimKind
    kind_for_these_melodies: ClaimKind


CHOICES = Evidence("choices", "preferred", "to", "choice", "choice_these_melodies")
RATINGS = Evidence("ratings", "rated", "above", "rating", "rating_these_melodies")


def contrasts_by(measure: Evidence, results: Comparisons) -> Mapping[str, Sequence[Contrast]]:
    if measure is RATINGS:
        return per_criterion(results["rating_differences"])
    return {name: model["contrasts"] for name, model in results["bradley_terry"].items()}


def main_first(results: Results) -> list[str]:
    return sorted(results["criteria"], key=lambda name: name != results["main_criterion"])


def lead_in(contrast: Contrast, kind: ClaimKind, criterion: str) -> Claim:
    a, b = contrast["a"], contrast["b"]
    ahead, behind = (a, b) if contrast["estimate"] >= 0 else (b, a)
    return {"kind": kind, "criterion": criterion, "subject": ahead, "against": behind}
