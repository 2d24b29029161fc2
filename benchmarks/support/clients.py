"""Clients that answer trials on loopback, written bare to leave the cores to the server."""

import asyncio
import time
from collections.abc import Iterator, Sequence
from urllib.parse import urlencode, urlsplit

from survey.studyfile.criteria import PAPER_CRITERIA

MOST_SECONDS = 300
TRIALS = 3
LAST_CHUNK = b"0\r\n\r\n"
FORM = urlencode(
    {f"winner_{each.name}": "a" for each in PAPER_CRITERIA if each.ranked}
    | {f"rating_{side}_{each.name}": 3 for each in PAPER_CRITERIA if each.rated for side in "ab"}
    | {f"{what}_{clip}": 2 for what in ("seconds", "plays") for clip in ("melody", "a", "b")}
)


def answer_all(port: int, first_pages: Sequence[str], clients: int) -> list[float]:
    """Each participant posts three trials and gets each next page. Returns the seconds of each."""

    async def run() -> list[float]:
        waiting = iter(first_pages)
        async with asyncio.timeout(MOST_SECONDS):
            each = await asyncio.gather(*(_client(port, waiting) for _ in range(clients)))
        return [latency for latencies in each for latency in latencies]

    return asyncio.run(run())


async def _client(port: int, waiting: Iterator[str]) -> list[float]:
    reader, writer = await asyncio.open_connection("127.0.0.1", port)

    async def request(method: str, path: str, body: str = "") -> str | None:
        """The place that the answer redirects to. A post that is not accepted is an error."""
        writer.write(
            f"{method} {path} HTTP/1.1\r\nHost: 127.0.0.1:{port}\r\nContent-Length: {len(body)}\r\n"
            f"Content-Type: application/x-www-form-urlencoded\r\n\r\n{body}".encode()
        )
        status, *lines = (await reader.readuntil(b"\r\n\r\n")).decode().strip().split("\r\n")
        headers = {name.lower(): value for name, value in (line.split(": ", 1) for line in lines)}
        if "content-length" in headers:
            await reader.readexactly(int(headers["content-length"]))
        else:
            await reader.readuntil(LAST_CHUNK)
        if status.split()[1] not in (("302", "303") if body else ("200", "302")):
            raise RuntimeError(f"{method} {path}: {status}")
        return urlsplit(headers["location"]).path if "location" in headers else None

    latencies = []
    for path in waiting:
        for trial in range(1, TRIALS + 1):
            start = time.perf_counter()
            following = await request("POST", path, f"step=trial-{trial}&{FORM}")
            while following:
                path, following = following, await request("GET", following)
            latencies.append(time.perf_counter() - start)
    writer.close()
    return latencies
