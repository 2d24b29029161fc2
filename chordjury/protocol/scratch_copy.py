"""A copy of one study in memory, in which a visit can be made without touching the database."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import models
from django.utils import timezone

from harmonizers.errors import InputError
from survey.models import (
    Colleague,
    HistoryEntry,
    Job,
    Participant,
    SavedPilot,
    StoredVersion,
    Study,
    Tally,
)
from survey.scratch_database import scratch_database

# With all that belongs to them. A newcomer's visit reads none of these.
NOT_COPIED = (Participant, Tally, SavedPilot, Job, HistoryEntry, Colleague, StoredVersion)
Rows = dict[type[models.Model], list[models.Model]]


@contextmanager
def scratch_copy(study: Study) -> Iterator[Study]:
    """Within it, all of this thread's queries go to the copy, which has no participants.

    A transaction that is rolled back would hold SQLite's one write lock for the whole visit.
    """
    rows = _rows(Study, "pk", study.pk)
    if not Study.objects.filter(pk=study.pk, created_at=study.created_at).exists():
        raise InputError(f"'{study}' was built anew or deleted just now. Try again.")
    with scratch_database():
        for model, instances in rows.items():
            model._base_manager.bulk_create(instances)
        # A process caches a study's pool by this time, and the copy must not share that cache.
        Study.objects.update(created_at=timezone.now(), protocol_json=study.protocol_json)
        yield Study.objects.get()


def _rows(model: type[models.Model], way_to_study: str, study_id: int) -> Rows:
    """The model's rows of this study, and then those that would be deleted with them."""
    rows = {model: list(model._base_manager.filter(**{way_to_study: study_id}))}
    for relation in model._meta.related_objects:
        child = relation.related_model
        if relation.on_delete is models.CASCADE and child not in NOT_COPIED:
            rows |= _rows(child, f"{relation.field.name}__{way_to_study}", study_id)
    return rows
