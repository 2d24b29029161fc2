"""The part of `benchmarks.admin` that runs inside Django: fill a study, then time its pages."""

import logging
from copy import copy
from functools import partial
from typing import Any

from django.contrib.auth.models import User
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext

from benchmarks.support.measure import report, seconds, spread
from survey import simulation
from survey.models import Judgement, Participant, Presentation, Study, Trial
from tests.studies import make_study

SIMULATED = 200
# Each model's link to the one before it.
OWNERS: dict[Any, str] = {
    Participant: "",
    Trial: "participant_id",
    Presentation: "trial_id",
    Judgement: "presentation_id",
}


def time_pages(participants: int) -> None:
    study = make_study(slug="bench", melodies=100)
    fill(study, participants)
    logging.disable(logging.INFO)
    client = Client(headers={"host": "localhost"})
    client.force_login(User.objects.create_superuser("bench"))
    pages = {
        "Dashboard": f"/admin/survey/study/{study.pk}/change/?simulated=1",
        "Participant list": "/admin/survey/participant/?study=bench&cohort=simulated",
        "Answer list": "/admin/survey/judgement/?study=bench&cohort=simulated",
    }
    for name, address in pages.items():
        with CaptureQueriesContext(connection) as queries:
            if client.get(address).status_code != 200:
                raise SystemExit(f"{address} failed")
        count = len(queries)
        times = [1000 * seconds(partial(client.get, address)) for _ in range(5)]
        report(f"{name}, {participants:,} participants", f"{spread(times, ' ms')}, {count} queries")


@transaction.atomic
def fill(study: Study, participants: int) -> None:
    """Simulate 200, of whom 30% drop out, and copy them: simulating all would take minutes."""
    strengths = simulation.planted_strengths(study.protocol.systems)
    simulation.simulate(study, SIMULATED, strengths, seed=0, dropout=0.3)
    surplus = study.participants.order_by("pk")[SIMULATED:]
    Participant.objects.filter(pk__in=list(surplus.values_list("pk", flat=True))).delete()
    originals = {model: list(model.objects.all()) for model in OWNERS}
    for number in range(1, participants // SIMULATED):
        copies: dict[int, Any] = {}
        for model, owner in OWNERS.items():
            owners, copies = copies, {row.pk: copy(row) for row in originals[model]}
            for pk, row in copies.items():
                row.pk = None
                if owner:
                    setattr(row, owner, owners[getattr(row, owner)].pk)
                else:
                    row.code, row.token = f"sim-{number}-{pk}", f"{number}-{pk}"
            model.objects.bulk_create(copies.values())
