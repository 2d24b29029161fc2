"""Two servers with data folders of their own, on one PostgreSQL and one bucket."""

import io
import re
from zipfile import ZipFile

import boto3
import pytest

from tests.own_files import outputs
from tests.queue import waited_for
from tests.servers import manage, serving
from tests.survey.editor.making import zipped
from tests.visitors import WebVisitor

pytestmark = pytest.mark.slow


def test_uploads_jobs_and_results_are_shared_and_backed_up(tmp_path, empty_postgres, bucket):
    site = bucket | {"DATABASE_URL": empty_postgres, "CHORDJURY_SECRET_KEY": "k" * 50}
    login = ["--noinput", "--username", "ada", "--email", ""]
    manage("createsuperuser", *login, DJANGO_SUPERUSER_PASSWORD="for tests", **site)
    keys = {"aws_access_key_id": "test", "aws_secret_access_key": "test"}
    s3 = boto3.client("s3", "us-east-1", endpoint_url=bucket["AWS_ENDPOINT_URL"], **keys)

    def stored():
        listed = s3.list_objects_v2(Bucket="clips").get("Contents", [])
        return {each["Key"].split("/")[0] for each in listed}

    with (
        serving(tmp_path, workers=1, CHORDJURY_HOME=tmp_path / "one", **site) as one,
        serving(tmp_path, workers=1, CHORDJURY_HOME=tmp_path / "two", **site) as two,
    ):
        admin = WebVisitor()
        admin.get(f"{one.url}/admin/")
        admin.submit(username="ada", password="for tests")
        form = admin.get(f"{one.url}/admin/builder/upload/")
        files = {"zip": ("mine.zip", zipped(outputs(tmp_path / "outputs")))}
        files["study_file"] = ("mine.toml", "slug = 'mine'\nrequire_listening = false")
        job = admin.session.post(form.url, form.hidden, files=files).url
        music = waited_for(admin, job.replace(one.url, two.url))
        one.kill()  # the build has to find the upload without it
        job = admin.post(music.url.replace("music", "build"), music.hidden).url
        assert "Your study is built" in waited_for(admin, job).text
        study = re.search(r"/admin/survey/study/\d+/", admin.page.text)[0]
        admin.post(f"{two.url}{study}move/", admin.page.hidden | {"state": "open"})
        listener = WebVisitor()
        thanks = listener.reach("thanks", f"{two.url}/s/mine/")
        job = admin.get(f"{two.url}{study}download/?file=archive.zip").url
        waited_for(admin, job)
        with serving(tmp_path, workers=1, CHORDJURY_HOME=tmp_path / "one", **site) as one:
            archive = admin.session.get(f"{job}result/".replace(two.url, one.url)).content
            assert b"completed" in ZipFile(io.BytesIO(archive)).read("responses.csv")
            assert stored() == {"audio", "jobs", "uploads"}
            manage("backup", tmp_path / "backup", **site)
            listener.get(f"{thanks.url}withdraw/".replace(two.url, one.url))
            listener.submit()
            assert stored() == {"audio", "uploads"}

    assert [path.name for path in tmp_path.glob("backup/*/*/*.zip")] == ["mine.zip"]
    manage("delete_study", "mine", "--yes", **site)
    assert not stored()
    manage("restore", tmp_path / "backup", CHORDJURY_HOME=tmp_path / "three", **bucket)
    assert stored() == {"audio", "uploads"}
