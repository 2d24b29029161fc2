"""An empty database in memory, which stands in for the real one for a while."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.apps import apps
from django.db import DEFAULT_DB_ALIAS, connections
from django.db.backends.sqlite3.base import DatabaseWrapper


@contextmanager
def scratch_database() -> Iterator[None]:
    """Within it, all of this thread's queries go there."""
    settings = {DEFAULT_DB_ALIAS: {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}}
    scratch = DatabaseWrapper(connections.configure_settings(settings)[DEFAULT_DB_ALIAS])
    live, connections[DEFAULT_DB_ALIAS] = connections[DEFAULT_DB_ALIAS], scratch
    try:
        with scratch.schema_editor() as editor:
            for model in apps.get_models():
                editor.create_model(model)
        yield
    finally:
        connections[DEFAULT_DB_ALIAS] = live
        scratch.connection.close()  # Django never closes a database in memory
