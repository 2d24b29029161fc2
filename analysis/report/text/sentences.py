"""The sentences that a report's methods and a preregistration share, in either tense."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from analysis.report.text.phrases import join_words
from analysis.stats.multiplicity import ALPHA, MAIN_WEIGHT, SIGN_TEST_UP_TO, SMALLEST_GROUP_TESTED
from analysis.stats.pooling import MOST_BORROWED_DF
from harmonizers.errors import counted

FUTURE = {
    "was": "will be",
    "were": "will be",
    "was also": "will also be",
    "counted": "will count",
    "had": "will have",
    "heard": "will hear",
    "shared": "will share",
    "did": "will",
    "began": "will begin",
    "could": "can",
    "weighed": "will weigh",
}


class Sentence(NamedTuple):
    """Its main verbs stand in braces, and so do the details that a study fills in."""

    template: str

    def done(self, **details: object) -> str:
        return self.template.format(**{verb: verb for verb in FUTURE}, **details)

    def planned(self, **details: object) -> str:
        return self.template.format(**FUTURE, **details)


class Promise(NamedTuple):
    """A sentence with its details. As text, it is in the future."""

    sentence: Sentence
    details: dict[str, object]

    def __str__(self) -> str:
        return self.sentence.planned(**self.details)

    def kept(self) -> str:
        return self.sentence.done(**self.details)


def promise(sentence: Sentence, **details: object) -> Promise:
    return Promise(sentence, details)


PRACTICE = Sentence("The session {began} with {trials}, which no result includes.")
OPTIONAL_TRIALS = Sentence(
    "After the required trials, participants {could} go on for up to {trials}."
)
AGAINST = Sentence(
    "Every trial {had} a version by {system}, which {was} placed equally often in each position."
)
SHARES = Sentence("The share of each participant's trials {was} set to {shares}{others}.")
OTHERS_SHARE_THE_REST = ", with the rest spread evenly over the other systems"
FACTOR = Sentence(
    "The versions of a trial {shared} one level of the factor {factor}: {levels}. The levels "
    "{were} balanced within each participant and over the study."
)
SAMPLES = Sentence(
    "Where a system has several samples of a melody, a participant {heard} one of them, and all "
    "{counted} as one song."
)
COMMENTS = Sentence("Participants {could} comment on each trial; no test uses the comments.")
ASKED_AFTER = Sentence("After the trials, participants {were} asked {questions}.")
FEEDBACK = Sentence(
    "Participants {were} shown their number of right labels, but only after their last answer, "
    "and never which clip was which."
)
SCREENING = Sentence(
    'Those answering {answers} to "{question}" {were} screened out before the trials.'
)
TRIALS = Sentence(
    "Each participant {was} given {trials}, each on one melody, in which they {heard} {clips}. "
    "Each new participant {was} assigned the systems, positions and melodies used least up to "
    "then."
)
LISTENING = Sentence("No answer {was} accepted before its clips could have been played to the end.")
CHECKS = Sentence("There {was also} {checks}; failing {did} not by itself exclude anyone.")
RULE_2 = Sentence(
    "For the mean ratings and t-tests in the manner of Yeh et al. (2021), both ratings of a trial "
    "{were} removed if the lower-ranked clip had the higher rating{count}. The ratings {were} "
    "checked as follows: {held}. This rule selects on the outcome, so no other result uses it."
)

BRADLEY_TERRY = Sentence(
    "{wins} {were} fitted for each criterion with the model of Bradley and Terry (1952), {effect}."
)
TIES = Sentence("A tie {counted} as half a win.")
PAIRS = Sentence(
    "Pairs {were} tested by the ratio of likelihoods with the penalty of Firth (1993), held at "
    "its fitted value (after Heinze and Schemper 2002), and divided by the design effect (Rao and "
    "Scott 1984). Intervals are Wald's; where one contradicts its test, the limit nearer zero "
    "{was} taken from the test. Shares of wins have the interval of Wilson (1927) at the "
    "effective sample size (Korn and Graubard 1998)."
)
MODEL_FIT = Sentence(
    "The model's fit {was} checked against each pair's head-to-head results by score tests, "
    "clustered by participant, at 1.5% over all pairs and criteria (Bonferroni). In case of a "
    "misfit, each pair {was} tested on its head-to-head results alone. Otherwise, a lead "
    "{was also} tested on those results, one-sided at 5%, in two cases: where they do not point "
    "in its direction, and where they fall short of it (one-sided p below 0.1) while the test of "
    "fit has a p below 0.3."
)
ONE_SONG = Sentence("Pairs whose comparison rests on one song {were} not tested for other songs.")
WINS_FROM_RATINGS = Sentence(
    "For win probabilities, every two clips of a trial {were} compared: the one with the higher "
    "rating {counted} as the winner, and equal ratings as a tie. No finding on a pair rests on "
    "these."
)
RANKINGS = Sentence(
    "Each ranking {was} taken as a comparison of every two of its clips, allowing for their "
    "dependence. Mean ranks count 1 as the best."
)
GRADED = Sentence(
    "Graded preferences {were} scored from -2 to 2 and averaged for each pair. The tests of pairs "
    "use only their direction, but equivalence {was} not declared where the grades contradict "
    "it."
)

PAIRED_RATINGS = Sentence(
    "Ratings {were} fitted by least squares, with effects of the system, the participant and any "
    "recurring melody. The melodies' effects {were} shrunk as random effects are. A participant's "
    "ratings of one system together {counted} once. Adjusted means and differences come from this "
    "one fit. Where all participants rate every system on the same melodies, a difference is the "
    "mean of their own differences. Where some participants rate a pair alike and at most "
    f"{SIGN_TEST_UP_TO} do not, "
    "p {was} no smaller than a sign test allows."
)
UNPAIRED_RATINGS = Sentence(
    "With no participant rating two systems on {criteria}, means {were} compared between "
    "participants."
)
SHARED_MELODIES = Sentence(
    "Where one system lacks some melodies of another, and the two share at least half of the "
    "smaller set, the effects of the missing melodies {were} fitted without shrinkage, so that "
    "they favour no system."
)
T_TESTS = Sentence(
    "Ordinary paired t-tests and Wilcoxon's signed-rank tests, without zero differences, "
    "are given too; they ignore that songs recur, and no finding rests on them."
)
ORDINAL = Sentence(
    "A cumulative logit model (McCullagh 1980) {was} fitted with effects of {terms}."
)

LABEL_SHARES = Sentence(
    "Shares of labels have the interval of Wilson (1927) at the effective sample size (Korn and "
    "Graubard 1998)."
)
LABEL_DIFFERENCES = Sentence(
    "Two systems {were} compared by the difference between their shares of each label."
)
RIGHT_LABELS = Sentence("On {criterion}, the right label {was} {right}.")
BALANCED_ACCURACY = Sentence(
    "Accuracy {was} averaged over the right labels, and tested against what the same "
    "answers would reach if they did not depend on the clip."
)
PLAIN_ACCURACY = Sentence("Accuracy {was} tested against a random guess among the labels.")
ACCURACIES_CORRECTED = Sentence("These tests {were} corrected over the criteria.")

OMNIBUS = Sentence(
    "A within-subject ANOVA and the test of Friedman (1937) {were} run on each participant's "
    "mean for each system. They ignore that songs recur, and no finding rests on them."
)
AGREEMENT = Sentence(
    "Listeners' agreement on single clips is the {level} alpha of Krippendorff (2004)."
)
ERRORS = Sentence(
    "Standard errors {were} clustered by {clusters}. Tests use Student's t, with one degree of "
    "freedom less than the smaller effective number of clusters. No interval is narrower, and no "
    "p smaller, than for independent answers."
)
SATTERTHWAITE = Sentence(
    "A difference between systems {had} the degrees of freedom of Satterthwaite (1946) wherever "
    "those are higher."
)
POOLED = Sentence(
    "Each pair's variance over songs {was} pooled with that of all pairs, but never lowered. This "
    f"adds up to {MOST_BORROWED_DF} degrees of freedom, and fewer if the systems vary unequally "
    "(Huynh and Feldt 1976). A pair {was also} required to pass its own test, uncorrected."
)
THESE_MELODIES = Sentence(
    'A finding marked "for these melodies only" rests on tests that are not clustered by {unit}.'
)

TWO_SIDED = Sentence(
    f"Tests of differences are two-sided at {ALPHA:.0%}, and intervals are uncorrected."
)
RESULT = Sentence(
    "The confirmatory analysis {was} the comparison of the systems by their {measure} on "
    "{criteria}{corrected}. All other findings {were} exploratory."
)
IN_A_GROUP = Sentence(
    "The systems {were} compared by their {measure} on {criteria}{corrected}. This and all other "
    "findings {were} exploratory."
)
GATE = Sentence(
    "The other pairs on that criterion {counted} as confirmatory only if the planned pair differed."
)
EFFECT_SIZES = Sentence(
    "Effect sizes {were} given as {sizes}, each with the interval of its difference."
)
HOLM = Sentence(
    "Exploratory comparisons {were} corrected by the method of Holm (1979) over {families}."
)
WEIGHTS = Sentence(
    "The main criterion, {criterion}, {had} "
    f"{MAIN_WEIGHT:.0%} of the "
    "weight, and the others {shared} the rest."
)
PLANNED = Sentence("The comparison of {a} and {b} was planned in the study file, and is {how}.")
E_VALUE = Sentence(
    "The planned pair {was also} tested with a beta-binomial e-value (Wasserman, Ramdas "
    "and Balakrishnan 2020), which stays valid under optional stopping."
)
EQUIVALENCE = Sentence(
    "Equivalence with {human} {was} judged by two one-sided tests (Schuirmann 1987), with a "
    "margin of {margins}, and with the correction of Holm (1979) over {covered}."
)
POSITION_CORRECTED = Sentence("The tests of {position} {were} corrected over the criteria.")
GROUPS = Sentence(
    "Participants {were} divided {ways}. Every two groups of at least "
    f"{SMALLEST_GROUP_TESTED} "
    "{were} compared in {measures}, with the correction of Holm (1979) over {tests}."
)
GROUPS_AFTER = Sentence(
    "The groups by {questions} rest on answers given after the trials, which the music may sway."
)
DEPENDENCE = Sentence(
    "For {factors}, the results {were} worked out at each level. Whether the systems' differences "
    "depend on the level {was} judged by Wald tests of how each pair's difference changes "
    "between every two levels, with clustered errors and one correction of Holm (1979) over all "
    "these tests. The tests of pairs within levels {had} a separate correction."
)
OWN_DIFFERENCES = Sentence(
    "Each system's own {measures} {were} compared between every two levels by Wald tests "
    "with clustered errors and one correction of Holm (1979){but}."
)
INDIRECT = Sentence(
    "Systems that share no trial {were} compared only indirectly, and such results are marked."
)
EQUAL_WEIGHTS = Sentence(
    "In the findings, each participant {weighed} alike, whatever their number of trials. "
    "The comparisons {were} repeated without the optional trials."
)
WEIGHTED_MEANS = Sentence(
    "Ratings {were} compared by their weighted means, since pairing would favour longer visits."
)
WENT_ON = Sentence(
    "Participants going on to optional trials {were} compared with those stopping, provided that "
    f"each group has at least {SMALLEST_GROUP_TESTED}. "
    "Their answers on the required trials {were} compared as for any two groups, and their traits "
    "by Welch's test or Fisher's exact test. Answers and traits each {had} a correction of Holm "
    "(1979)."
)
CONFOUNDS = Sentence(
    "Each pair of systems {was} checked for an imbalance in {what}. An imbalance that is both "
    "large and beyond chance (at 0.1% over all pairs, by Bonferroni's rule) {was} reported as a "
    "confound."
)
OWN_LISTENERS = Sentence(
    "Systems with hardly any participants in common, even by way of other systems, {were} "
    "reported as confounded with their listeners."
)
OTHER_SUMMARIES = Sentence(
    "Each difference that a test shows {was} checked against {summaries}, and any contradiction "
    "{was} reported with it."
)
CROWDED_ENDS = Sentence(
    "Two systems that both have two thirds of their ratings or more at one end of the scale "
    "{were} reported as a ceiling or floor effect, which may hide a difference."
)
WITH_THOSE_WHO_LEFT = Sentence(
    "In case of dropout, the comparisons {were} repeated with the answers of those who left, each "
    "participant counting equally. A verdict that this overturns {was} reported as depending on "
    "dropout if, by a t-test, those who left judged that pair differently (at 5% over all "
    "verdicts)."
)
WITHOUT_ONE_ANSWER = Sentence(
    "The comparisons {were} repeated without any participants found to give the same answer "
    "throughout."
)
SCALE_ENDS = Sentence(
    "Where the systems' differences change between groups or levels near an end of the scale, the "
    "change {was} tested again after removing the part that a uniform shift on the probit scale "
    "would explain."
)


def worded_scale(lowest: int, points: Sequence[str]) -> str:
    words = (f'{value} ("{word}")' for value, word in enumerate(points, lowest))
    return f"as {join_words(words, 'or')}"


def possible_confounds(positions: bool, trial_order: bool, melodies: bool) -> list[str]:
    checked = {
        "the clips' positions within a trial": positions,
        "the order of the trials": trial_order,
        "the melodies that were judged": melodies,
    }
    return [what for what in checked if checked[what]]


def other_summaries(graded: bool, rankings: bool, ratings: bool, rated_wins: bool) -> list[str]:
    summaries = {
        "the mean grades": graded,
        "the mean ranks": rankings,
        "the plain mean ratings": ratings,
        "the wins within trials": rated_wins,
    }
    return [summary for summary in summaries if summaries[summary]]


def own_measures(rated: bool, labelled: bool) -> str:
    measures = {"mean ratings": rated, "shares of each label": labelled}
    return join_words(name for name in measures if measures[name])


def but_for_the_same(same: Mapping[str, list[str]]) -> str:
    """`same` has, by factor, the systems whose clips do not change with it."""
    parts = [f"{join_words(systems)} by {name}" for name, systems in same.items() if systems]
    listed = "; ".join(parts)
    return f", except for clips that are the same at each level ({listed})" if parts else ""


def position_among(versions: int) -> str:
    return "the side" if versions == 2 else "the position"


def clips_heard(references: list[str], versions: int) -> str:
    names = ["the melody alone" if x == "melody" else f"the reference {x}" for x in references]
    # After a named reference, "it" would be read as that reference.
    melody = "it" if set(references) <= {"melody"} else "the melody"
    return join_words([*names, f"{counted(versions, 'version')} of {melody}"])


def checks_given(headphones: bool, attention: bool) -> str:
    checks = {"a headphone check (Milne et al. 2021)": headphones, "an attention trial": attention}
    given = [check for check, is_given in checks.items() if is_given]
    return join_words(given) if given else ""


def of_pairs(systems: int, songs: int) -> list[Sentence]:
    """How the errors of pairs differ from others. Pooling takes three systems and three songs."""
    fewest = min(systems, songs)
    return [SATTERTHWAITE, POOLED] if fewest > 2 else [SATTERTHWAITE] if fewest > 1 else []


def clusters_with_source(clusters: list[str]) -> str:
    return join_words(clusters) + (" (Cameron, Gelbach and Miller 2011)" if clusters[1:] else "")


def right_labels(by_system: dict[str, str]) -> str:
    systems: dict[str, list[str]] = {}
    for system, label in by_system.items():
        systems.setdefault(label, []).append(system)
    return "; ".join(f'"{label}" for {join_words(names)}' for label, names in systems.items())


def family_of(tests: int, noun: str, criteria: int) -> str:
    return f"the {tests} comparisons of {noun} on {counted(criteria, 'criterion', 'criteria')}"


def correction_of_the_result(tests: int) -> str:
    """`tests` leaves out those of a planned pair."""
    return f", with the correction of Holm (1979) over {tests} comparisons" if tests > 1 else ""


def effect_sizes(wins: bool, ratings: bool, labels: bool) -> str:
    sizes = {
        "the modelled chance of winning": wins,
        "Cohen's d (in the two systems' pooled standard deviation of single ratings)": ratings,
        "the difference in a label's share": labels,
    }
    return join_words(size for size, is_used in sizes.items() if is_used)


def correction_of_the_plan(tests: int) -> str:
    return "uncorrected" if tests == 1 else "corrected only for its labels"


def equivalence_covers(several_criteria: bool, is_weighted: bool) -> str:
    if not several_criteria:
        return "the systems"
    return "the systems and criteria" + (", weighted as for the differences" if is_weighted else "")


def equivalence_margins(margin: float, of_ratings: str) -> tuple[str, str, str]:
    """For choices, labels and ratings."""
    return (
        f"{margin:g} in win probability",
        f"{margin:g} in the share of every label",
        f"{of_ratings} in mean rating",
    )


def held_against(rankings: Mapping[str, str], labels: Mapping[str, str]) -> str:
    """`rankings` names the ranked criterion for each rated one."""
    rated_by_ranking: dict[str, list[str]] = {}
    for rated, ranked in rankings.items():
        ranking = "their own ranking" if ranked == rated else f"the ranking on {labels[ranked]}"
        rated_by_ranking.setdefault(ranking, []).append(labels[rated])
    return "; ".join(f"{join_words(rated)} against {by}" for by, rated in rated_by_ranking.items())
