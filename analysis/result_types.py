"""The contents of results.json, which docs/results.md describes. A web worker may import this."""

from typing import Literal, NotRequired, TypedDict

from analysis.objective.written.records import Evaluation
from analysis.stats.records import (
    Accuracy,
    AdjustedMean,
    BradleyTerry,
    Contrast,
    Dependence,
    Effect,
    Equivalence,
    Estimate,
    GradedPreference,
    GroupComparison,
    Interval,
    LabelDifference,
    LevelMeasure,
    Mean,
    MixedModel,
    Number,
    Omnibus,
    OrdinalModel,
    Outcomes,
    OwnDifference,
    PairedTest,
    RatingDifference,
    RatingMean,
    RatingSummary,
    Share,
    StoppingTest,
    Tested,
)
from survey.provenance import Provenance


class Design(TypedDict):
    """What the answers hold. The first four lists name criteria."""

    versions: int
    ranked: list[str]
    rated: list[str]
    labelled: list[str]
    between_participants: list[str]
    lacking_melodies: dict[str, int]
    anonymous: bool
    never_met: NotRequired[list[list[str]]]  # the pairs that shared no trial
    shares: NotRequired[dict[str, float]]
    weighted: NotRequired[bool]
    unpaired: NotRequired[list[str]]  # the criteria whose ratings are compared by weighted means


class Planned(TypedDict):
    a: str
    b: str
    criterion: str


class GroupSplit(TypedDict):
    groups: dict[str, int]
    median: Number
    comparisons: list[GroupComparison]


class TraitTest(Tested):
    """The two groups' means of a number, or their shares of one `answer`."""

    column: str
    answer: str | None
    went_on: float
    stopped: float


class OptionalTrials(GroupSplit):
    trials: int
    traits: list[TraitTest]


class Flow(TypedDict):
    answered: int
    incomplete: int
    excluded: int
    completed: int
    too_quick: int
    analysed: int


class Left(TypedDict):
    participants: int
    full_visit: int | None  # its trials, if the table does not say who finished


class OneAnswer(TypedDict):
    participants: int
    answers: list[str]  # the different ones, in words
    names: list[str]  # empty for our own studies


class Assumed(TypedDict):
    """What the table does not say."""

    scale: list[str]  # the criteria whose lowest and highest rating it does not give
    direction: list[str]  # those whose ends have no words, so that higher is taken as better
    finished: bool
    order: bool


class Described(TypedDict):
    mean: Number
    sd: Number
    median: Number
    n: int


class ParticipantSummary(TypedDict):
    trials: int
    always_one_side: int
    country: NotRequired[dict[str, int]]
    gender: NotRequired[dict[str, int]]
    age_group: NotRequired[dict[str, int]]
    musical_background: NotRequired[dict[str, int]]
    harmony_knowledge: NotRequired[dict[str, int]]
    attention_passed: NotRequired[dict[str, int]]
    headphones_passed: NotRequired[dict[str, int]]
    age: NotRequired[Described]
    minutes: NotRequired[Described]


class AnswerCounts(TypedDict):
    votes: int
    ratings: int


class Cleaning(TypedDict):
    min_seconds: Number
    untimed: int
    held_against: dict[str, str]
    before: AnswerCounts
    too_quick: AnswerCounts
    contradictory: AnswerCounts
    after: AnswerCounts


class Balance(TypedDict):
    """Each range is the least and the most, and None where the table does not tell."""

    melodies: int | None
    songs: int | None
    trials_of_a_system: tuple[int, int] | None
    trials_of_a_pair: tuple[int, int] | None
    trials_of_a_melody: tuple[int, int] | None
    share_heard_first: tuple[float, float] | None


class Wording(TypedDict):
    description: str
    scale: tuple[int, int]
    low: str
    high: str
    points: NotRequired[list[str]]


