"""After an erasure, no file of the data folder holds the participant."""

import re
import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from survey.models import Participant
from tests.servers import manage, serving, wait_until
from tests.studies import make_study
from tests.survey.admin_fixtures import take_part
from tests.visitors import WebVisitor

pytestmark = pytest.mark.usefixtures("database_for_commands")
ID, WORDS = "5f3c9a77e1b2recruit", "I am the only bassoonist in Tromso"
QUESTION = {"name": "about", "label": "About you"}


def holders(folder, *secrets):
    files = {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    found = (path for path, data in files.items() if any(each.encode() in data for each in secrets))
    return sorted(path.name for path in found)


@pytest.fixture
def site(tmp_path):
    """A data folder with its own SQLite file and two finished visits."""
    study = make_study(questions=[QUESTION], min_seconds=0)
    take_part(study, recruiter_id=ID)
    Participant.objects.update(exclusion_reason=WORDS)
    take_part(study)
    manage("backup", tmp_path / "site")
    return {"CHORDJURY_HOME": tmp_path / "site", "DATABASE_URL": ""}


def withdraw(server, person):
    page = WebVisitor().post(f"{server.url}{person.visit_path()}withdraw/", {})
    assert "Your answers are erased" in page.text
    return page


def test_with_a_server_running_and_a_report_and_copies_kept(site, tmp_path):
    folder, person = site["CHORDJURY_HOME"], Participant.objects.get(recruiter_id=ID)
    manage("run_study_analysis", "pilot", **site)
    (copies := folder / "before-upgrade").mkdir()
    shutil.copy(folder / "chordjury.sqlite3", copies / "with.sqlite3")
    shutil.copy(folder / "chordjury.sqlite3", copies / "without.sqlite3")
    with closing(sqlite3.connect(copies / "without.sqlite3")) as earlier:
        earlier.executescript("DELETE FROM survey_participant; VACUUM")

    with serving(tmp_path, **site) as server:
        newcomer = WebVisitor()
        newcomer.reach("questions", f"{server.url}/s/pilot/")
        (field,) = set(re.findall(r'name="(\w*about)"', newcomer.page.text))
        address = newcomer.submit(**{field: "A newcomer's free text"}).url
        assert holders(folder, "newcomer's free text") == ["chordjury.sqlite3-wal"]
        newcomer.post(f"{address}withdraw/", {})
        assert holders(folder, "newcomer's free text", address.split("/")[-2]) == []
        assert holders(folder, ID) == ["chordjury.sqlite3", "with.sqlite3"]

        assert "Traces" not in withdraw(server, person).text
        assert holders(folder, ID, WORDS, person.token, person.code) == []
        WebVisitor().reach("thanks", f"{server.url}/s/pilot/")
    assert [path.name for path in copies.iterdir()] == ["without.sqlite3"]
    assert (folder / "reports" / "pilot" / "report.html").exists()


def test_a_long_read_delays_it_without_holding_up_answers_even_across_a_kill(site, tmp_path):
    folder, person = site["CHORDJURY_HOME"], Participant.objects.get(recruiter_id=ID)
    with serving(tmp_path, **site) as server:
        visitor = WebVisitor()
        visitor.reach("trial-1", f"{server.url}/s/pilot/")
        with closing(sqlite3.connect(folder / "chordjury.sqlite3")) as export:
            export.execute("BEGIN")
            export.execute("SELECT * FROM survey_participant").fetchall()
            with ThreadPoolExecutor(1) as pool:
                pool.submit(withdraw, server, person)
                wait_until(lambda: any(folder.glob(".erasure-*")))
                visitor.go_to("thanks")
                server.kill()
            export.rollback()
            export.execute("SELECT 1 FROM survey_study").fetchall()
            assert any(folder.glob(".erasure-*"))
            with serving(tmp_path, **site):
                assert holders(folder, ID, WORDS) == []
                assert not any(folder.glob(".erasure-*"))


def test_old_bytes_in_the_unused_part_of_a_page_go_too(site):
    """SQLite leaves a few such rows when it moves them. Here one is left on purpose."""
    folder = site["CHORDJURY_HOME"]
    with closing(sqlite3.connect(folder / "chordjury.sqlite3")) as database:
        database.executescript(
            "PRAGMA secure_delete=OFF;"
            f"CREATE TABLE moved AS SELECT hex(zeroblob(99)) || '{ID}' AS id;"
            "DELETE FROM moved WHERE id IS NOT NULL"
        )
    erase = "from survey.assignment.enrolment import erase; "
    manage("shell", "-c", f"{erase}erase(Participant.objects.get(recruiter_id='{ID}'))", **site)
    assert holders(folder, ID) == []
