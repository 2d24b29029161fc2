import os
import shutil
import subprocess
import sys
import uuid

import pytest

from tests.servers import Server, free_port
from tests.survey.admin_fixtures import database_for_commands  # noqa: F401


@pytest.fixture
def empty_postgres():
    """The address of a new PostgreSQL database."""
    if not (server := os.environ.get("CHORDJURY_TEST_POSTGRES")):
        pytest.skip("CHORDJURY_TEST_POSTGRES does not name a PostgreSQL server")
    import psycopg

    name = f"scratch_{uuid.uuid4().hex[:8]}"
    with psycopg.connect(f"{server}/postgres", autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
        yield f"{server}/{name}"
        admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def small_disk(tmp_path, pytestconfig):
    """A folder that is a disk of 8 MB."""
    is_root = sys.platform == "linux" and os.geteuid() == 0
    if not (is_root or pytestconfig.option.fail_on_skip) or not shutil.which("mount"):
        pytest.skip("Mounting a small disk needs Linux and root")
    as_root = [] if is_root else ["sudo"]
    (folder := tmp_path / "disk").mkdir()
    subprocess.run([*as_root, "mount", "-t", "tmpfs", "-o", "size=8m", "tmpfs", folder], check=True)
    yield folder
    subprocess.run([*as_root, "umount", "--lazy", folder], check=True)


def bucket_settings(port):
    """With keys given, boto3 looks for none elsewhere."""
    return {
        "AWS_ACCESS_KEY_ID": "test",
        "AWS_SECRET_ACCESS_KEY": "test",
        "CHORDJURY_BUCKET": "clips",
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{port}",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "NO_PROXY": "127.0.0.1",
    }


@pytest.fixture
def bucket(tmp_path):
    """The environment that selects an empty bucket on a local S3 server."""
    import boto3

    port = free_port()
    command = [sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", port]
    with Server(command, port, tmp_path / "moto.log") as moto:
        keys = {"aws_access_key_id": "test", "aws_secret_access_key": "test"}
        boto3.client("s3", "us-east-1", endpoint_url=moto.url, **keys).create_bucket(Bucket="clips")
        yield bucket_settings(port)
