"""What an organiser is told about letting people in, by commands and the admin alike."""

from django.template.defaultfilters import pluralize

from survey.models import Cohort, Study

# These steer recruitment. They change nothing that a participant hears, is asked or agrees to.
ADJUSTABLE = (
    "contact",
    "max_participants",
    "completion_url",
    "completion_code",
    "idle_minutes",
    "signups_per_hour",
)
NO_CONTACT = (
    "the study file has no `contact`, so participants cannot reach you with a problem or a "
    "request to erase their answers. Add one in the admin, or in the file for create_study: that "
    "works even once the study is frozen."
)


def is_frozen(study: Study) -> bool:
    return study.participants.filter(cohort=Cohort.REAL).exists()


def why_frozen(study: Study) -> str:
    real = study.participants.filter(cohort=Cohort.REAL)
    started, finished = real.count(), real.exclude(completed_at=None).count()
    return (
        f"{started:,} participant{pluralize(started)} took part, and {finished:,} finished. "
        "To undo a test visit of your own, open the study in the admin, then Participants, the "
        "participant and 'Erase on request'. Once all are erased, the study can be built anew."
    )
