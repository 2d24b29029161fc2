"""Where a web worker begins.

On macOS and Windows it is a new Python, which imports this before Django is set up.
So nothing here may import a model.
"""

import pkgutil
from queue import LifoQueue
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.db import DEFAULT_DB_ALIAS, connections

from harmonizers.io.parallel import end_with_parent

# More than one, so that a slow upload or a long export holds nobody else up.
THREADS = 4


def start(target: str) -> WSGIApplication:
    end_with_parent()  # or it would keep the port from the next server
    return with_shared_connections(pkgutil.resolve_name(target))


def with_shared_connections(application: WSGIApplication) -> WSGIApplication:
    """Lend each request one of THREADS database connections.

    Django would open one for every thread, and leave it open when the server retires that thread.
    """
    idle: LifoQueue[Any] = LifoQueue()
    for _ in range(THREADS):
        connection = connections.create_connection(DEFAULT_DB_ALIAS)
        connection.inc_thread_sharing()
        idle.put(connection)

    def respond(environ: WSGIEnvironment, start_response: StartResponse) -> Any:
        connections[DEFAULT_DB_ALIAS] = lent = idle.get()
        try:
            return application(environ, start_response)
        finally:
            del connections[DEFAULT_DB_ALIAS]
            idle.put(lent)

    return respond
