"""What a finding is, and the measures by which findings compare systems."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from analysis.corrections import per_criterion
from analysis.result_types import Claim, ClaimKind, Comparisons, Results, Standing, StudyChange
from analysis.stats.multiplicity import is_significant
from analysis.stats.records import Contrast, Dependence, LevelMeasure, OwnDifference

# With fewer songs, it is worth saying what holds for the melodies that were heard.
FEW_SONGS = 30


class Finding(NamedTuple):
    """A sentence, and all that it asserts beyond describing the answers."""

    sentence: str
    claims: list[Claim]
    standing: Standing = "exploratory"


class Measure(NamedTuple):
    name: LevelMeasure  # as results.json has it
    noun: str
    verb: str
    preposition: str
    kind: ClaimKind
    kind_for_these_melodies: ClaimKind

    def answers(self, label: str | None) -> str:
        """What a sentence calls them."""
        return f'shares of "{label}"' if label else self.noun


CHOICES = Measure("choices", "choices", "preferred", "to", "choice", "choice_these_melodies")
RANKINGS = Measure("choices", "rankings", "ranked", "above", "choice", "choice_these_melodies")
RATINGS = Measure("ratings", "ratings", "rated", "above", "rating", "rating_these_melodies")
LABELS = Measure("labels", "labels", "labelled", "more often than", "label", "label_these_melodies")
MEASURES_BY_NAME = {measure.name: measure for measure in (CHOICES, RATINGS, LABELS)}


class Family(NamedTuple):
    """The pairs of systems on one criterion, by one measure and, for labels, on one label."""

    criterion: str
    measure: Measure
    contrasts: Sequence[Contrast]
    label: str = ""
    is_neutral: bool = False  # whether neither end of the criterion's scale is the good one
    never_met: Collection[Sequence[str]] = ()

    @property
    def verb(self) -> tuple[str, str]:
        """With its preposition."""
        if self.is_neutral and self.measure is CHOICES:
            return "chosen", "over"
        if self.is_neutral and self.measure is RATINGS:
            return "rated", "higher on the scale than"
        label = f' "{self.label}"' if self.label else ""
        return self.measure.verb + label, self.measure.preposition

    def claim_for(self, contrast: Contrast, kind: ClaimKind) -> Claim:
        a, b = contrast["a"], contrast["b"]
        ahead, behind = (a, b) if contrast["estimate"] >= 0 else (b, a)
        claim = Claim(kind=kind, criterion=self.criterion, subject=ahead, against=behind)
        if self.label:
            claim["label"] = self.label
        if [a, b] in self.never_met or "seldom_met" in contrast:
            claim["indirect"] = True
        return claim

    def title(self, results: Results) -> str:
        return results["criteria"][self.criterion] + (f' ("{self.label}")' if self.label else "")


def has_few_songs(results: Results) -> bool:
    songs = results["balance"]["songs"]
    return songs is not None and 0 < songs < FEW_SONGS


def is_shown_only_here(results: Results, contrast: Contrast | Dependence) -> bool:
    """Whether the findings give this difference for these melodies only."""
    return (
        (has_few_songs(results) or "one_song" in contrast)
        and is_significant(contrast["p_verdict_these_melodies"])
        and not is_significant(contrast["p_verdict"])
    )


def is_shown(results: Results, contrast: Contrast | Dependence) -> bool:
    return is_significant(contrast["p_verdict"]) or is_shown_only_here(results, contrast)


def has_ties(results: Results, *criteria: str) -> bool:
    return any(met["ties"] for criterion in criteria for met in results["ties"][criterion])


def has_tied_choices(results: Results) -> bool:
    """Whether anybody had no preference. Equal ratings are not that."""
    return has_ties(results, *results["design"]["ranked"])


def is_neutral(results: Results, criterion: str) -> bool:
    """A scale around 0, as from sad to happy, has no better end."""
    return results["wording"][criterion]["scale"][0] < 0


def never_met(results: Results, pair: Mapping[str, object]) -> bool:
    """Whether the systems `a` and `b` shared no trial, though others did."""
    unmet = results["design"].get("never_met", [])
    return [pair["a"], pair["b"]] in unmet or [pair["b"], pair["a"]] in unmet


def of_ranks(results: Results) -> Measure:
    return RANKINGS if results["design"]["versions"] > 2 else CHOICES


def measure_named(results: Results, name: LevelMeasure) -> Measure:
    return of_ranks(results) if name == "choices" else MEASURES_BY_NAME[name]


def answers_of(results: Results, test: Dependence | OwnDifference | StudyChange) -> str:
    return measure_named(results, test["measure"]).answers(test["label"])


def is_paired_choice(results: Results) -> bool:
    """Whether listeners chose between two clips, as in the paper."""
    return bool(results["design"]["ranked"]) and of_ranks(results) is CHOICES


def contrasts_by(measure: Measure, results: Comparisons) -> Mapping[str, Sequence[Contrast]]:
    """The contrasts behind the findings. Wins derived from ratings would test those twice."""
    if measure is RATINGS:
        return per_criterion(results["rating_differences"])
    if measure is LABELS:
        return per_criterion(results["label_differences"])
    models = results["bradley_terry"].items()
    return {name: model["contrasts"] for name, model in models if not model["from_ratings"]}


def families(results: Results) -> Iterator[Family]:
    """The main criterion's first."""
    labelled = per_criterion(results["label_differences"])
    by_measure = {each: contrasts_by(each, results) for each in (of_ranks(results), RATINGS)}
    for criterion in main_first(results):
        differences = labelled.get(criterion, [])
        facts = is_neutral(results, criterion), results["design"].get("never_met", [])
        for label in dict.fromkeys(each["label"] for each in differences):
            yield Family(
                criterion, LABELS, [x for x in differences if x["label"] == label], label, *facts
            )
        for measure, contrasts in by_measure.items():
            if criterion in contrasts:
                yield Family(criterion, measure, contrasts[criterion], "", *facts)


def may_be_planned(results: Results, family: Family) -> bool:
    """On a criterion that is both ranked and rated, the plan is about the ranking."""
    return not (family.measure is RATINGS and family.criterion in results["design"]["ranked"])


def is_planned(results: Results, family: Family, contrast: Contrast) -> bool:
    if (planned := results["planned_comparison"]) is None:
        return False
    return (
        family.criterion == planned["criterion"]
        and {contrast["a"], contrast["b"]} == {planned["a"], planned["b"]}
        and may_be_planned(results, family)
    )


def planned_contrasts(results: Results) -> list[tuple[Family, Contrast]]:
    return [
        (family, contrast)
        for family in families(results)
        for contrast in family.contrasts
        if is_planned(results, family, contrast)
    ]


def main_first(results: Results) -> list[str]:
    """The criteria in the report's order: labelled ones, then the main one, then the rest."""
    main, labelled = results["main_criterion"], results["design"]["labelled"]
    return sorted(results["criteria"], key=lambda name: (name not in labelled, name != main))
