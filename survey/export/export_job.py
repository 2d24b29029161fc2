"""The exports that are too slow or too heavy for a web worker."""

from pathlib import Path

from survey.export.archive import write_archive
from survey.export.file_formats import write_table
from survey.export.table import with_progress
from survey.export.tables import file_name, table_named
from survey.models import Job


def export(job: Job, folder: Path) -> Path:
    assert job.study
    name, suffix = job.arguments["file"].split(".")
    options = job.arguments["simulated"], job.arguments["identifying"]
    path = folder / file_name(job.study, name, suffix, *options)
    if name == "archive":
        write_archive(job.study, path, *options)
    else:
        table = table_named(name, job.study, *options)
        write_table(with_progress(table, job.study, job.is_of_simulated), suffix, path)
    return path
