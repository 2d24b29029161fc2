"""A script that fills and inspects a site's database for `Site.call`.

It also runs on the code of release 1.1.0, so every import must work with that release's names.
"""

import json
import os
import sys
from datetime import timedelta
from typing import Any

import django


def studies(keys: list[dict[str, Any]], dropouts: int = 0) -> None:
    """With one version in a trial, each melody lacks another system's clip."""
    from django.core.management import call_command
    from django.db import transaction
    from django.utils import timezone

    from survey.assignment import enrolment
    from survey.models import Stimulus
    from tests.studies import make_study

    call_command("migrate", verbosity=0, skip_checks=True)
    earlier = timezone.now() - timedelta(hours=1)
    for each in keys:
        with transaction.atomic():
            study = make_study(**each)
            systems = study.protocol.systems
            if study.protocol.versions == 1:
                melodies = list(study.melodies.all())
                for number, system in enumerate(systems[1:]):
                    lacking = melodies[number :: len(systems) - 1]
                    Stimulus.objects.filter(melody__in=lacking, system=system).delete()
        for _ in range(dropouts):
            enrolment.join(study, now=earlier)


def first_pages(slug: str, participants: int) -> list[str]:
    from benchmarks.answers import at_first_trial
    from survey.models import Study

    return at_first_trial(Study.objects.get(slug=slug), participants)


def stored(slugs: list[str]) -> dict[str, int]:
    """How many trials are stored, and the worst imbalance of each kind among the studies."""
    from benchmarks.balance import imbalance
    from survey.assignment import places
    from survey.models import Study, Trial

    try:  # 1.1.0's name first: an editable install would supply ours beside that release's code
        from survey.assignment.assigning import design_of
    except ImportError:
        from survey.assignment.pool import design_of

    found = [
        imbalance(places.stored_counts(study, "real"), design_of(study))
        for study in Study.objects.filter(slug__in=slugs)
    ]
    worst = dict(zip(found[0]._fields, map(max, zip(*found, strict=True)), strict=True))
    trials = Trial.objects.filter(participant__study__slug__in=slugs)
    return worst | {"trials": trials.count(), "answered": trials.exclude(answered_at=None).count()}


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "chordjury.settings"
    django.setup()
    print(json.dumps(globals()[sys.argv[1]](**json.loads(sys.argv[2]))))
