"""The part of `benchmarks.admin` that runs inside Django: fill a study, then time its pages."""

import logging
from functools import partial

from django.contrib.auth.models import User
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from benchmarks.support.growing import multiply
from benchmarks.support.measure import report, seconds, spread
from tests.studies import make_study, simulate

SIMULATED = 200


def time_pages(participants: int) -> None:
    study = make_study(slug="bench", melodies=100)
    simulate(study, SIMULATED)
    if participants > SIMULATED:
        multiply(study, participants // SIMULATED)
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
