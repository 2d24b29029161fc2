"""How far participants got, counted by the database in a fixed number of queries."""

from collections import Counter
from datetime import datetime, timedelta
from statistics import median
from typing import Any, NamedTuple

from django.db.models import Case, Count, FloatField, Func, OuterRef, Q, QuerySet, Subquery, When

from survey.models import HEADPHONE_ROUNDS, Participant, Trial
from survey.studyfile.schema import Protocol

Participants = QuerySet[Participant]
STATUSES = {
    "completed": Q(exclusion_reason="", completed_at__isnull=False),
    "incomplete": Q(exclusion_reason="", completed_at=None),
    "excluded": ~Q(exclusion_reason=""),
}
CHECKS = {
    "attention": {"passed": Q(attention_passed=True), "failed": Q(attention_passed=False)},
    "headphones": {
        "passed": Q(headphone_score=HEADPHONE_ROUNDS),
        "failed": Q(headphone_score__lt=HEADPHONE_ROUNDS),
    },
}


class Seconds(Func):
    """A participant's whole time. On SQLite, Django would subtract in Python, row by row."""

    template = "EXTRACT(EPOCH FROM %(expressions)s)::float"
    arg_joiner = " - "

    def __init__(self) -> None:
        super().__init__("last_step_at", "consented_at", output_field=FloatField())

    def as_sqlite(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        template = "ROUND(86400 * (julianday(%(expressions)s)), 3)"
        return self.as_sql(compiler, connection, template=template, arg_joiner=") - julianday(")


class StepCount(NamedTuple):
    name: str
    reached: int
    under_way: int
    dropped: int


class CheckCount(NamedTuple):
    name: str
    passed: int
    failed: int


def count_where(participants: Participants, conditions: dict[str, Q]) -> dict[str, int]:
    return participants.aggregate(**{name: Count("pk", filter=q) for name, q in conditions.items()})


def steps(participants: Participants, protocol: Protocol, now: datetime) -> list[StepCount]:
    """Each step after consent, with those who are at it. The excluded are left out."""
    names = ["Questions", "Volume check"] + ["Headphone check"] * protocol.headphone_check
    stopped = _stopped_at(participants, protocol, now, first_trial=len(names))
    names += [f"Trial {page}" for page in range(1, protocol.trial_pages + 1)]
    reached = participants.filter(STATUSES["completed"]).count() + stopped.total()
    counts = []
    for step, name in enumerate(names):
        counts.append(StepCount(name, reached, stopped[step, False], stopped[step, True]))
        reached -= stopped[step, False] + stopped[step, True]
    return counts


def median_seconds(participants: Participants) -> float | None:
    completed = participants.filter(STATUSES["completed"])
    times = list(completed.values_list(Seconds(), flat=True))
    return median(times) if times else None


def checks(participants: Participants, protocol: Protocol) -> list[CheckCount]:
    """The checks that the study has. Everyone who took one counts, even if excluded for it."""
    used = {"attention": protocol.attention_check, "headphones": protocol.headphone_check}
    return [
        CheckCount(name, **count_where(participants, outcomes))
        for name, outcomes in CHECKS.items()
        if used[name]
    ]


def minutes_and_seconds(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes}:{rest:02}"


def _stopped_at(
    participants: Participants, protocol: Protocol, now: datetime, first_trial: int
) -> Counter[tuple[int, bool]]:
    """Those who have not finished, by the index of their step and whether they have gone idle."""
    unanswered = Trial.objects.filter(participant=OuterRef("pk"), answered_at=None)
    # This is `flow.current_step`, for everyone at once.
    earlier = [When(questions_answered_at=None, then=0), When(volume_checked_at=None, then=1)]
    earlier += [When(headphone_score=None, then=2)] * protocol.headphone_check
    next_page = Subquery(unanswered.order_by("page").values("page")[:1])
    step = Case(*earlier, default=next_page + (first_trial - 1))
    idle = Q(last_step_at__lt=now - timedelta(minutes=protocol.idle_minutes))
    unfinished = participants.filter(STATUSES["incomplete"]).annotate(step=step, idle=idle)
    return Counter(unfinished.values_list("step", "idle"))