class StudySettings(TypedDict):
    task: str
    preference: str
    systems: list[str]
    references: list[str]
    versions: int
    trials: int
    seed: int
    require_listening: bool
    headphone_check: bool
    attention_check: bool
    # Each of these only if the study has it.
    factors: NotRequired[dict[str, list[str]]]
    samples: NotRequired[bool]
    against: NotRequired[str]
    shares: NotRequired[dict[str, float]]
    practice: NotRequired[int]
    optional_trials: NotRequired[int]
    feedback: NotRequired[bool]
    comments: NotRequired[bool]
    asked_after: NotRequired[dict[str, str]]  # each question's label, by its name
    screen_out: NotRequired[dict[str, list[str]]]  # by a question's label


class AboutStudy(TypedDict):
    slug: str
    started: int | None
    erased: int
    shortened: NotRequired[int]  # completed visits that lost a page to a withdrawn melody
    screened_out: NotRequired[int]
    melodies: int
    songs: int
    protocol: StudySettings
    provenance: Provenance


ClaimKind = Literal[
    "choice", "choice_these_melodies", "rating", "rating_these_melodies", "disagreement",
    "planned", "stopping", "equivalent_choice", "equivalent_rating", "side", "metric",
    "label", "label_these_melodies", "equivalent_label", "accuracy", "group",
    "dependence", "dependence_these_melodies", "level", "level_these_melodies", "went_on",
]  # fmt: skip


Standing = Literal["sample", "result", "exploratory"]  # in the order of the findings


class Claim(TypedDict):
    """One thing that a finding asserts, such as that `subject` was preferred to `against`."""

    kind: ClaimKind
    criterion: str
    subject: str
    against: str
    label: NotRequired[str]
    indirect: NotRequired[bool]  # the two never met, or their few meetings do not lean this way
    factor: NotRequired[str]
    levels: NotRequired[list[str]]  # at the first, `subject` does better against `against`
    system: NotRequired[str]
    limits: NotRequired[list[str]]  # the kinds of those that its finding names


class Limit(TypedDict):
    """Something that the design or the answers cannot show.

    The kinds are studies_differ, other_studies, misfit, one_song, position, trial_order, own_songs,
    own_listeners, dropout, ceiling and floor; and grades, mean_ranks, plain_means and most_trials,
    where these contradict a verdict. `figures` has the `p` of a misfit, each system's mean place
    (0 is first, 1 is last), or its share of the ratings at that end of the scale.
    """

    kind: str
    criterion: str | None  # None if it holds for all
    measure: NotRequired[LevelMeasure]  # absent if it holds for all
    pairs: list[list[str]]  # the pairs of systems that it touches
    figures: dict[str, Number]


class Comparisons(TypedDict):
    """What is worked out again for each selection of answers."""

    win_probability: dict[str, dict[str, dict[str, Number]]]
    win_probability_intervals: dict[str, dict[str, dict[str, Share]]]
    ties: dict[str, list[Outcomes]]
    bradley_terry: dict[str, BradleyTerry]
    rating_means: dict[str, dict[str, RatingMean]]
    adjusted_means: dict[str, dict[str, AdjustedMean]]
    rating_differences: list[RatingDifference]
    ratings: dict[str, dict[str, RatingSummary]]
    t_tests: list[PairedTest]
    mean_rank: dict[str, dict[str, Estimate]]
    graded_preference: dict[str, list[GradedPreference]]
    labels: dict[str, dict[str, dict[str, Share]]]
    label_differences: list[LabelDifference]
    label_accuracy: dict[str, Accuracy]


class Subset(Comparisons):
    """The comparisons on a selection of the answers.

    Where they apply, the selections are without_rule_1, without_rule_2, without_either_rule,
    passed_checks, musical_background, no_musical_background, COLUMN=GROUP, required_trials,
    with_those_who_left, full_visits, without_one_answer and with_all_melodies.
    """

    participants: int


