"""Upgrading a database of 1.0.0 with 20,000 participants, beside exporting its answers.

It runs on SQLite, and also on the PostgreSQL server in CHORDJURY_TEST_POSTGRES if there is one.
"""

import os
import tempfile
from pathlib import Path

from benchmarks.support.measure import report, seconds
from benchmarks.support.sites import scratch_database
from tests.releases import first_release
from tests.releases.on_postgres import move_to_postgres
from tests.servers import manage

COMPLETED = 20_000


def _upgrade(name: str, url: str = "") -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(CHORDJURY_HOME=folder, DATABASE_URL=url)
        database = first_release.unpack(Path(folder))
        first_release.multiply(database, COMPLETED)
        if url:
            move_to_postgres(database, url)
        upgrading = seconds(lambda: manage("migrate"))
        out = Path(folder, "responses.csv")
        exporting = seconds(lambda: manage("export_responses", "kept", "--simulated", "--out", out))
        rows = len(out.read_bytes().splitlines()) - 1
    figure = f"{upgrading:.1f} s, {upgrading / exporting:.2f}x the export of its {rows:,} answers"
    report(f"Upgrading {COMPLETED:,} completed participants on {name}", figure)


def main() -> None:
    _upgrade("SQLite")
    if server := os.environ.get("CHORDJURY_TEST_POSTGRES"):
        with scratch_database(server) as url:
            _upgrade("PostgreSQL", url)


if __name__ == "__main__":
    main()
