import subprocess
import sys

import pytest
from django.contrib.auth.models import Group
from django.core.management import call_command
from django.urls import reverse

from survey.models import Judgement, Participant, Study
from tests.survey.admin_fixtures import client_of, take_part
from tests.survey.test_admin_dashboard import url

pytestmark = pytest.mark.django_db
LISTS = [f"admin:survey_{model}_changelist" for model in ("study", "participant", "judgement")]


def pages_to_view(study, person):
    melody = study.melodies.first()
    return [
        *map(reverse, LISTS),
        *(url(name, study) for name in ("change", "live", "audition", "history")),
        url("change", person),
        reverse("admin:survey_study_stimulus_clip", args=[melody.stimuli.first().pk]),
    ]


def changes(study, person):
    return [url("move", study), *(url(name, person) for name in ("exclude", "include", "erase"))]


@pytest.mark.parametrize(
    ("group", "view", "export", "change"),
    [
        ("", 403, 403, 403),
        ("Study viewers", 200, 403, 403),
        ("Study exporters", 200, 200, 403),
        ("Study managers", 200, 200, 302),
    ],
)
def test_each_group_may_do_just_its_part(study, group, view, export, change):
    client, person = client_of(group), take_part(study)
    assert {client.get(page).status_code for page in pages_to_view(study, person)} == {view}
    assert client.get(url("download", study), {"file": "responses.csv"}).status_code == export
    assert {client.post(page).status_code for page in changes(study, person)} == {change}
    dashboard = client.get(url("change", study)).text
    assert (url("download", study) in dashboard) == (export == 200)
    assert (url("move", study) in dashboard) == (change == 302)


def test_strangers_are_sent_to_the_login(client, study):
    person = take_part(study)
    for page in *pages_to_view(study, person), url("download", study), *changes(study, person):
        assert client.post(page).url.startswith(reverse("admin:login"))


def test_a_get_changes_nothing(admin_client, study):
    pages = [url("preview", study), *changes(study, take_part(study))]
    assert {admin_client.get(page).status_code for page in pages} == {405}


def test_not_even_a_superuser_can_add_edit_or_delete(admin_client, study):
    take_part(study)
    before = [list(model.objects.values()) for model in (Study, Participant, Judgement)]
    for model, name in zip((Study, Participant, Judgement), LISTS, strict=True):
        pk = model.objects.first().pk
        for page in "add/", f"{pk}/change/", f"{pk}/delete/":
            assert admin_client.post(reverse(name) + page, {"post": "yes"}).status_code in (
                404,
                405,
            )
        selection = {"action": "delete_selected", "_selected_action": pk, "post": "yes"}
        admin_client.post(reverse(name), selection)
    assert [list(model.objects.values()) for model in (Study, Participant, Judgement)] == before


def test_no_page_shows_a_token_or_lets_one_be_guessed(admin_client, study):
    person = take_part(study)
    for page in pages_to_view(study, person):
        assert person.token.encode() not in admin_client.get(page).content
    lookups = "participants__token__gt", "token__startswith", "trial__participant__token"
    for name, lookup in zip(LISTS, lookups, strict=True):
        assert admin_client.get(reverse(name), {lookup: "a"}).status_code == 400


def test_migrating_again_leaves_an_edited_group_alone():
    Group.objects.get(name="Study viewers").permissions.clear()
    call_command("migrate", verbosity=0)
    assert not Group.objects.get(name="Study viewers").permissions.exists()


@pytest.mark.slow
def test_the_admin_loads_no_heavy_library(pytestconfig):
    script = (
        "import django, sys; django.setup(); import survey.admin; "
        "print({'numpy', 'pretty_midi', 'openpyxl'} & set(sys.modules))"
    )
    output = subprocess.check_output([sys.executable, "-c", script], cwd=pytestconfig.rootpath)
    assert output.strip() == b"set()"
