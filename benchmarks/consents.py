"""The wait for a consent: with 500 at once, and alone at the stated limits of a study.

Each client has an address and a recruiter's ID of its own, opens the form, and posts it.
For PostgreSQL, name a server with `fsync` on in CHORDJURY_BENCHMARK_POSTGRES.
"""

import asyncio
import re
import secrets
import time
from collections import Counter
from typing import Any, NamedTuple

from benchmarks.support.clients import MOST_SECONDS, Client, RefusedError
from benchmarks.support.measure import report, spread
from benchmarks.support.sites import PEER, Site, processor_seconds, site_options, sites

CROWD, WORST_WAIT = 500, 5
RECRUITED: dict[str, Any] = {"recruiter_parameter": "id", "max_participants": 1000}
FOR_THE_CROWD = RECRUITED | {"melodies": 100, "trials": 40}

ALONE, MOST_MILLISECONDS = 6, 100
SYSTEMS = [f"system-{number}" for number in range(50)]
LIMITS = RECRUITED | {"systems": SYSTEMS, "melodies": 2000, "trials": 100, "attention_check": True}
AT_THE_LIMITS: dict[str, dict[str, Any]] = {
    "pairs": {"task": "pair"},
    "8-versions": {"task": "rate", "versions": 8, "references": ["melody", "original"]},
    "1-version-with-gaps": {"task": "rate", "versions": 1},
}
# 250 melodies at four combinations of levels, with two samples, are 2,000 items.
DESIGN: dict[str, Any] = {
    "melodies": 250,
    "levels": {"mood": ["glad", "sad"], "style": ["folk", "jazz"]},
    "samples": ["1", "2"],
    "practice": 10,
    "trials": 50,
    "optional_trials": 40,
}
WITH_EVERY_KEY: dict[str, dict[str, Any]] = {
    "pairs-designed": DESIGN | AT_THE_LIMITS["pairs"],
    "8-versions-designed": DESIGN | AT_THE_LIMITS["8-versions"] | {"against": SYSTEMS[0]},
    "1-version-designed": DESIGN | {"task": "rate", "versions": 1, "shares": {SYSTEMS[0]: 0.5}},
}
# They fill the counts, and every measured consent finds stale places and silent participants.
DROPOUTS, DROPOUTS_OF_THE_PEER = 100, 5


class Wait(NamedTuple):
    """In seconds from the post."""

    accepted: float
    next_page: float


async def _consent(port: int, slug: str, everybody: asyncio.Barrier) -> Wait:
    path = f"/s/{slug}/consent/?id={secrets.token_hex(12)}"
    address = ".".join(map(str, [10, *secrets.token_bytes(3)]))
    async with Client(port, address) as client:
        try:
            form = await client.request("GET", path)
        finally:
            await everybody.wait()
        [ticket] = re.findall(r'name="ticket" value="(\w+)"', form.body.decode())
        start = time.perf_counter()
        reply = await client.request("POST", path, f"ticket={ticket}&agree=on")
        accepted = time.perf_counter() - start
        if "/v/" not in reply.location:
            raise RefusedError("POST: no visit")
        await client.request("GET", reply.location)
        return Wait(accepted, time.perf_counter() - start)


def _at_once(port: int, slug: str, people: int) -> list[Wait | BaseException]:
    async def run() -> list[Wait | BaseException]:
        everybody = asyncio.Barrier(people)
        consents = (
            asyncio.wait_for(_consent(port, slug, everybody), MOST_SECONDS) for _ in range(people)
        )
        return await asyncio.gather(*consents, return_exceptions=True)

    return asyncio.run(run())


def _crowds(site: Site, workers: int, runs: int, people: int) -> None:
    """Each run has a new study. The first run is the server's first work."""
    slugs = [f"crowd-{workers}-{run}" for run in range(runs)]
    site.call("studies", keys=[FOR_THE_CROWD | {"slug": slug} for slug in slugs])
    with site.serving(workers) as server:
        before = processor_seconds(server)
        crowds = [_at_once(server.port, slug, people) for slug in slugs]
        used = 1000 * (processor_seconds(server) - before) / (runs * people)
    refused = Counter(repr(x) for crowd in crowds for x in crowd if not isinstance(x, Wait))
    waits = [[each for each in crowd if isinstance(each, Wait)] for crowd in crowds]
    worst, worst_page = zip(*(map(max, zip(*crowd, strict=True)) for crowd in waits), strict=True)
    report(
        f"{people} consents at once, {site.name}, {workers} workers",
        f"worst wait {spread(worst, ' s')}, {refused.total()} refused",
        f"{WORST_WAIT} s and none in every run",
        max(worst) <= WORST_WAIT and not refused,
    )
    for cause, count in refused.items():
        report(f"  {cause}", str(count))
    report("  worst wait with the page that follows", spread(worst_page, " s"))
    report("  processor time for the form, the consent and that page", f"{used:.1f} ms")
    stored = site.call("stored", slugs=slugs)
    if stored["trials"] < sum(map(len, waits)) * FOR_THE_CROWD["trials"]:
        raise SystemExit("A consent was accepted whose trials are not stored.")
    kinds = ("systems", "positions", "meetings", "melodies")
    report("  worst imbalance", ", ".join(f"{kind} {stored[kind]}" for kind in kinds))


def _limits(site: Site, each_workers: list[int]) -> None:
    """A worker's first consent to a study is among those measured."""
    designs = AT_THE_LIMITS if site.is_peer else AT_THE_LIMITS | WITH_EVERY_KEY
    keys = [LIMITS | own | {"slug": slug} for slug, own in designs.items()]
    dropouts = DROPOUTS_OF_THE_PEER if site.name.startswith(PEER) else DROPOUTS
    site.call("studies", keys=keys, dropouts=dropouts)
    for workers in each_workers:
        with site.serving(workers) as server:
            for slug in designs:
                times, used = [], []
                for _ in range(ALONE):
                    before = processor_seconds(server)
                    [wait] = _at_once(server.port, slug, 1)
                    used.append(1000 * (processor_seconds(server) - before))
                    if not isinstance(wait, Wait):
                        raise wait
                    times.append(1000 * wait.accepted)
                report(
                    f"One consent at the limits, {slug}, {site.name}, {workers} workers",
                    spread(times, " ms"),
                    f"each under {MOST_MILLISECONDS} ms",
                    max(times) < MOST_MILLISECONDS,
                )
                report("  processor time with the form and the next page", spread(used, " ms"))


def main() -> None:
    parser = site_options(__doc__, runs=10)
    parser.add_argument("--only", choices=["crowd", "limits"])
    parser.add_argument("--people", type=int, default=CROWD, help="in a crowd")
    options = parser.parse_args()
    for site in sites(options):
        if options.only != "limits":
            for workers in options.workers:
                _crowds(site, workers, options.runs, options.people)
        if options.only != "crowd":
            _limits(site, options.workers)


if __name__ == "__main__":
    main()
