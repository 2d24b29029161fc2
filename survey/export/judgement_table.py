"""The judgement table: one row per participant, answered trial, criterion and judged clip."""

from collections.abc import Iterator

from survey.export import participant_table as people
from survey.export.answered import answered_trials
from survey.export.design_columns import UNCHANGED, design_cells, design_columns, unchanged_by
from survey.export.table import ExportTable, Row, in_batches
from survey.models import Cohort, Study

TRIAL = {
    "trial": "The trial's place in the visit, from 1. Practice and attention trials are left out.",
    "melody": "The melody's name, the same for all its samples and levels.",
}
SONG = {"song": "The song that the melody comes from. Excerpts of one song are not independent."}
CRITERION = {"criterion": "What was judged."}
VERDICT = {
    "system": "Whose version this is.",
    "position": "Where it stood on the page, from 1 for A.",
    "rank": "1 is the best. A choice is 1 and 2, and a tie 1 and 1. Empty if not ranked.",
    "rating": "On the criterion's scale; higher is better. Empty if skipped or not rated.",
    "label": "The label that was chosen. Empty if the criterion has none.",
}
DETAILS = {
    "preference": "If graded: from 2 for clearly this version to -2 for clearly the other.",
    "seconds": "Time spent hearing this version. Empty if the browser ran no script.",
    "plays": "How often it was started. Empty if the browser ran no script.",
    "seconds_references": "Time spent hearing the trial's references, such as the melody alone.",
}
ASKED = {
    "lowest_rating": "The lowest point of the criterion's scale. Empty if it is not rated.",
    "highest_rating": "The highest point.",
    "right_label": "The label that is right for this system. Empty if none is.",
}
SAMPLE = {"sample": "Which of the system's samples this version is. Empty if it has none."}


def judgement_table(
    study: Study, simulated: bool = False, identifying: bool = False, pilot: bool = False
) -> ExportTable:
    """In order of joining, then by trial, criterion and position."""
    columns = people.CODE | TRIAL | SONG | CRITERION | VERDICT | people.PROFILE | DETAILS | ASKED
    columns |= people.question_columns(study, identifying=False)
    columns |= SAMPLE | design_columns(study, identifying)
    if study.protocol.factors:
        columns["unchanged_by"] = UNCHANGED
    return ExportTable(
        "judgements", columns, _rows(study, Cohort.of(simulated, pilot), identifying)
    )


def _rows(study: Study, cohort: Cohort, identifying: bool) -> Iterator[Row]:
    scales = {each.name: each.scale for each in study.protocol.rated}
    right = {each.name: each.right for each in study.protocol.criteria}
    unchanged = unchanged_by(study)
    for batch in in_batches(study, cohort):
        trials = answered_trials(study, batch)
        own_answers = people.question_cells(study, batch, identifying=False)
        for participant in batch:
            about, answers = people.profile(participant), own_answers[participant.pk]
            for trial in trials[participant.pk]:
                times = [clip.seconds for clip in trial.references if clip.seconds is not None]
                before = round(sum(times), 3) if times else None
                design = design_cells(study, participant, trial, identifying)
                for criterion, clip_answers in trial.clip_answers.items():
                    asked = (participant.code, trial.number, trial.melody, trial.song, criterion)
                    for clip, answer in zip(trial.versions, clip_answers, strict=True):
                        said = (answer.rank, answer.rating, answer.label or None)
                        details = (answer.preference, clip.seconds, clip.plays, before)
                        yield (
                            *asked,
                            clip.system,
                            clip.position,
                            *said,
                            *about,
                            *details,
                            *scales.get(criterion, (None, None)),
                            right[criterion].get(clip.system),
                            *answers,
                            clip.sample or None,
                            *design,
                            *([unchanged[clip.system]] if study.protocol.factors else []),
                        )
