"""Why a command finds nobody: real and simulated participants are never mixed."""

from harmonizers.io.progress import note
from survey.models import Cohort, Study


def hint_at_other_cohort(study: Study, simulated: bool) -> None:
    def has(cohort: str) -> bool:
        return study.participants.filter(cohort=cohort).exists()

    if has(Cohort.of(simulated)):
        return
    if simulated:
        note(f"To add simulated participants, run: simulate_study {study}")
    elif has(Cohort.of(simulated=True)):
        note("This study has only simulated participants. To use those, add --simulated.")
