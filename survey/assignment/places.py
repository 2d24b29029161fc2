"""Places in the balanced design: taken at consent, given back when they go stale.

Changes run inside a transaction. Rows are locked in one order, the participant's
and then the study's, and nothing waits for a participant's row while it holds the study's.

A place has all of its optional trials until the visit has ended. A later consent then gives back
the unanswered ones, and notes in `Participant.optional_counted` how many still count.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from itertools import groupby
from random import Random

from django.db.models import Exists, OuterRef, Q

from survey.assignment.counts import DROPOUTS, PLACES, Counts, CountTable, counts_of
from survey.assignment.design import PlannedTrial
from survey.assignment.plan import PlannedVisit, plan_visit
from survey.assignment.pool import design_of, pool_of
from survey.models import Cohort, Participant, Participants, Presentation, Study, Tally, Trial
from survey.studyfile.schema import Protocol

# Limits on how many earlier participants' judged clips one consent reads.
# The longest visit has 800, so each newcomer expires at least one and no backlog can grow.
CLIPS_EXPIRED = 800
CLIPS_WEIGHED = 1600
INACTIVE_WEIGHED = 20
CountedTrials = tuple[list[PlannedTrial], list[PlannedTrial]]  # required and optional, in order


def lock(study: Study) -> None:
    """Lock the study's row until the transaction ends, and refresh `study` from it."""
    # SQLite ignores FOR UPDATE, since a transaction there locks the whole database.
    row = Study.objects.select_for_update(no_key=True).values_list("state", "revision")
    study.state, revision = row.get(pk=study.pk)
    if revision != study.revision:
        study.refresh_from_db()


def is_full(study: Study, now: datetime) -> bool:
    """Whether the cap is reached. It changes nothing, and is certain only under the lock."""
    if not (cap := study.protocol.max_participants):
        return False
    taken = _tally(study, Cohort.REAL).places
    return taken >= cap and taken - _stale(study, Cohort.REAL, now).count() >= cap


def is_full_for_good(study: Study) -> bool:
    """Whether those who have completed fill the cap, so that no dropout can free a place."""
    cap, real = study.protocol.max_participants, study.participants.filter(cohort=Cohort.REAL)
    return cap is not None and real.completed().count() >= cap


def stored_counts(study: Study, cohort: str) -> Counts:
    return _load(study, cohort).by_key()


def completed_counts(study: Study, cohort: str) -> Counts:
    """The stored counts minus those of unfinished visits, which are always few."""
    ids = _under_way(study, cohort).values_list("pk", flat=True)
    under_way = counts_by_participant(study, ids)
    counts = stored_counts(study, cohort)
    for theirs in under_way.values():
        counts.subtract(theirs)
    return +counts


def take(newcomer: Participant, rng: Random) -> PlannedVisit:
    """Free stale places, then plan a newcomer's trials and count them, under the study's lock."""
    study, pool = newcomer.study, pool_of(newcomer.study)
    design, counts = pool.design, _load(study, newcomer.cohort)
    if design.optional:
        _settle_optional(newcomer, counts)
    planned = plan_visit(
        pool.without(study.withdrawn).design, _free_and_weigh(newcomer, counts), rng
    )
    if newcomer.holds_place:
        counts.update(counts_of(planned.required, design, planned.optional))
        _store(study, newcomer.cohort, counts)
    return planned


def give_back(participant: Participant) -> None:
    if Participant.objects.filter(pk=participant.pk, holds_place=True).update(holds_place=False):
        _count(participant, sign=-1)


def take_again(participant: Participant) -> None:
    """A latecomer counts again, even in a study that has filled up meanwhile."""
    placeless = Participant.objects.filter(pk=participant.pk, holds_place=False)
    eligible = placeless.filter(exclusion_reason="", saved_in=None, screened_out_at=None).exclude(
        cohort=Cohort.PREVIEW
    )
    if eligible.update(holds_place=True):
        _count(participant, sign=1)


@contextmanager
def recounted(participant: Participant) -> Iterator[None]:
    """Around a change of their trials. The caller's transaction must have written their row."""
    is_counted = Participant.objects.filter(pk=participant.pk, holds_place=True).exists()
    if is_counted:
        _count(participant, sign=-1)
    yield
    if is_counted:
        _count(participant, sign=1)


def counts_by_participant(study: Study, ids: Iterable[int]) -> dict[int, Counts]:
    """What each adds to the counts while they hold a place. Without any trial, it is the place."""
    design, planned = design_of(study), _trials_by_participant(study, ids)
    counted: dict[int, int | None] = {}
    if design.optional:
        theirs = Participant.objects.filter(pk__in=list(planned))
        counted = dict(theirs.values_list("pk", "optional_counted"))
    found = {
        pk: counts_of(required, design, optional[: counted.get(pk)])
        for pk, (required, optional) in planned.items()
    }
    return defaultdict(lambda: counts_of([], design), found)


def count_optional_again(participant: Participant) -> None:
    """For somebody who goes on with optional trials after these were given back.

    The caller's transaction must have written the participant's row.
    """
    settled = Participant.objects.filter(pk=participant.pk, optional_counted__isnull=False)
    if settled.exists():
        give_back(participant)
        settled.update(optional_counted=None)
        take_again(participant)


