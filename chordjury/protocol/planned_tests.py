"""What the analysis will run for a study's task and keys, in the sentences of the report."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property

import pandas as pd

from analysis.answers.defaults import usual_margin
from analysis.answers.derived import labels_and_right
from analysis.answers.groups import usual_splits
from analysis.answers.participant_columns import BACKGROUND, QUESTION, SCALE
from analysis.corrections import main_criterion
from analysis.report.text import claims, sentences
from analysis.report.text.phrases import in_a_sentence, in_points, join_words, split_title
from analysis.report.text.sentences import Promise, promise
from analysis.report.text.statistical_methods import GROUP_MEASURES
from survey.criteria import Criterion
from survey.studyfile.questions import scales_of
from survey.studyfile.schema import Protocol


class PlannedTests:
    """The report decides by the answers that it finds. This decides by those that are asked for."""

    def __init__(
        self,
        protocol: Protocol,
        songs: int,
        has_gaps: bool,
        factors: Mapping[str, list[str]] | None = None,
    ) -> None:
        """`has_gaps`: whether some system lacks a melody of the pool.

        `factors` has those that can be analysed, each with the systems that it does not change.
        """
        self.factors = factors or {}
        self.protocol, self.songs, self.has_gaps = protocol, songs, has_gaps
        self.criteria = [each.without_level(protocol.factors) for each in protocol.criteria]
        self.ranked = [each for each in self.criteria if each.ranked]
        self.rated = [each for each in self.criteria if each.rated]
        self.labelled = [each for each in self.criteria if each.labels]
        self.main = next((x for x in self.criteria if x.name == main_criterion(protocol)), None)
        self.pairs = math.comb(len(protocol.systems), 2)
        # Without a ranking, the ratings within a trial say which clip won.
        self.with_wins = self.ranked or (self.rated if protocol.versions > 1 else [])
        self.is_paired_choice = bool(self.ranked) and protocol.versions == 2
        self.is_between_participants = protocol.most_trials * protocol.versions == 1
        self.position = sentences.position_among(protocol.versions)

    def by_heading(self) -> dict[str, list[Promise]]:
        parts = {
            "Labels": self._labels,
            "Wins": self._wins,
            "Ratings": self._ratings,
            "All systems at once": self._overall,
            "Errors": self._errors,
            "Corrections": self._corrections,
            "Equivalence": self._equivalence,
            "Groups of participants": self._groups,
            "Factors": self._factors,
            "Optional trials": self._optional_trials,
            "Checks": self._checks,
        }
        return {heading: found for heading, part in parts.items() if (found := list(part()))}

    @property
    def has_stopping_test(self) -> bool:
        if not (planned := self.protocol.planned_comparison):
            return False
        can_meet = not self.has_indirect_pairs or self.protocol.against in (planned.a, planned.b)
        return can_meet and self.main in self.with_wins

    @property
    def has_indirect_pairs(self) -> bool:
        return bool(self.protocol.against) and self.protocol.versions == 2 and self.pairs > 1

    @property
    def all_rate_every_system(self) -> bool:
        """In the required trials, which spread the systems as evenly as the design lets them."""
        protocol = self.protocol
        fixed = 1 if protocol.against else 0
        is_enough = protocol.trials * (protocol.versions - fixed) >= len(protocol.systems) - fixed
        return is_enough and not protocol.shares

    @cached_property
    def splits(self) -> list[str]:
        questions = self.protocol.questions
        columns = [QUESTION + each.name for each in questions if each.options]
        columns += [SCALE + name for name in scales_of(questions)]
        columns += [BACKGROUND] if BACKGROUND in self.protocol.standard_questions else []
        return usual_splits(sorted(columns))

    def _labels(self) -> Iterator[Promise]:
        if not self.labelled:
            return
        yield promise(sentences.LABEL_SHARES)
        if self.pairs:
            yield promise(sentences.LABEL_DIFFERENCES)
        scored = [(each, right) for each in self.labelled if (right := self._right_labels(each))]
        for criterion, right in scored:
            name, labels = in_a_sentence(criterion.label), sentences.right_labels(right)
            yield promise(sentences.RIGHT_LABELS, criterion=name, right=labels)
            is_balanced = len(set(right.values())) > 1
            yield promise(sentences.BALANCED_ACCURACY if is_balanced else sentences.PLAIN_ACCURACY)
        if len(scored) > 1:
            yield promise(sentences.ACCURACIES_CORRECTED)

    def _right_labels(self, criterion: Criterion) -> dict[str, str]:
        """The analysis may infer them from the labels' names."""
        systems = pd.Categorical(self.protocol.systems, categories=self.protocol.systems)
        rows = pd.DataFrame({"system": systems, "criterion": criterion.name, "label": ""})
        right = labels_and_right(rows, self.protocol)[1]
        return {self.protocol.name_of(key): label for key, label in right.items()}

    def _wins(self) -> Iterator[Promise]:
        if not self.with_wins:
            return
        preference = self.protocol.task_options["preference"]
        if not self.ranked:
            yield promise(sentences.WINS_FROM_RATINGS)
        elif not self.is_paired_choice:
            yield promise(sentences.RANKINGS)
        if preference == "graded":
            yield promise(sentences.GRADED)
        wins = "Choices" if self.is_paired_choice else "Wins"
        yield promise(
            sentences.BRADLEY_TERRY, wins=wins, effect=f"with an effect of {self.position}"
        )
        if preference != "forced" or not self.ranked:
            yield promise(sentences.TIES)
        yield promise(sentences.PAIRS)
        if self.ranked and self.pairs > 1:
            yield promise(sentences.MODEL_FIT)
        if len(self.with_wins) > 1:
            yield promise(sentences.POSITION_CORRECTED, position=self.position)

    def _ratings(self) -> Iterator[Promise]:
        if not (self.rated and self.pairs):
            return
        if self.is_between_participants:
            criteria = join_words(in_a_sentence(each.label) for each in self.rated)
            yield promise(sentences.UNPAIRED_RATINGS, criteria=criteria)
        else:
            is_paired = not self.protocol.optional_trials or self.all_rate_every_system
            yield promise(sentences.PAIRED_RATINGS if is_paired else sentences.WEIGHTED_MEANS)
            yield promise(sentences.T_TESTS)
        if self.has_gaps:
            yield promise(sentences.SHARED_MELODIES)
        has_opponents = self.protocol.versions == 2 and self.pairs > 1
        terms = {
            "the system": True,
            "the other clip of the trial": has_opponents and not self.protocol.against,
            self.position: self.protocol.versions > 1,
        }
        yield promise(sentences.ORDINAL, terms=join_words(term for term in terms if terms[term]))

    def _overall(self) -> Iterator[Promise]:
        if self.is_paired_choice:
            return
        if (self.ranked or self.rated) and self.pairs and not self.is_between_participants:
            yield promise(sentences.OMNIBUS)
        hears_all = self.protocol.versions == len(self.protocol.systems)
        levels = {"nominal": self.labelled, "ordinal": self.rated or (self.ranked and hears_all)}
        if used := [level for level in levels if levels[level]]:
            yield promise(sentences.AGREEMENT, level=join_words(used, "or"))

    def _errors(self) -> Iterator[Promise]:
        factors = {"participant": self.protocol.most_trials > 1, "song": self.songs > 1}
        if clusters := [name for name in factors if factors[name]]:
            yield promise(sentences.ERRORS, clusters=sentences.clusters_with_source(clusters))
        yield from map(promise, sentences.of_pairs(len(self.protocol.systems), self.songs))
        if 1 < self.songs < claims.FEW_SONGS:
            yield promise(sentences.THESE_MELODIES, unit="song")

    def _corrections(self) -> Iterator[Promise]:
        if not (self.pairs or self.labelled):
            return
        yield promise(sentences.TWO_SIDED)
        planned, sizes, is_weighted = self.protocol.planned_comparison, [], False
        of_ranks = claims.CHOICES if self.is_paired_choice else claims.RANKINGS
        families = {claims.LABELS: self.labelled, of_ranks: self.ranked, claims.RATINGS: self.rated}
        # On a criterion that is both ranked and rated, the plan is about the ranking.
        of_the_plan = next((x for x in families if planned and self.main in families[x]), None)
        on_main = {x: [self.main] for x in families if self.main and self.main in families[x]}
        own = on_main or families
        primary = next(x for x in (of_ranks, claims.RATINGS, claims.LABELS) if own.get(x))
        if self.pairs:
            yield from self._result(primary, own[primary])
        for measure, criteria in families.items():
            tests = self.pairs * sum(_tests_of_a_pair(each, measure) for each in criteria)
            if self.main and measure is of_the_plan:
                tests -= _tests_of_a_pair(self.main, measure)
            is_weighted |= self.main in criteria and len(criteria) > 1
            if tests > 1 and (measure is not primary or criteria != own[primary]):
                sizes.append(sentences.family_of(tests, measure.noun, len(criteria)))
        if sizes:
            yield promise(sentences.HOLM, families=", and separately over ".join(sizes))
        if sizes and is_weighted and self.main:
            yield promise(sentences.WEIGHTS, criterion=in_a_sentence(self.main.label))
        if self.has_indirect_pairs:
            yield promise(sentences.INDIRECT)
        if planned and self.main and of_the_plan:
            pair = sorted((planned.a, planned.b), key=self.protocol.systems.index)
            a, b = map(self.protocol.name_of, pair)
            how = sentences.correction_of_the_plan(_tests_of_a_pair(self.main, of_the_plan))
            yield promise(sentences.PLANNED, a=a, b=b, how=how)
        if self.has_stopping_test:
            yield promise(sentences.E_VALUE)

    def _result(self, measure: claims.Measure, criteria: list[Criterion]) -> Iterator[Promise]:
        is_planned = bool(self.protocol.planned_comparison and self.main)
        tests = (self.pairs - is_planned) * sum(_tests_of_a_pair(x, measure) for x in criteria)
        yield promise(
            sentences.RESULT,
            measure=measure.noun,
            criteria=join_words(in_a_sentence(each.label) for each in criteria),
            corrected=sentences.correction_of_the_result(tests),
        )
        if is_planned and tests:
            yield promise(sentences.GATE)
        used = map(bool, (self.ranked, self.rated, self.labelled))
        yield promise(sentences.EFFECT_SIZES, sizes=sentences.effect_sizes(*used))

    def _equivalence(self) -> Iterator[Promise]:
        if not (self.protocol.human and self.pairs):
            return
        margin = self.protocol.equivalence_margin
        of_ratings = [(in_a_sentence(x.label), usual_margin(x.values)) for x in self.rated]
        margins = sentences.equivalence_margins(margin, in_points(of_ratings) if of_ratings else "")
        families = (self.ranked, self.labelled, self.rated)
        several = [criteria for criteria in families if len(criteria) > 1]
        yield promise(
            sentences.EQUIVALENCE,
            human=self.protocol.name_of(self.protocol.human),
            margins=join_words(x for x, used in zip(margins, families, strict=True) if used),
            covered=sentences.equivalence_covers(
                bool(several), any(self.main in criteria for criteria in several)
            ),
        )

    def _groups(self) -> Iterator[Promise]:
        if not self.splits:
            return
        measures = {
            "accuracy": any(map(self._right_labels, self.labelled)),
            "label": self.labelled,
            "wins": self.ranked,
            "rating": self.rated,
            "relative_rating": self.rated and self.pairs and not self.is_between_participants,
        }
        yield promise(
            sentences.GROUPS,
            ways=join_words(f"by {split_title(column)}" for column in self.splits),
            measures=join_words(GROUP_MEASURES[key] for key in measures if measures[key]),
            tests="all these tests",
        )
        last = [question.name for question in self.protocol.last_questions]
        if after := [split_title(x) for x in self.splits if x.partition("_")[2] in last]:
            yield promise(sentences.GROUPS_AFTER, questions=join_words(after))

    def _factors(self) -> Iterator[Promise]:
        if self.factors and self.pairs:
            yield promise(sentences.DEPENDENCE, factors=join_words(self.factors))
        changes = any(len(same) < len(self.protocol.systems) for same in self.factors.values())
        if changes and (self.rated or self.labelled):
            yield promise(
                sentences.OWN_DIFFERENCES,
                measures=sentences.own_measures(bool(self.rated), bool(self.labelled)),
                but=sentences.but_for_the_same(self.factors),
            )

    def _optional_trials(self) -> Iterator[Promise]:
        if self.protocol.optional_trials:
            yield promise(sentences.EQUAL_WEIGHTS)
            yield promise(sentences.WENT_ON)

    def _checks_of_pairs(self) -> Iterator[Promise]:
        versions, across_trials = self.protocol.versions, bool(self.rated or self.labelled)
        if confounds := sentences.possible_confounds(versions > 1, across_trials, across_trials):
            yield promise(sentences.CONFOUNDS, what=join_words(confounds, "or"))
        if summaries := sentences.other_summaries(
            graded=self.is_paired_choice and self.protocol.task_options["preference"] == "graded",
            rankings=bool(self.ranked) and versions > 2,
            ratings=bool(self.rated),
            rated_wins=bool(self.rated) and not self.ranked and versions > 1,
        ):
            yield promise(sentences.OTHER_SUMMARIES, summaries=join_words(summaries))
        if self.rated:
            yield promise(sentences.CROWDED_ENDS)

    def _checks(self) -> Iterator[Promise]:
        if self.pairs:
            yield from self._checks_of_pairs()
        yield promise(sentences.WITH_THOSE_WHO_LEFT)
        yield promise(sentences.WITHOUT_ONE_ANSWER)
        if (self.splits and self.rated) or (self.factors and (self.rated or self.labelled)):
            yield promise(sentences.SCALE_ENDS)


def _tests_of_a_pair(criterion: Criterion, measure: claims.Measure) -> int:
    """Of two labels only the first is compared, since their shares sum to 1."""
    return len(criterion.labels) if measure is claims.LABELS and len(criterion.labels) > 2 else 1
