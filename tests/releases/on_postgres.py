"""A recorded release's database, as that release would have stored it on PostgreSQL."""

import sqlite3
from contextlib import closing

from tests.servers import manage

# Of django-tasks-db, which 1.1.0 used and which is no longer installed.
QUEUE_TABLE = "django_tasks_database_dbtaskresult"


def move_to_postgres(database, url):
    import psycopg

    with closing(sqlite3.connect(database)) as stored:
        [(last,)] = stored.execute("SELECT max(name) FROM django_migrations WHERE app = 'survey'")
        recorded = {name for (name,) in stored.execute("SELECT name FROM sqlite_master")}
        manage("migrate", "auth", DATABASE_URL=url)
        manage("migrate", "survey", last, DATABASE_URL=url)
        with psycopg.connect(url) as server:
            server.execute("SET TIME ZONE 'UTC'")
            listed = server.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
            tables = [name for (name,) in listed if name != "django_migrations"]
            server.execute(f"TRUNCATE {', '.join(tables)}")
            for table in tables:
                _copy(table, stored, server)
            if QUEUE_TABLE in recorded:
                server.execute(f"CREATE TABLE {QUEUE_TABLE} (id uuid PRIMARY KEY)")
                server.execute(
                    "INSERT INTO django_migrations (app, name, applied)"
                    " VALUES ('django_tasks_database', '0001_initial', now())"
                )
    database.unlink()


def _copy(table, stored, server):
    rows = stored.execute(f"SELECT * FROM {table}")
    columns = ", ".join(f'"{column[0]}"' for column in rows.description)
    with server.cursor().copy(f"COPY {table} ({columns}) FROM STDIN") as copy:
        for row in rows:
            copy.write_row(row)
    [(sequence,)] = server.execute("SELECT pg_get_serial_sequence(%s, 'id')", [table])
    if sequence:  # jobs and uploads have UUIDs
        server.execute(f"SELECT setval('{sequence}', max(id)) FROM {table}")
