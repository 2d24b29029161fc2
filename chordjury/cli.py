"""`chordjury COMMAND` and `manage.py COMMAND`."""

import gc
import io
import os
import re
import runpy
import sys
from importlib.util import find_spec
from urllib.parse import urlsplit

import django
from django.core.management import execute_from_command_line, find_commands

from chordjury import data_folder
from harmonizers.errors import InputError
from harmonizers.io.home import home, mark_home_in_use, where_we_looked

HSTS_FLAGS = {"includesubdomains", "preload"}
NEEDS_NO_DATABASE = {
    *("help", "version", "--version", "makemessages", "compilemessages", "plan_study", "new_study"),
    *("harmonize", "export_corpus", "evaluate_models", "train_models", "import_chords"),
    "evaluate_files",
    "check_site",
    "pull",
}
READS_STUDIES = {
    "backup",
    "deploy",
    "server_task",
    "export_responses",
    "export_archive",
    "export_protocol",
    "export_showcase",
    "check_study",
    "run_study_analysis",
}
NEEDS_STUDIES = {*READS_STUDIES, "delete_study", "simulate_study", "changepassword"}
BRINGS_ITS_ANSWERS = {"--responses", "--archive"}
LEAVES_SCHEMA_ALONE = {"check", "makemigrations", "showmigrations", "sqlmigrate"}


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "chordjury.settings"
    # A spawned worker would otherwise take a user's random.py or signal.py for Python's own.
    os.environ["PYTHONSAFEPATH"] = "1"
    # Imports create many objects and little garbage, so collecting less often speeds up the start.
    gc.set_threshold(50_000)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a terminal may lack a letter of a title
    command = sys.argv[1] if len(sys.argv) > 1 else "help"
    try:
        _check_environment()
        if command not in NEEDS_NO_DATABASE and not {"-h", "--help"} & set(sys.argv):
            _prepare(command)
        if home().is_dir():
            mark_home_in_use()
        execute_from_command_line()
    except InputError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        print("Stopped. It is safe to run the command again.", file=sys.stderr)
        sys.exit(130)


def _prepare(command: str) -> None:
    """Only a command that stores something new makes a data folder."""
    options = {argument.partition("=")[0] for argument in sys.argv}
    has_database = os.environ.get("DATABASE_URL") or (home() / data_folder.DATABASE_FILE).is_file()
    if command == "run_study_analysis" and options & BRINGS_ITS_ANSWERS and not has_database:
        if "--out" not in options:
            data_folder.create()  # for its report
            _open_database(command)
    elif command not in NEEDS_STUDIES:
        if not _is_known(command):
            return  # Django says so, and suggests one
        data_folder.create()
        if command not in LEAVES_SCHEMA_ALONE:
            _open_database(command)
    elif has_database:
        _open_database(command, existing=True)
    elif command != "deploy":  # which needs a database only to send studies
        raise InputError(f"No database was found. {where_we_looked()}")


def _is_known(command: str) -> bool:
    """Without loading Django's settings, which must wait for the secret key."""
    apps = ["django.core", *runpy.run_module("chordjury.settings")["INSTALLED_APPS"]]
    packages = filter(None, map(find_spec, apps))
    folders = [folder for each in packages for folder in each.submodule_search_locations or ()]
    return any(command in find_commands(f"{folder}/management") for folder in folders)


def _open_database(command: str, existing: bool = False) -> None:
    django.setup()
    from chordjury import upgrade

    if existing:
        upgrade.open_existing(only_reads=command in READS_STUDIES)
    else:
        upgrade.upgrade(migrate=command != "migrate")  # Django's takes a target of its own


def _check_environment() -> None:
    """Name a mistake here, where Django's settings would only give a traceback."""
    public, database = os.environ.get("CHORDJURY_URL"), os.environ.get("DATABASE_URL", "")
    if public and not (public.startswith(("http://", "https://")) and urlsplit(public).hostname):
        raise InputError(f"CHORDJURY_URL is '{public}'. Write it as https://example.org/listen.")
    if not (os.environ.get("CHORDJURY_PROXIES") or "0").isdecimal():
        raise InputError("CHORDJURY_PROXIES must be the number of proxies before the server.")
    minutes = os.environ.get("CHORDJURY_JOB_MINUTES") or "1"
    if not (re.fullmatch(r"[0-9]+(\.[0-9]+)?", minutes) and float(minutes)):
        raise InputError("CHORDJURY_JOB_MINUTES must be a number of minutes, such as 120.")
    if not re.fullmatch(r"[0-9]+(\.[0-9]+)?", os.environ.get("CHORDJURY_UPLOAD_QUOTA_GB") or "1"):
        raise InputError("CHORDJURY_UPLOAD_QUOTA_GB must be a number of gigabytes, such as 50.")
    if set(os.environ.get("CHORDJURY_HSTS", "").lower().replace(",", " ").split()) - HSTS_FLAGS:
        raise InputError("CHORDJURY_HSTS may hold includeSubDomains and preload, with a comma.")
    if database and not database.startswith(("postgres://", "postgresql://", "sqlite://")):
        raise InputError("DATABASE_URL must look like postgresql://USER:PASSWORD@HOST/NAME.")
    if database.startswith("postgres") and not find_spec("psycopg"):
        raise InputError("DATABASE_URL needs the `postgres` extra: pip install '.[postgres]'")
    if os.environ.get("CHORDJURY_BUCKET") and not (find_spec("storages") and find_spec("boto3")):
        raise InputError("CHORDJURY_BUCKET needs the `s3` extra: pip install '.[s3]'")
