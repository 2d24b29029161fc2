"""The response table: one row per participant, answered trial and criterion."""

from collections import defaultdict
from collections.abc import Iterator

from survey.export.participant_table import CODE, PROFILE, profile
from survey.export.table import ExportTable, Row, in_batches
from survey.models import Answer, Participant, Study, Trial

JUDGEMENT = {
    "trial": "The trial's place in the participant's visit, from 1. Attention trials are left out.",
    "melody": "The melody's ID in the corpus.",
    "criterion": "What was judged.",
    "system_a": "The system that was shown as A.",
    "system_b": "The system that was shown as B.",
    "winner": "`a` or `b`. Empty if the criterion is not ranked.",
    "rating_a": "From 1 to 5, the best. Empty if skipped, or if the criterion is not rated.",
    "rating_b": "The same for B.",
}
# These are also the names of the trial's fields.
LISTENING = {
    "seconds_melody": "Time spent hearing the melody alone. Empty if the browser ran no script.",
    "seconds_a": "The same for A.",
    "seconds_b": "The same for B.",
    "plays_melody": "How often the melody alone was started. Empty if the browser ran no script.",
    "plays_a": "The same for A.",
    "plays_b": "The same for B.",
}
MEANINGS = CODE | JUDGEMENT | PROFILE | LISTENING
RESPONSE_COLUMNS = tuple(MEANINGS)


def response_table(study: Study, simulated: bool = False) -> ExportTable:
    return ExportTable("responses", MEANINGS, response_rows(study, simulated))


def response_rows(study: Study, simulated: bool = False) -> Iterator[Row]:
    """In order of joining, then by trial, then in the study's order of criteria."""
    criteria = [criterion.name for criterion in study.protocol.criteria]
    for batch in in_batches(study, simulated):
        # Answers are read last, so a trial that is saved meanwhile comes whole or not at all.
        trials, answers = _answered_trials(batch), _answers(batch)
        for participant in batch:
            about = profile(participant)
            for trial, number, melody, system_a, system_b, *listening in trials[participant.pk]:
                for criterion in criteria:
                    if answer := answers.get((trial, criterion)):
                        question = (number, melody, criterion, system_a, system_b)
                        yield (participant.code, *question, *answer, *about, *listening)


def _answered_trials(participants: list[Participant]) -> dict[int, list[list]]:
    compared = Trial.objects.filter(participant__in=participants).exclude(number=None)
    rows = compared.exclude(answered_at=None).values_list(
        "participant", "pk", "number", "melody__name", "stimulus_a__system", "stimulus_b__system",
        *LISTENING,
    )  # fmt: skip
    trials = defaultdict(list)
    for participant, *trial in rows.order_by("number"):
        trials[participant].append(trial)
    return trials


def _answers(participants: list[Participant]) -> dict[tuple[int, str], Row]:
    rows = Answer.objects.filter(trial__participant__in=participants).values_list(
        "trial", "criterion", "winner", "rating_a", "rating_b"
    )
    return {
        (trial, criterion): (winner or None, rating_a, rating_b)
        for trial, criterion, winner, rating_a, rating_b in rows
    }
