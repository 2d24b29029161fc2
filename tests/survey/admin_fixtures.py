"""Staff, and participants who have got as far as a test wants."""

from datetime import timedelta
from urllib.parse import quote

import pytest
from django.contrib.auth.models import Group, User
from django.db import connection
from django.test import Client
from django.utils import timezone

from survey.assignment import enrolment
from survey.models import Cohort
from tests.studies import take_step

PASSWORD = "only for tests"


def staff(group):
    user = User.objects.create_user(group or "no group", password=PASSWORD, is_staff=True)
    user.groups.set(Group.objects.filter(name=group))
    return user


def client_of(group):
    client = Client()
    client.force_login(staff(group))
    return client


def take_part(study, steps=99, cohort=Cohort.REAL, minutes_ago=0, pace=60, about=None, **given):
    """Takes `steps` steps, `pace` seconds apart. A always wins, with 4 against 2."""
    now = timezone.now() - timedelta(minutes=minutes_ago)
    person = enrolment.join(study, cohort, now=now, recruiter_id=given.pop("recruiter_id", ""))
    for _ in range(steps):
        if person.completed_at:
            break
        now += timedelta(seconds=pace)
        take_step(person, now, about, given, seconds_melody=1.5, seconds_a=2.5, plays_b=3)
    return person


@pytest.fixture
def database_for_commands(transactional_db, monkeypatch):
    """Lets a command in another process see what the test has stored."""
    database = connection.settings_dict
    url = f"sqlite:///{database['NAME']}"
    if connection.vendor == "postgresql":
        user, password, host = (quote(database[key], "") for key in ("USER", "PASSWORD", "HOST"))
        url = f"postgresql://{user}:{password}@{host}:{database['PORT'] or 5432}/{database['NAME']}"
    monkeypatch.setenv("DATABASE_URL", url)
    monkeypatch.setenv("DJANGO_SETTINGS_MODULE", "chordjury.settings")
