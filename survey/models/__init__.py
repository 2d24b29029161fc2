"""The database: what a study presents, and what participants did."""

from survey.models.participants import (
    HEADPHONE_ROUNDS,
    STATUSES,
    Cohort,
    ExtraAnswer,
    Participant,
    Participants,
    SignupCount,
    Tally,
)
from survey.models.studies import (
    EXAMPLE_ROUND,
    EXAMPLE_TARGET,
    HeadphoneRound,
    PlayedMidi,
    PoolMelody,
    Stimulus,
    Study,
)
from survey.models.trials import Judgement, Presentation, Trial

__all__ = [
    "EXAMPLE_ROUND",
    "EXAMPLE_TARGET",
    "HEADPHONE_ROUNDS",
    "STATUSES",
    "Cohort",
    "ExtraAnswer",
    "HeadphoneRound",
    "Judgement",
    "Participant",
    "Participants",
    "PlayedMidi",
    "PoolMelody",
    "Presentation",
    "SignupCount",
    "Stimulus",
    "Study",
    "Tally",
    "Trial",
]
