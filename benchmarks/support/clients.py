"""Clients on loopback, written bare to leave the cores to the server."""

import asyncio
import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self
from urllib.parse import urlencode, urlsplit

from survey.criteria import PAPER_CRITERIA

MOST_SECONDS = 300
TRIALS = 3
LAST_CHUNK = b"0\r\n\r\n"
FORM = urlencode(
    {f"winner_{each.name}": "a" for each in PAPER_CRITERIA if each.ranked}
    | {f"rating_{side}_{each.name}": 3 for each in PAPER_CRITERIA if each.rated for side in "ab"}
    | {f"{what}_{clip}": 2 for what in ("seconds", "plays") for clip in ("melody", "a", "b")}
)


class RefusedError(Exception):
    """The server answered with another status than that of success."""


class Reply(NamedTuple):
    location: str  # the path that it redirects to
    body: bytes


class Client:
    """One connection, which is kept open. `address` is the browser's, as a proxy would tell it."""

    def __init__(self, port: int, address: str = "") -> None:
        self.port = port
        self.forwarded = f"X-Forwarded-For: {address}\r\n" if address else ""

    async def __aenter__(self) -> Self:
        self.reader, self.writer = await asyncio.open_connection("127.0.0.1", self.port)
        return self

    async def __aexit__(self, *exception: object) -> None:
        self.writer.close()

    def send(self, method: str, path: str, body: str = "", only: int | None = None) -> None:
        """With `only`, the body breaks off after so many bytes."""
        self.writer.write(
            f"{method} {path} HTTP/1.1\r\nHost: 127.0.0.1:{self.port}\r\n{self.forwarded}"
            f"Content-Length: {len(body)}\r\n"
            f"Content-Type: application/x-www-form-urlencoded\r\n\r\n{body[:only]}".encode()
        )

    async def request(self, method: str, path: str, body: str = "") -> Reply:
        """A post that is not accepted is an error."""
        self.send(method, path, body)
        first, *lines = (await self.reader.readuntil(b"\r\n\r\n")).decode().strip().split("\r\n")
        headers = {name.lower(): value for name, value in (line.split(": ", 1) for line in lines)}
        if "content-length" in headers:
            content = await self.reader.readexactly(int(headers["content-length"]))
        else:
            content = await self.reader.readuntil(LAST_CHUNK)
        if (status := int(first.split()[1])) not in ((302, 303) if body else (200, 302)):
            raise RefusedError(f"{method}: {status}")
        return Reply(urlsplit(headers.get("location", "")).path, content)


def answer_all(port: int, first_pages: Sequence[str], clients: int) -> list[float]:
    """Each participant posts three trials and gets each next page. Returns the seconds of each."""
    return asyncio.run(asyncio.wait_for(answering(port, first_pages, clients), MOST_SECONDS))


async def answering(port: int, first_pages: Sequence[str], clients: int) -> list[float]:
    waiting = iter(first_pages)
    each = await asyncio.gather(*(_answer(port, waiting) for _ in range(clients)))
    return [latency for latencies in each for latency in latencies]


async def _answer(port: int, waiting: Iterator[str]) -> list[float]:
    latencies = []
    async with Client(port) as client:
        for path in waiting:
            for trial in range(1, TRIALS + 1):
                start = time.perf_counter()
                reply = await client.request("POST", path, f"step=trial-{trial}&{FORM}")
                while reply.location:
                    path, reply = reply.location, await client.request("GET", reply.location)
                latencies.append(time.perf_counter() - start)
    return latencies
