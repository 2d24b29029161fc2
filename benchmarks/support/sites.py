"""Throwaway sites that `serve` runs: on either database, from this code or from release 1.1.0."""

import argparse
import json
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.support.earlier_releases import code_of, with_its_libraries
from tests.servers import ROOT, Server, command_output, free_port, wait_until, worker_ids

POSTGRES = "CHORDJURY_BENCHMARK_POSTGRES"
PEER = "1.1.0"


class Site(NamedTuple):
    name: str
    code: Path
    home: Path
    database_url: str

    @property
    def is_peer(self) -> bool:
        return self.code != ROOT

    @property
    def environment(self) -> dict[str, Any]:
        unset = dict.fromkeys(["CHORDJURY_BUCKET", "CHORDJURY_URL"], "")
        own = {"CHORDJURY_HOME": self.home, "DATABASE_URL": self.database_url}
        # With a proxy's header, each client can be another source to the throttle, as people are.
        return unset | own | {"PYTHONPATH": self.code, "CHORDJURY_PROXIES": 1}

    def call(self, function: str, **arguments: Any) -> Any:
        """Run a function of `site_setup` with the site's own code, which may be the peer's."""
        script = Path(__file__).with_name("site_setup.py")
        command = [sys.executable, script, function, json.dumps(arguments)]
        return json.loads(command_output(command, **self.environment).stdout)

    @contextmanager
    def serving(self, workers: int) -> Iterator[Server]:
        port = free_port()
        command = [sys.executable, self.code / "manage.py", "serve", "--port", port]
        log = self.home / f"serve-{port}.log"
        with Server([*command, "--workers", workers], port, log, **self.environment) as server:
            wait_until(lambda: _is_idle(server))
            yield server


def site_options(description: str | None, runs: int) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--runs", type=int, default=runs)
    parser.add_argument("--workers", type=int, nargs="+", default=[2, 8])
    parser.add_argument("--database", choices=["SQLite", "PostgreSQL"], help="both by default")
    parser.add_argument("--peer", action="store_true", help=f"run release {PEER} too")
    parser.add_argument("--beside", metavar="COMMIT", help="run the code of this commit too")
    return parser


def sites(options: argparse.Namespace) -> Iterator[Site]:
    """One after another, each with an empty database."""
    servers = {"SQLite": ""}
    if options.database != "SQLite" and (server := _durable_postgres()):
        servers["PostgreSQL"] = server
    for database, server in servers.items():
        if options.database not in (None, database):
            continue
        for release in ["", *filter(None, [options.peer and PEER, options.beside])]:
            with ExitStack() as stack:
                scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
                code = with_its_libraries(code_of(release, scratch)) if release else ROOT
                url = stack.enter_context(scratch_database(server)) if server else ""
                (scratch / "home").mkdir()
                name = f"{release} on {database}" if release else database
                yield Site(name, code, scratch / "home", url)


@contextmanager
def scratch_database(server: str) -> Iterator[str]:
    import psycopg

    name = f"benchmark_{os.getpid()}"
    with psycopg.connect(f"{server}/postgres", autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
        try:
            yield f"{server}/{name}"
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


def processor_seconds(server: Server) -> float:
    """What its workers have used so far, without a database server's. It needs Linux."""
    stats = (Path(f"/proc/{pid}/stat").read_text() for pid in worker_ids(server))
    ticks = sum(int(field) for stat in stats for field in stat.rpartition(")")[2].split()[11:13])
    return ticks / os.sysconf("SC_CLK_TCK")


def _is_idle(server: Server) -> bool:
    """The port opens with the first worker, while others are still starting."""
    before = processor_seconds(server)
    time.sleep(0.5)
    return processor_seconds(server) - before < 0.025


def _durable_postgres() -> str:
    if not (server := os.environ.get(POSTGRES, "")):
        print(f"PostgreSQL is left out. Set {POSTGRES}, as in postgresql://postgres@127.0.0.1:5432")
        return ""
    import psycopg

    with psycopg.connect(f"{server}/postgres") as admin:
        for setting in "fsync", "synchronous_commit":
            if admin.execute(f"SHOW {setting}").fetchone() == ("off",):
                raise SystemExit(f"The server in {POSTGRES} has {setting} off, which flatters it.")
    return server
