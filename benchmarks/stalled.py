"""The waits of 20 listeners, with and without 200 requests that stall as on a failing network.

A wait is a posted trial and the page that follows it. The listeners never pause.
"""

import asyncio
import statistics
from collections.abc import Iterator
from contextlib import AsyncExitStack
from itertools import islice
from operator import truediv

from benchmarks.support.clients import FORM, TRIALS, Client, answering
from benchmarks.support.measure import report, spread
from benchmarks.support.sites import Site, site_options, sites

LISTENERS, VISITS, STALLED = 20, 40, 200
# Less than the time after which the server gives up on a body, so that they stall throughout.
MOST_SECONDS = 15
AS_WITHOUT = 1.2
# How much of its body each stalled request sends.
BODIES = {"none stalled": None, "no body": 0, "half a body": len(FORM) // 2}


async def _waits(port: int, pages: list[str], target: str, sent: int | None) -> list[float]:
    async with AsyncExitStack() as connections:
        for _ in range(0 if sent is None else STALLED):
            stalled = await connections.enter_async_context(Client(port))
            stalled.send("POST", target, FORM, only=sent)
        await asyncio.sleep(0.3)  # so that the server has them all
        return await asyncio.wait_for(answering(port, pages, LISTENERS), MOST_SECONDS)


def _round(port: int, pages: Iterator[str], target: str) -> list[list[float]]:
    return [
        asyncio.run(_waits(port, list(islice(pages, VISITS)), target, sent))
        for sent in BODIES.values()
    ]


def _beside_stalled(site: Site, workers: int, runs: int) -> None:
    slug, visits = f"stalled-{workers}", (1 + runs) * len(BODIES) * VISITS
    name = (
        f"{LISTENERS} listeners beside {STALLED} stalled requests, {site.name}, {workers} workers"
    )
    site.call("studies", keys=[{"slug": slug, "melodies": 100}])
    pages = iter(site.call("first_pages", slug=slug, participants=1 + visits))
    target = next(pages)
    with site.serving(workers) as server:
        try:
            _warming_up, *rounds = [_round(server.port, pages, target) for _ in range(1 + runs)]
        except TimeoutError:
            report(name, f"not answered in {MOST_SECONDS} s", "as without them", False)
            return
    if site.call("stored", slugs=[slug])["answered"] != visits * TRIALS:
        raise SystemExit("Not every answer was stored.")
    medians = [[1000 * statistics.median(waits) for waits in each] for each in rounds]
    longest = [[1000 * max(waits) for waits in each] for each in rounds]
    without = [each[0] for each in medians]
    report(name, "")
    for number, body in enumerate(BODIES):
        typical, worst = ([each[number] for each in rows] for rows in (medians, longest))
        report(f"  {body}", f"median {spread(typical, ' ms')}, worst {spread(worst, ' ms')}")
        if number:
            ratios = list(map(truediv, typical, without))
            met = statistics.median(ratios) <= AS_WITHOUT
            report("    against none", spread(ratios, "x"), f"about 1x, at most {AS_WITHOUT}x", met)


def main() -> None:
    options = site_options(__doc__, runs=4).parse_args()
    for site in sites(options):
        for workers in options.workers:
            _beside_stalled(site, workers, options.runs)


if __name__ == "__main__":
    main()
