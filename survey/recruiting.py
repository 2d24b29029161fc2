"""What commands and the admin tell an organiser about a study's participants."""

from harmonizers.errors import InputError, counted
from harmonizers.io.progress import note
from survey.models import Cohort, Study

# These change nothing that a participant hears, is asked or agrees to.
ADJUSTABLE = (
    "names",
    "contact",
    "max_participants",
    "completion_url",
    "completion_code",
    "screened_out_url",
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
        f"{counted(started, 'participant')} took part, and {finished:,} finished. "
        "To undo a test visit of your own, open the study in the admin, then Participants, the "
        "participant and 'Erase on request'. Once all are erased, the study can be built anew."
    )


def refuse_pilot_if_frozen(study: Study) -> None:
    """Or those who come by a link that is in use would be left out of the results."""
    if is_frozen(study):
        raise InputError(
            f"The study '{study}' has real participants, so it cannot become a pilot. "
            "Pilot a copy under another slug."
        )


def hint_at_other_cohort(study: Study, simulated: bool) -> None:
    def has(cohort: str) -> bool:
        return study.participants.filter(cohort=cohort).exists()

    if has(Cohort.of(simulated)):
        return
    if simulated:
        note(f"To add simulated participants, run: simulate_study {study}")
    elif has(Cohort.SIMULATED):
        note("This study has only simulated participants. To use those, add --simulated.")
    if not simulated and has(Cohort.PILOT):
        note(f"Pilot listeners are left out. For their answers: export_responses {study} --pilot")
