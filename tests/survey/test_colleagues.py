import html
import logging
import os
import re
import sqlite3
from contextlib import closing
from datetime import datetime, timedelta

import pytest
from django.contrib.auth.models import Permission, User
from django.contrib.auth.tokens import default_token_generator
from django.test import Client
from django.urls import reverse

from chordjury.logs import DiscreetFormatter
from survey import rights
from survey.models import Participant, Role
from tests.servers import manage
from tests.studies import make_study
from tests.survey.admin_fixtures import client_of, database_for_commands, staff, take_part  # noqa: F401
from tests.survey.editor.making import FormValues
from tests.survey.test_admin_dashboard import url
from tests.survey.test_every_route import colleague

pytestmark = pytest.mark.django_db
NEW_PASSWORD = {"new_password1": "a long new phrase", "new_password2": "a long new phrase"}


def share(client, study, username, role, **more):
    return client.post(
        url("share", study), {"username": username, "role": role} | more, follow=True
    )


def roles(study):
    return dict(study.colleagues.values_list("user__username", "role"))


def link_on(response):
    return html.unescape(re.search(r'id="link"[^>]* value="([^"]+)"', response.text)[1])


def client_with(*codenames):
    user, client = staff(""), Client()
    user.user_permissions.set(Permission.objects.filter(codename__in=codenames))
    client.force_login(user)
    return client


def test_a_manager_adds_changes_and_removes_a_colleague(study):
    client, mei = colleague(study, Role.MANAGER), User.objects.create_user("mei", is_staff=True)
    assert "mei" not in client.get(url("change", study)).text
    for role in Role.values:
        assert 'value="mei"' in share(client, study, " mei ", role).text
        assert roles(study)["mei"] == role
    share(client, study, "mei", "remove")
    assert not rights.may(mei, rights.VIEW, study)
    assert study.history.last().deed == "Removed mei from the colleagues."


def test_a_manager_learns_nothing_of_accounts_that_cannot_be_added(study):
    client = colleague(study, Role.MANAGER)
    User.objects.create_user("outsider")
    User.objects.create_user("retired", is_staff=True, is_active=False)
    for name in "outsider", "retired", "nobody":
        page = share(client, study, name, "viewer", new_account="on").text
        assert f"No staff account is called &#x27;{name}&#x27;" in page
    for name in "", "x" * 200, "a\0b":
        assert "Give a username and a role" in share(client, study, name, "viewer").text
    assert (list(roles(study)), User.objects.filter(is_staff=True).count()) == (["manager"], 2)


def test_nobody_raises_their_own_rights_or_gives_more_than_they_have(study):
    client = client_with("view_study", "change_study")
    User.objects.create_user("friend", is_staff=True)
    assert "Only another manager" in share(client, study, "no group", "manager").text
    assert "more than your own" in share(client, study, "friend", "exporter").text
    share(client, study, "friend", "viewer")
    assert roles(study) == {"friend": "viewer"}


def test_recruiter_ids_are_shown_and_searched_only_where_the_role_allows(study):
    other, client = make_study(slug="other"), colleague(study, Role.VIEWER)
    rights.appoint(User.objects.get(), other, Role.EXPORTER)
    here, there = (take_part(each, recruiter_id="ID-7") for each in (study, other))
    found = client.get(reverse("admin:survey_participant_changelist"), {"q": "id-7"})
    assert list(found.context["cl"].result_list) == [there]
    assert ["ID-7" in client.get(url("change", each)).text for each in (here, there)] == [0, 1]
    assert "Colleagues" not in client.get(url("change", other)).text


def test_a_key_too_large_for_the_database_is_not_found(admin_client):
    for page in "study/%d/change/", "participant/%d/change/", "study/stimulus/%d.flac":
        assert admin_client.get("/admin/survey/" + page % 10**30).status_code == 404


def test_who_may_make_a_study(study):
    groups = ["Study viewers", "Study exporters", "Study managers", "Study makers"]
    users = [staff(group) for group in groups]
    assert list(map(rights.may_create, users)) == [False, False, True, True]
    assert not rights.studies_of(users[-1])


@pytest.mark.usefixtures("database_for_commands")
def test_colleagues_survive_a_backup_and_its_restoring(study, tmp_path):
    colleague(study, Role.EXPORTER)
    manage("backup", tmp_path / "backup", DATABASE_URL=os.environ["DATABASE_URL"])
    manage("restore", tmp_path / "backup", CHORDJURY_HOME=tmp_path / "new", DATABASE_URL="")
    with closing(sqlite3.connect(tmp_path / "new" / "chordjury.sqlite3")) as database:
        query = "SELECT username, role FROM survey_colleague JOIN auth_user u ON u.id = user_id"
        assert database.execute(query).fetchall() == [("exporter", "exporter")]


