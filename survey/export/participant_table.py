"""The participant table: one row for everyone who consented, anonymous unless asked otherwise."""

from collections import Counter
from collections.abc import Iterator

from survey.export.table import ExportTable, Row, in_batches, yes_or_no
from survey.models import HEADPHONE_ROUNDS, Cohort, ExtraAnswer, Participant, Study, Trial
from survey.studyfile.schema import Question

CODE = {"participant": "A random code, the same in every table."}
# The response table repeats these on each of a participant's rows.
PROFILE = {
    "duration_seconds": "The participant's whole time, from consent to the last saved step.",
    "status": "`completed`, `incomplete` or `excluded`. Only `completed` is analysed.",
    "simulated": "`yes` for a simulated participant, `no` for a person.",
    "country": "ISO 3166-1 two-letter code; `NA` is Namibia. Empty if declined.",
    "gender": "`female`, `male` or `other`. Empty if declined.",
    "age": "In years. Empty if declined.",
    "musical_background": "`yes` or `no`. Empty if declined.",
    "harmony_knowledge": "`none`, `basic`, `familiar` or `expert`. Empty if declined.",
    "attention_passed": "`yes` if the wrong chords lost the attention trial. Empty if not taken.",
    "headphones_passed": "`yes` if all headphone rounds were right. Empty if not taken.",
}
PROGRESS = {
    "headphone_score": f"Rounds of the headphone check that were right, out of {HEADPHONE_ROUNDS}.",
    "trials_answered": "Not counting the attention trial.",
    "consented_on": "The day of consent, in UTC.",
}
IDENTIFYING = {
    "recruiter_id": "The ID that came with the participant's link.",
    "consented_at": "The time of consent, in ISO 8601.",
    "exclusion_reason": "As an admin wrote it.",
}


def participant_table(
    study: Study, simulated: bool = False, identifying: bool = False
) -> ExportTable:
    """Recruiter IDs, exact times and free text come only with `identifying`."""
    questions = [each for each in study.protocol.questions if each.options or identifying]
    columns = CODE | PROFILE | PROGRESS | (IDENTIFYING if identifying else {})
    columns |= {f"question_{question.name}": _meaning(question) for question in questions}
    return ExportTable("participants", columns, _rows(study, simulated, identifying, questions))


def profile(participant: Participant) -> Row:
    """The cells under PROFILE."""
    return (
        round(participant.duration_seconds, 3),
        participant.status,
        yes_or_no(participant.cohort == Cohort.SIMULATED),
        participant.country or None,
        participant.gender or None,
        participant.age,
        participant.musical_background or None,
        participant.harmony_knowledge or None,
        yes_or_no(participant.attention_passed),
        yes_or_no(participant.headphones_passed),
    )


def _rows(
    study: Study, simulated: bool, identifying: bool, questions: list[Question]
) -> Iterator[Row]:
    for batch in in_batches(study, simulated):
        trials = Trial.objects.filter(participant__in=batch).exclude(number=None)
        answered = Counter(trials.exclude(answered_at=None).values_list("participant", flat=True))
        extras = ExtraAnswer.objects.filter(participant__in=batch)
        texts = {(extra.participant_id, extra.question): extra.text for extra in extras}
        for participant in batch:
            yield (
                participant.code,
                *profile(participant),
                participant.headphone_score,
                answered[participant.pk],
                participant.consented_at.date().isoformat(),
                *(_identity(participant) if identifying else ()),
                *(texts.get((participant.pk, question.name)) for question in questions),
            )


def _identity(participant: Participant) -> Row:
    return (
        participant.recruiter_id or None,
        participant.consented_at.isoformat(timespec="seconds"),
        participant.exclusion_reason or None,
    )


def _meaning(question: Question) -> str:
    answers = f"One of: {'; '.join(question.options)}" if question.options else "Free text"
    return f'The answer to "{question.label}". {answers}. Empty if declined.'
