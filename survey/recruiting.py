"""What an organiser is told about letting people in, by commands and the admin alike."""

from django.template.defaultfilters import pluralize

from survey.models import Cohort, Study

NO_CONTACT = (
    "the study file has no `contact`, so participants cannot reach you with a problem or a "
    "request to erase their answers. Add one and run create_study again: that works even once "
    "the study is frozen."
)


def why_frozen(study: Study) -> str:
    real = study.participants.filter(cohort=Cohort.REAL)
    started, finished = real.count(), real.exclude(completed_at=None).count()
    return (
        f"{started:,} participant{pluralize(started)} took part, and {finished:,} finished. "
        "To undo a test visit of your own, open the study in the admin, then Participants, the "
        "participant and 'Erase on request'. Once all are erased, the study can be built anew."
    )