def test_a_new_colleague_sets_a_password_by_a_link_that_works_once(admin_client, study):
    link = link_on(share(admin_client, study, "mei", "viewer", new_account="on"))
    assert link.split("/")[-2] not in str(admin_client.cookies) + str([*study.history.values()])
    mei = Client()
    form = mei.get(link, follow=True)
    assert 'value="mei"' in form.text
    address = form.redirect_chain[-1][0]
    assert "too short" in mei.post(address, dict.fromkeys(NEW_PASSWORD, "abc")).text
    assert mei.post(address, NEW_PASSWORD).url == reverse("admin:login")
    mei.post(reverse("admin:login"), {"username": "mei", "password": "a long new phrase"})
    assert mei.get(url("change", study)).status_code == 200
    assert "This link has been used" in Client().get(link, follow=True).text
    assert "already" in share(admin_client, study, "Mei", "viewer", new_account="on").text
    assert "valid username" in share(admin_client, study, "a b", "viewer", new_account="on").text


def test_only_a_superuser_makes_a_link_and_it_runs_out(admin_client, monkeypatch):
    user = User.objects.create_user("mei", is_staff=True)
    maker = reverse("admin:password_link", args=[user.pk])
    assert maker in admin_client.get(reverse("admin:auth_user_change", args=[user.pk])).text
    for client in client_of("Study managers"), client_with("change_user"):
        assert client.post(maker).status_code == 403
    link = link_on(admin_client.post(maker))
    later = datetime.now() + timedelta(days=3, minutes=1)
    monkeypatch.setattr(default_token_generator, "_now", lambda: later)
    assert "has run out" in Client().get(link, follow=True).text


def test_no_log_holds_a_link_or_most_of_one(admin_client, admin_user, caplog):
    link = link_on(admin_client.post(reverse("admin:password_link", args=[admin_user.pk])))
    with caplog.at_level(logging.INFO):
        Client().get(link)
        Client().get(link[:-2])
    lines = "\n".join(map(DiscreetFormatter().format, caplog.records))
    assert "/invited/" in lines and link[-25:-5] not in lines


def test_history_lists_an_anonymous_export(study):
    colleague(study, Role.EXPORTER).get(url("download", study), {"file": "responses.csv"})
    entry = study.history.get()
    assert (entry.username, entry.deed) == ("exporter", "Downloaded pilot-responses.csv.")


def test_those_who_failed_a_check_are_excluded_together_and_included_again(admin_client):
    study, other = make_study(attention_check=True), make_study(slug="other")
    people = [*(take_part(study) for _ in range(4)), take_part(other)]
    Participant.objects.update(attention_passed=False)
    Participant.objects.filter(pk=people[0].pk).update(attention_passed=True)
    admin_client.post(url("exclude", people[1]), {"reason": "A bot"})
    page = reverse("admin:survey_study_failed", args=[study.pk, "attention"])
    assert page in admin_client.get(url("live", study)).text
    assert "Exclude 2 participants" in admin_client.get(page).text

    def after(action):
        admin_client.post(page, {"action": action})
        return list(Participant.objects.order_by("pk").values_list("exclusion_reason", flat=True))

    failed = "Failed the attention trial."
    assert after("exclude") == after("exclude") == ["", "A bot", failed, failed, ""]
    assert study.participants.filter(holds_place=True).count() == 1
    assert study.history.last().deed.startswith("Excluded 2 real participants who failed the att")
    assert after("include") == ["", "A bot", "", "", ""]
    assert study.participants.filter(holds_place=True).count() == 3


def test_adding_a_colleague_again_changes_no_role_in_silence(study):
    client = colleague(study, Role.MANAGER)
    colleague(study, Role.EXPORTER)
    form = client.get(url("change", study)).text.split('aria-label="Add a colleague"')[1]
    sent = FormValues(form).values | {"username": "exporter"}
    page = client.post(url("share", study), sent, follow=True).text
    assert roles(study)["exporter"] == "exporter"
    assert "exporter has the role exporter already" in page
    said = "Changed the role of exporter from exporter to viewer."
    assert said in share(client, study, "exporter", "viewer", shown_role="exporter").text
    assert study.history.last().deed == said
    share(client, study, "exporter", "remove")
    assert (
        "has been removed" in share(client, study, "exporter", "manager", shown_role="viewer").text
    )
    assert list(roles(study)) == ["manager"]


def test_history_lists_a_download_of_the_study_file_and_a_password_link(study, admin_client):
    colleague(study, Role.EXPORTER).get(reverse("editor:study_file", args=[study.pk]))
    admin_client.post(reverse("admin:password_link", args=[study.colleagues.get().user_id]))
    assert list(study.history.order_by("pk").values_list("username", "deed")) == [
        ("exporter", "Downloaded pilot.toml."),
        ("admin", "Made a password link for exporter."),
    ]
