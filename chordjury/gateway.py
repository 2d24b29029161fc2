"""The ASGI application. It waits for slow clients on the event loop, not in a thread.

Django's own ASGI handler has no timeout, stores a stranger's upload before it refuses it, and opens
a database connection for every request. So this takes only its request from there.
"""

import asyncio
import io
import logging
from collections.abc import AsyncIterator, Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from typing import IO, Any

from django.conf import settings
from django.core import signals
from django.core.exceptions import TooManyFieldsSent
from django.core.handlers.asgi import ASGIRequest
from django.core.handlers.base import BaseHandler
from django.db import close_old_connections, connection
from django.http import HttpResponse, HttpResponseBase
from django.urls import reverse, set_script_prefix

from chordjury.middleware import takes_uploads

logger = logging.getLogger(__name__)

Message = dict[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]

# For a form's whole body, and for each piece of an upload or a download.
TIMEOUT_SECONDS = 60
# Separate pools, so that neither a long export nor a slow upload blocks a listener.
LISTENER_THREADS, ADMIN_THREADS, UPLOAD_THREADS = 4, 4, 16


class Gateway(BaseHandler):
    """An ASGI application that runs the site in three pools of threads."""

    def __init__(self) -> None:
        self.load_middleware()
        reverse("admin:index")  # loads the routes, which the first visitors need not wait for
        self.listeners, self.admins, self.uploads = map(
            ThreadPoolExecutor, (LISTENER_THREADS, ADMIN_THREADS, UPLOAD_THREADS)
        )

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        # Some proxies strip the path prefix and some pass it on.
        prefix, path = settings.FORCE_SCRIPT_NAME or "", scope["path"]
        if f"{path}/".startswith(f"{prefix}/"):
            path = path.removeprefix(prefix) or "/"
        scope, loop = scope | {"path": prefix + path}, asyncio.get_running_loop()
        headers = dict(scope["headers"])
        if b"transfer-encoding" in headers:
            await _deliver(_length_required(), send)
            return
        length = int(headers.get(b"content-length", 0))
        chunks = _body_chunks(receive, length)
        pool = self.admins if path.startswith("/admin/") else self.listeners
        body: IO[bytes] = io.BytesIO()
        try:
            if length and pool is self.admins and takes_uploads(path):
                pool, body = self.uploads, io.BufferedReader(UploadStream(chunks, loop))
            elif length <= settings.DATA_UPLOAD_MAX_MEMORY_SIZE:  # or else it is refused unread
                async with asyncio.timeout(TIMEOUT_SECONDS):
                    body = io.BytesIO(b"".join([chunk async for chunk in chunks]))
        except OSError:  # half a form must never be saved
            response: HttpResponseBase = _incomplete()
        else:
            is_kept = pool is self.listeners
            response = await loop.run_in_executor(pool, self._respond, scope, body, is_kept)
        await _deliver(response, send)

    def _respond(self, scope: Message, body: IO[bytes], keep_connection: bool) -> HttpResponseBase:
        set_script_prefix(settings.FORCE_SCRIPT_NAME or "/")
        try:
            request = ASGIRequest(scope, body)
            request.GET  # noqa: B018  # the error pages read it too
        except (ValueError, TooManyFieldsSent):  # in the query or the content type
            return HttpResponse(status=400)
        signals.request_started.send(sender=type(self), scope=scope)
        try:
            return self.get_response(request)
        finally:
            if keep_connection:
                close_old_connections()
            else:
                connection.close()


class UploadStream(io.RawIOBase):
    """A body that is read only as far as its view asks. One that breaks off raises OSError."""

    def __init__(self, chunks: AsyncIterator[bytes], loop: asyncio.AbstractEventLoop) -> None:
        self.chunks, self.loop, self.unread = chunks, loop, io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if count := self.unread.readinto(buffer):
            return count
        if not connection.in_atomic_block:
            connection.close()  # do not hold a connection while waiting for the client
        self.unread = io.BytesIO(asyncio.run_coroutine_threadsafe(self._next(), self.loop).result())
        return self.unread.readinto(buffer)

    async def _next(self) -> bytes:
        async with asyncio.timeout(TIMEOUT_SECONDS):
            return await anext(self.chunks, b"")


async def _body_chunks(receive: Receive, length: int) -> AsyncIterator[bytes]:
    """Granian reports a broken body as its end, so only the stated length tells a whole one."""
    while length > 0:
        message = await receive()
        if chunk := message.get("body", b""):
            length -= len(chunk)
            yield chunk
        if length > 0 and not message.get("more_body"):
            raise ConnectionError("The request broke off.")


def _incomplete() -> HttpResponse:
    text = "This did not arrive whole, so nothing was saved from it. Go back and send it again."
    return HttpResponse(text, "text/plain", 408, headers={"Connection": "close"})


def _length_required() -> HttpResponse:
    text = "Nothing was saved from this, since it came in chunks. It needs a Content-Length."
    logger.error("Refused a chunked request. A proxy must pass Content-Length on.")
    return HttpResponse(text, "text/plain", 411, headers={"Connection": "close"})


async def _deliver(response: HttpResponseBase, send: Send) -> None:
    headers = [*response.items()]
    headers += [("Set-Cookie", cookie.OutputString()) for cookie in response.cookies.values()]
    encoded = [(name.encode("ascii"), value.encode("latin-1")) for name, value in headers]
    try:
        await send(
            {"type": "http.response.start", "status": response.status_code, "headers": encoded}
        )
        if isinstance(response, HttpResponse):
            await send({"type": "http.response.body", "body": response.content})
            return
        for chunk in response:  # always of a file on this disk
            async with asyncio.timeout(TIMEOUT_SECONDS):
                await send({"type": "http.response.body", "body": chunk, "more_body": True})
        await send({"type": "http.response.body"})
    except TimeoutError:
        pass  # the client has stopped reading
    finally:
        response.close()
