"""Places in the balanced design: taken at consent, given back when they go stale.

Changes run inside a transaction. Rows are locked in one order, the participant's
and then the study's, and nothing waits for a participant's row while it holds the study's.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import datetime
from itertools import groupby
from random import Random

from survey.assignment.counts import (
    DROPOUTS,
    PLACES,
    CountKey,
    Counts,
    Expected,
    PlannedTrial,
    counts_of,
    expected_counts,
)
from survey.assignment.plan import TrialDesign, plan_trials
from survey.models import Cohort, Participant, Participants, Presentation, Study, Tally

# Bounds on the work that one newcomer does for earlier participants.
EXPIRED_AT_ONCE = 500
SILENT_WEIGHED = 20


def lock(study: Study) -> None:
    """Wait for, and then keep, the right to change this study's balance. Reads its state anew."""
    locked = Study.objects.select_for_update(no_key=True).values_list("state", flat=True)
    study.state = locked.get(pk=study.pk)


def expire_stale(study: Study, cohort: str, now: datetime) -> None:
    unlocked = _stale(study, cohort, now).select_for_update(skip_locked=True)
    if ids := list(unlocked.values_list("pk", flat=True)[:EXPIRED_AT_ONCE]):
        Participant.objects.filter(pk__in=ids).update(holds_place=False)
        change = Counter({DROPOUTS: len(ids)})
        for counts in counts_by_participant(ids).values():
            change.subtract(counts)
        _add(study, cohort, change)


def is_full(study: Study, now: datetime) -> bool:
    """Whether the cap is reached. It changes nothing, and is certain only under the lock."""
    if not (cap := study.protocol.max_participants):
        return False
    tally = study.tallies.filter(cohort=Cohort.REAL, kind=PLACES[0])
    taken = sum(tally.values_list("count", flat=True))
    return taken - _stale(study, Cohort.REAL, now).count() >= cap


def stored_counts(study: Study, cohort: str) -> Counts:
    rows = study.tallies.filter(cohort=cohort).values_list("kind", "first", "second", "count")
    return Counter({(kind, first, second): count for kind, first, second, count in rows})


def completed_counts(study: Study, cohort: str) -> Counts:
    """Without those under way, who are few however large the study grows."""
    under_way = counts_by_participant(_under_way(study, cohort).values_list("pk", flat=True))
    counts = stored_counts(study, cohort)
    for theirs in under_way.values():
        counts.subtract(theirs)
    return +counts


def take(participant: Participant, design: TrialDesign, rng: Random) -> list[PlannedTrial]:
    """Plan a newcomer's trials and count them, under the study's lock."""
    study = participant.study
    counts = stored_counts(study, participant.cohort)
    # Until somebody has dropped out, everybody is expected to finish and the balance is exact.
    expected: Expected = counts
    if counts[DROPOUTS]:
        expected = expected_counts(counts, _silent(participant))
    planned = plan_trials(design, expected, rng)
    if participant.holds_place:
        added = counts_of(planned)
        _store(study, participant.cohort, {key: counts[key] + added[key] for key in added})
    return planned


def give_back(participant: Participant) -> None:
    if Participant.objects.filter(pk=participant.pk, holds_place=True).update(holds_place=False):
        _count(participant, sign=-1)


def take_again(participant: Participant) -> None:
    """A latecomer counts again, even in a study that has filled up meanwhile."""
    placeless = Participant.objects.filter(pk=participant.pk, holds_place=False)
    eligible = placeless.filter(exclusion_reason="").exclude(cohort=Cohort.PREVIEW)
    if eligible.update(holds_place=True):
        _count(participant, sign=1)


def counts_by_participant(ids: Iterable[int]) -> dict[int, Counts]:
    rows = (
        Presentation.objects.filter(trial__participant__in=ids, trial__number__gt=0, judged=True)
        .order_by("trial__participant", "trial__page", "position")
        .values_list("trial__participant", "trial__melody__name", "stimulus__system")
    )
    planned = defaultdict(list)
    for (participant, melody), clips in groupby(rows, key=lambda row: row[:2]):
        planned[participant].append(PlannedTrial(melody, tuple(clip[2] for clip in clips)))
    return {participant: counts_of(trials) for participant, trials in planned.items()}


def _under_way(study: Study, cohort: str) -> Participants:
    return study.participants.filter(cohort=cohort).under_way()


def _stale(study: Study, cohort: str, now: datetime) -> Participants:
    return _under_way(study, cohort).filter(last_step_at__lt=now - study.protocol.idle_limit)


def _silent(newcomer: Participant) -> list[tuple[float, Counts]]:
    study, now = newcomer.study, newcomer.consented_at
    quiet = _under_way(study, newcomer.cohort).filter(last_step_at__lt=now).order_by("last_step_at")
    last_steps = dict(quiet.values_list("pk", "last_step_at")[:SILENT_WEIGHED])
    return [
        (min(1, (now - last_steps[pk]) / study.protocol.idle_limit), counts)
        for pk, counts in counts_by_participant(last_steps).items()
    ]


def _count(participant: Participant, sign: int) -> None:
    lock(participant.study)
    counts = counts_by_participant([participant.pk])[participant.pk]
    change = Counter({key: sign * count for key, count in counts.items()})
    _add(participant.study, participant.cohort, change)


def _add(study: Study, cohort: str, change: Counts) -> None:
    counts = stored_counts(study, cohort)
    _store(study, cohort, {key: counts[key] + change[key] for key in change})


def _store(study: Study, cohort: str, counts: dict[CountKey, int]) -> None:
    Tally.objects.bulk_create(
        [
            Tally(study=study, cohort=cohort, kind=kind, first=first, second=second, count=count)
            for (kind, first, second), count in counts.items()
        ],
        update_conflicts=True,
        update_fields=["count"],
        unique_fields=["study", "cohort", "kind", "first", "second"],
    )
