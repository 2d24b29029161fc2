"""Staff are told why a page is not there for them, in a page of the admin."""

import re
import uuid

import pytest

from survey import rights
from survey.models import Role, Study
from tests.queue import finish_jobs
from tests.survey.admin_fixtures import client_of
from tests.survey.test_admin_dashboard import url
from tests.survey.test_every_route import colleague

pytestmark = pytest.mark.django_db


def refusal(response):
    reason = re.search(r'<p id="reason">(.*?)</p>', response.text)
    return response.status_code, reason[1] if reason else response.text


def test_an_export_says_that_its_owner_has_lost_the_role(study):
    client = colleague(study, Role.EXPORTER)
    job = client.get(url("download", study), {"file": "participants.xlsx"}).url
    finish_jobs()
    rights.appoint(study.colleagues.get().user, study, Role.VIEWER)
    for page in job, f"{job}result/", url("download", study):
        status, reason = refusal(client.get(page))
        assert (status, reason[:28]) == (403, "This needs the role exporter")
    study.colleagues.all().delete()
    for page in job, f"{job}result/", url("live", study):
        status, reason = refusal(client.get(page))
        assert (status, reason[:30]) == (403, "You have no role in this study")


def test_a_dead_link_of_the_admin_gets_the_admins_page(study, client):
    viewer = client_of("Study viewers")
    Study.objects.update(deleting=True)
    for page in url("change", study), url("move", study), "/admin/no-such-page/":
        status, reason = refusal(viewer.get(page))
        assert status == 404 and "has been deleted, or the address is wrong" in reason
    status, reason = refusal(viewer.get(f"/admin/jobs/{uuid.uuid4()}/"))
    assert status == 404 and "Ask for it again" in reason
    assert "whole link from your invitation" in viewer.get("/s/no-such-study/").text
    assert client.get("/admin/no-such-page/").status_code == 302
