"""The database: what a study presents, and what participants did."""

from survey.models.participants import (
    HEADPHONE_ROUNDS,
    STATUSES,
    Answer,
    Cohort,
    ExtraAnswer,
    Participant,
    Participants,
    SignupCount,
    Tally,
    Trial,
)
from survey.models.studies import WRONG_CHORDS, HeadphoneRound, Melody, Stimulus, Study

__all__ = [
    "HEADPHONE_ROUNDS",
    "STATUSES",
    "WRONG_CHORDS",
    "Answer",
    "Cohort",
    "ExtraAnswer",
    "HeadphoneRound",
    "Melody",
    "Participant",
    "Participants",
    "SignupCount",
    "Stimulus",
    "Study",
    "Tally",
    "Trial",
]