def _settle_optional(newcomer: Participant, counts: CountTable) -> None:
    """Give back the optional trials that were left by those who have finished."""
    study, protocol = newcomer.study, newcomer.study.protocol
    unsettled = Participant.objects.filter(
        study=study.pk, cohort=newcomer.cohort, holds_place=True, optional_counted=None
    )
    unanswered = Trial.objects.filter(answered_at=None)
    ended = unsettled.exclude(completed_at=None).filter(
        Q(stopped_at__isnull=False)
        | Q(last_step_at__lt=newcomer.consented_at - protocol.idle_limit)
        | ~Exists(unanswered.filter(participant=OuterRef("pk")))
    )
    unlocked = ended.select_for_update(skip_locked=True).values_list("pk", flat=True)
    if not (ids := list(unlocked[: CLIPS_WEIGHED // _clips(protocol)])):
        return
    optional = unanswered.filter(participant__in=ids, number__gt=protocol.trials)
    left = Counter(optional.values_list("participant", flat=True))
    design, by_answers = design_of(study), defaultdict(list)
    planned = _trials_by_participant(study, ids)
    for pk in ids:
        _, offered = planned[pk]
        answered = len(offered) - left[pk]
        counts.update(
            counts_of([], design, offered) - counts_of([], design, offered[:answered]), -1
        )
        by_answers[answered].append(pk)
    for answered, theirs in by_answers.items():
        Participant.objects.filter(pk__in=theirs).update(optional_counted=answered)


def _trials_by_participant(study: Study, ids: Iterable[int]) -> dict[int, CountedTrials]:
    """Somebody whose trials were all withdrawn is not listed, but can be looked up."""
    planned: dict[int, CountedTrials] = defaultdict(lambda: ([], []))
    rows = (
        Presentation.objects.filter(trial__participant__in=ids, trial__number__gt=0, judged=True)
        .order_by("trial__participant", "trial__page", "position")
        .values_list(
            "trial__participant", "trial__number", "trial__melody__name", "stimulus__system"
        )
    )
    required = study.protocol.trials
    for (participant, number, melody), clips in groupby(rows, key=lambda row: row[:3]):
        trial = PlannedTrial(melody, tuple(clip[3] for clip in clips))
        planned[participant][number > required].append(trial)
    return planned


def _clips(protocol: Protocol) -> int:
    """How many of one participant's are counted."""
    return (protocol.trials + protocol.optional_trials) * protocol.versions


def _under_way(study: Study, cohort: str) -> Participants:
    return Participant.objects.filter(study=study.pk, cohort=cohort).under_way()


def _stale(study: Study, cohort: str, now: datetime) -> Participants:
    return _under_way(study, cohort).filter(last_step_at__lt=now - study.protocol.idle_limit)


def _free_and_weigh(newcomer: Participant, counts: CountTable) -> CountTable:
    """Take stale places out of the counts. Gives the counts that are expected in the end."""
    study, now, pool = newcomer.study, newcomer.consented_at, pool_of(newcomer.study)
    clips, idle_limit = _clips(study.protocol), study.protocol.idle_limit
    most_expired = CLIPS_EXPIRED // clips
    most_weighed = min(INACTIVE_WEIGHED, CLIPS_WEIGHED // clips)
    # Until somebody has dropped out, everybody is expected to finish and the balance is exact.
    since = now if counts[DROPOUTS] else now - idle_limit
    silent = _under_way(study, newcomer.cohort).filter(last_step_at__lt=since)
    longest = silent.order_by("last_step_at").values_list("pk", "last_step_at", "skipped_pages")
    rows = list(longest[: most_expired + most_weighed])
    shares = {pk: (now - at) / idle_limit for pk, at, _ in rows}
    keys = {pk: (pk, len(skipped)) for pk, _, skipped in rows}
    expired = _expire(newcomer, [pk for pk, share in shares.items() if share > 1][:most_expired])
    inactive = [pk for pk in shares if pk not in expired][:most_weighed]
    known = {pk: pool.inactive[key] for pk, key in keys.items() if key in pool.inactive}
    if unknown := {*expired, *inactive} - known.keys():
        theirs = counts_by_participant(study, unknown)
        known |= {pk: counts.locate(theirs[pk]) for pk in unknown}
    pool.inactive = {keys[pk]: known[pk] for pk in inactive}
    for pk in expired:
        counts.add(known[pk], times=-1)
    counts.update(Counts({DROPOUTS: len(expired)}))
    weighed = [(min(1, shares[pk]), known[pk]) for pk in inactive]
    return counts.expected(weighed) if weighed else counts


def _expire(newcomer: Participant, ids: list[int]) -> list[int]:
    """Expire their places, and return their ids. A row that is locked by a save is skipped."""
    if ids:
        stale = _stale(newcomer.study, newcomer.cohort, newcomer.consented_at).filter(pk__in=ids)
        ids = list(stale.select_for_update(skip_locked=True).values_list("pk", flat=True))
        Participant.objects.filter(pk__in=ids).update(holds_place=False)
    return ids


def _count(participant: Participant, sign: int) -> None:
    lock(participant.study)
    counts = _load(participant.study, participant.cohort)
    counts.update(counts_by_participant(participant.study, [participant.pk])[participant.pk], sign)
    _store(participant.study, participant.cohort, counts)


def _tally(study: Study, cohort: str) -> Tally:
    try:
        return Tally.objects.get(study=study.pk, cohort=cohort)
    except Tally.DoesNotExist:
        return Tally(study=study, cohort=cohort, places=0)


def _load(study: Study, cohort: str) -> CountTable:
    return CountTable(design_of(study), bytes(_tally(study, cohort).packed))


def _store(study: Study, cohort: str, counts: CountTable) -> None:
    tally = Tally(study=study, cohort=cohort, places=counts[PLACES], packed=counts.packed())
    Tally.objects.bulk_create(
        [tally],
        update_conflicts=True,
        unique_fields=["study", "cohort"],
        update_fields=["places", "packed"],
    )
