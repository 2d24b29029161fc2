"""A deletion that is killed at any point leaves no study to be seen, and is finished later."""

import pytest

from survey.models import Participant, Stimulus, Study
from tests.servers import manage, serving, wait_until
from tests.studies import make_study
from tests.survey.admin_fixtures import take_part
from tests.visitors import Visitor

pytestmark = pytest.mark.usefixtures("database_for_commands")
KILLED = """
import os
from survey import deletion

def track(items, description, total):
    for done, item in enumerate(items):
        if done and description == "{}":
            os._exit(9)
        yield item

deletion.track, deletion.PARTICIPANTS_AT_ONCE = track, 1
deletion.delete_study(Study.objects.get())
"""


@pytest.fixture(params=["Deleting answers", "Deleting clips"])
def half_deleted(study, request):
    take_part(study), take_part(study), take_part(study)
    address = Participant.objects.last().visit_path()
    assert manage("shell", "-c", KILLED.format(request.param), check=False).returncode == 9
    assert Stimulus.objects.exists()
    return address


def test_it_is_hidden_at_once_and_the_next_server_finishes_it(
    half_deleted, admin_client, home, tmp_path
):
    assert not Study.objects.exists()
    assert [Visitor().get(path).status for path in ("/s/pilot/", half_deleted)] == [404, 404]
    for page in ("study", "participant", "judgement"):
        assert admin_client.get(f"/admin/survey/{page}/").context["cl"].result_count == 0

    successor = make_study(systems=["human", "hmm"])
    with serving(tmp_path):
        wait_until(lambda: not Stimulus.objects.exclude(melody__study=successor))
    assert not Participant.objects.exists()
    assert {f"audio/{clip.name}" for clip in home.glob("audio/*")} == successor.audio_names()


def test_the_command_finishes_it_too(half_deleted, home):
    assert "Finished deleting" in manage("delete_study", "pilot").stdout
    assert not (Stimulus.objects.exists() or any(home.glob("audio/*")))