class Level(Subset):
    trials: int
    songs: int | None


class FactorResults(TypedDict):
    levels: dict[str, Level]
    nested: bool  # no song is at two levels
    same_at_each_level: list[str]  # the systems whose clips do not change
    dependence: list[Dependence]
    own_differences: list[OwnDifference]


class StudyChange(Contrast):
    """The lead of `a` over `b` in the first of the two `studies`, minus that in the second."""

    criterion: str
    measure: LevelMeasure
    label: str | None
    studies: list[str]
    leads: list[float]


class ByStudy(TypedDict):
    studies: dict[str, Level]
    changes: list[StudyChange]


class SharedSystem(TypedDict):
    """`melodies` counts those on which several studies have it. The lists name some of them."""

    studies: list[str]
    melodies: int
    other_music: list[str]
    other_sound: list[str]


class SharedListeners(TypedDict):
    """The first three count people who are analysed, and the last two count visits."""

    with_id: int
    without_id: int
    shared: int
    visits_left_out: int
    repeated_starts: int


class Joined(TypedDict):
    studies: list[AboutStudy]
    min_seconds: dict[str, float]
    shared_systems: dict[str, SharedSystem]
    shared_melodies: int
    shared_songs: int
    listeners: SharedListeners


class MelodyLeftOut(TypedDict):
    melody: str
    reason: str  # empty unless it was withdrawn from the study
    trials: int


class BuildWarning(TypedDict):
    """What `check_study` says of the versions' fairness."""

    study: str
    kind: str
    systems: list[str]
    melodies: list[str]
    message: str


class Results(Comparisons):
    format: int
    simulated: bool
    findings: list[str]
    claims: list[list[Claim]]
    standing: list[Standing]
    notes: list[str]
    limits: list[Limit]
    versions: dict[str, str]
    criteria: dict[str, str]
    wording: dict[str, Wording]
    main_criterion: str | None
    systems: list[str]
    names: NotRequired[dict[str, str]]  # the printed ones, by key
    is_printed: NotRequired[bool]  # only in the copy of report/printed_names.py
    human: str | None
    design: Design
    assumed: Assumed
    participants: Flow
    left: NotRequired[Left]
    one_answer: NotRequired[OneAnswer]
    participant_summary: ParticipantSummary
    cleaning: Cleaning
    balance: Balance
    clustered_by: list[str]
    side_bias: dict[str, Share]
    ratings_by_opponent: dict[str, dict[str, dict[str, Mean]]]
    ordinal: dict[str, OrdinalModel | None]
    equivalence: Equivalence
    omnibus: dict[str, Omnibus]
    listener_agreement: dict[str, Number]
    planned_comparison: Planned | None
    stopping_test: StoppingTest | None
    subsets: dict[str, Subset]
    splits: dict[str, GroupSplit]
    factors: NotRequired[dict[str, FactorResults]]
    optional_trials: NotRequired[OptionalTrials]
    metric_agreement: NotRequired[dict[str, dict[str, dict[str, Share]]]]
    metric_effects: NotRequired[dict[str, dict[str, Effect]]]
    metric_agreement_as_written: NotRequired[dict[str, dict[str, dict[str, Share]]]]
    metric_effects_as_written: NotRequired[dict[str, dict[str, Effect]]]
    only: NotRequired[list[str]]
    without_melodies: NotRequired[list[MelodyLeftOut]]
    study: NotRequired[AboutStudy]
    fairness_warnings: NotRequired[list[BuildWarning]]
    mixed_model: NotRequired[dict[str, MixedModel]]
    joined: NotRequired[Joined]
    by_study: NotRequired[ByStudy]
    objective_as_written: NotRequired[Evaluation]
    objective: NotRequired[dict[str, dict[str, Number]]]
    objective_intervals: NotRequired[dict[str, dict[str, Interval]]]
    closest_to_human: NotRequired[dict[str, list[str]]]
