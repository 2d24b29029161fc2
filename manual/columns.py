"""docs/columns.md, from the texts that an archive's codebook gives for the same columns."""

from collections.abc import Iterator

from survey.export import archived_study_file as clips
from survey.export import design_columns as design
from survey.export import judgement_table as judgements
from survey.export import participant_table as people
from survey.export import response_table as responses
from survey.export import stimulus_table as stimuli

INTRODUCTION = """\
# Columns of the exports

An [export](exports.md) has the columns for factors, optional trials, comments and withdrawn
melodies only if its study has those."""
# The codebook words these for each study.
FACTORS = {"FACTOR": "The trial's level of that factor."}
QUESTIONS = {
    "question_NAME": "The answer to your own question, also in the judgement table.",
    "scale_NAME": "The sum of a scale's scores, likewise. Empty if any was declined.",
}
GROUPS = {
    "## Judgements, responses and participants": people.CODE | people.PROFILE | people.PILOT,
    "## Judgements and responses": (
        judgements.TRIAL
        | judgements.SONG
        | judgements.CRITERION
        | FACTORS
        | design.OPTIONAL
        | design.COMMENT
        | design.WITHDRAWN
    ),
    "## Judgements only": (
        judgements.VERDICT
        | judgements.DETAILS
        | judgements.ASKED
        | judgements.SAMPLE
        | {"unchanged_by": design.UNCHANGED}
    ),
    "## Responses only": (
        responses.SIDES
        | responses.LISTENING
        | responses.PREFERENCE
        | responses.SAMPLE
        | responses.UNCHANGED
    ),
    "## Participants": people.PROGRESS | people.LANGUAGE | people.OPTIONAL_TRIALS | QUESTIONS,
    "With `--identifying`:": people.IDENTIFYING,
    "## An archive's stimuli.csv": stimuli.COLUMNS | stimuli.SAMPLE | stimuli.OWN_SAMPLE,
    "## An archive's clips.csv": clips.COLUMNS,
}


def blocks() -> Iterator[str]:
    yield INTRODUCTION
    for heading, columns in GROUPS.items():
        yield heading
        yield "\n".join(f"- `{name}`: {meaning}" for name, meaning in columns.items())
