"""The response table of a study of pairs: the judgements of A and B side by side in one row."""

from collections.abc import Iterator

from survey.export.answered import AnsweredTrial, HeardClip, answered_trials
from survey.export.design_columns import design_cells, design_columns, unchanged_by
from survey.export.judgement_table import CRITERION, SONG, TRIAL
from survey.export.participant_table import CODE, PROFILE, profile
from survey.export.table import ExportTable, Row, in_batches
from survey.models import Cohort, Study

SIDES = {
    "system_a": "The system that was shown as A.",
    "system_b": "The system that was shown as B.",
    "winner": "`a` or `b`, or `tie` where the study allows it. Empty if not ranked.",
    "rating_a": "On the criterion's scale; higher is better. Empty if skipped or not rated.",
    "rating_b": "The same for B.",
}
LISTENING = {
    "seconds_melody": "Time spent hearing the melody alone, or whichever reference came first.",
    "seconds_a": "The same for A. Times and plays are empty if the browser ran no script.",
    "seconds_b": "Time spent hearing B.",
    "plays_melody": "How often that reference was started.",
    "plays_a": "The same for A.",
    "plays_b": "The same for B.",
}
PREFERENCE = {"preference": "If graded: from 2 for clearly A to -2 for clearly B."}
SAMPLE = {"sample": "The trial's sample. `judgements` has each version's own. Empty if none."}
UNCHANGED = {
    "unchanged_by_a": "The factors that do not change A's clip, with spaces between. Else empty.",
    "unchanged_by_b": "The same for B.",
}
MEANINGS = CODE | TRIAL | CRITERION | SIDES | PROFILE | LISTENING | SONG | PREFERENCE | SAMPLE
WINNER_BY_RANKS: dict[tuple[int | None, int | None], str] = {
    (1, 2): "a",
    (2, 1): "b",
    (1, 1): "tie",
}
NO_REFERENCE = HeardClip("", "", 1, None, None)


def response_table(
    study: Study, simulated: bool = False, identifying: bool = False, pilot: bool = False
) -> ExportTable:
    columns = MEANINGS | design_columns(study, identifying)
    if study.protocol.factors:
        columns |= UNCHANGED
    return ExportTable("responses", columns, response_rows(study, simulated, identifying, pilot))


def response_rows(
    study: Study, simulated: bool = False, identifying: bool = False, pilot: bool = False
) -> Iterator[Row]:
    """In order of joining, then by trial, then in the study's order of criteria."""
    unchanged = unchanged_by(study)
    for batch in in_batches(study, Cohort.of(simulated, pilot)):
        trials = answered_trials(study, batch)
        for participant in batch:
            about = profile(participant)
            for trial in trials[participant.pk]:
                design = design_cells(study, participant, trial, identifying)
                if study.protocol.factors:
                    design += tuple(unchanged[clip.system] for clip in trial.versions)
                for row in _rows_of(trial, participant.code, about):
                    yield (*row, *design)


def _rows_of(trial: AnsweredTrial, code: str, about: Row) -> Iterator[Row]:
    systems = [clip.system for clip in trial.versions]
    clips = [next(iter(trial.references), NO_REFERENCE), *trial.versions]
    listening: Row = (*(clip.seconds for clip in clips), *(clip.plays for clip in clips))
    for criterion, (a, b) in trial.clip_answers.items():
        asked: Row = (code, trial.number, trial.melody, criterion, *systems)
        said: Row = (WINNER_BY_RANKS.get((a.rank, b.rank)), a.rating, b.rating)
        yield (*asked, *said, *about, *listening, trial.song, a.preference, trial.sample or None)
