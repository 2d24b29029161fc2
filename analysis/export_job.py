"""The exports that are too slow or too heavy for a web worker."""

from pathlib import Path

from analysis.archive.writer import write_archive
from survey.export.file_formats import write_table
from survey.export.table import with_progress
from survey.export.tables import archive_name, file_name, table_named
from survey.models import Job


def export(job: Job, folder: Path) -> Path:
    assert job.study
    name, suffix = job.arguments["file"].split(".")
    options = job.is_of_simulated, job.arguments["identifying"]
    if name == "archive":
        for_review = job.arguments.get("anonymous", False), not job.arguments.get("no_audio")
        path = folder / archive_name(job.study, *options, *for_review)
        write_archive(job.study, path, *options, *for_review)
    else:
        path = folder / file_name(job.study, name, suffix, *options)
        table = table_named(name, job.study, *options)
        write_table(with_progress(table, job.study, job.is_of_simulated), suffix, path)
    return path
