import shutil
import sqlite3
from contextlib import closing

import pytest
from django.contrib.auth.models import User

from tests.servers import ROOT, manage
from tests.survey.admin_fixtures import client_of
from tests.survey.test_admin_dashboard import press, url

pytestmark = pytest.mark.django_db


def test_an_entry_outlives_its_user_and_names_the_time_zone(admin_client, study):
    press(client_of("Study managers"), study, "paused")
    colleague = User.objects.get(username="Study managers")
    admin_client.post(f"/admin/auth/user/{colleague.pk}/delete/", {"post": "yes"})
    assert not User.objects.filter(pk=colleague.pk)
    page = admin_client.get(url("history", study)).text
    assert all(words in page for words in ("Study managers", "Set to paused.", "When (UTC)"))


def test_a_long_history_has_pages_with_the_newest_first(admin_client, study):
    for number in range(101):
        study.history.create(username="admin", deed=f"Deed {number}.")
    newest, oldest = (admin_client.get(url("history", study), {"p": p}).text for p in (1, 2))
    assert ("Deed 100." in newest, "Deed 0." in newest, "Deed 0." in oldest) == (True, False, True)


@pytest.mark.slow
def test_the_history_of_the_first_release_is_kept(tmp_path):
    def run(*statements):
        with closing(sqlite3.connect(tmp_path / "chordjury.sqlite3")) as database, database:
            return [database.execute(statement).fetchall() for statement in statements][-1]

    shutil.unpack_archive(ROOT / "tests" / "releases" / "1.0.0.zip", tmp_path)
    run(
        "INSERT INTO auth_user (id, username, password, is_superuser, is_staff, is_active, "
        "first_name, last_name, email, date_joined) "
        "VALUES (99, 'colleague', '', 0, 1, 1, '', '', '', '2026-01-01')",
        "INSERT INTO django_admin_log (user_id, content_type_id, object_id, object_repr, "
        "action_flag, change_message, action_time) "
        "SELECT 99, t.id, s.id, s.slug, 2, 'Set to open.', '2026-01-02 03:04:05' "
        "FROM survey_study s, django_content_type t WHERE t.model = 'study'",
    )
    manage("migrate", CHORDJURY_HOME=tmp_path)
    kept = run("SELECT username, deed, at FROM survey_historyentry")
    assert ("colleague", "Set to open.", "2026-01-02 03:04:05") in kept
