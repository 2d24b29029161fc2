"""The builder's jobs that change a study. They run the code of the commands."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from zipfile import ZipFile

from django.db import transaction

from harmonizers.errors import InputError
from survey import rights
from survey.build.creating import create_from_file
from survey.builder.confinement import refuse_python_classes, refuse_soundfont
from survey.builder.design import SOURCE, Design, refuse_slug
from survey.builder.looking import sketch_of
from survey.deletion import delete_study
from survey.jobs import stored_files
from survey.models import Job, Study, Upload
from survey.recruiting import is_frozen
from survey.studyfile.parsing import StudyFile


def build(job: Job, folder: Path) -> None:
    sketch = sketch_of(job)
    design = Design(sketch)
    slug = design.protocol.slug
    refuse_soundfont(design.keys, sketch.soundfont)
    if design.protocol.stimuli:
        refuse_python_classes(design.keys, design.grid.systems if design.grid else ())
    refuse_slug(job.owner, sketch, slug)

    @contextmanager
    def storing() -> Iterator[None]:
        with transaction.atomic():
            refuse_slug(job.owner, sketch, slug)  # somebody may have taken it meanwhile
            is_new = not Study.objects.filter(slug=slug).exists()
            yield
            study = Study.named(slug)
            if is_new:
                rights.appoint(job.owner, study)
            if sketch.upload and study.protocol.stimuli:
                study.uploads.set([sketch.upload])
            sketch.replaces = slug  # so that a job that is killed just now can be run again
            sketch.save(update_fields=["replaces"])

    file = _file(sketch.text, sketch.upload, folder)
    study = create_from_file(file, storing=storing, who=job.owner.get_username())
    with transaction.atomic():
        Job.objects.filter(pk=job.pk).update(study=study)
        sketch.delete()


def adjust(job: Job, folder: Path) -> None:
    """Its argument `text` is the frozen study's file, with only the open keys changed."""
    study = _still_theirs(job)
    if not is_frozen(study):
        raise InputError("All participants have been erased. Choose Edit on the study's page.")
    file = _file(job.arguments["text"], study.uploads.first(), folder)
    create_from_file(file, who=job.owner.get_username())


def delete(job: Job, folder: Path) -> None:
    """The job has no `study`, or it would be deleted with it."""
    delete_study(_still_theirs(job))


def _still_theirs(job: Job) -> Study:
    study = rights.studies_of(job.owner, rights.CHANGE).filter(pk=job.arguments["study_id"]).first()
    if not study:
        raise InputError("The study is gone or has been built anew, or you may not change it.")
    return study


def _file(text: str, upload: Upload | None, folder: Path) -> StudyFile:
    """Its folder is always a zip, so that no path in it can reach the server's own files."""
    if upload:
        return StudyFile(text, SOURCE, stored_files.on_disk(upload.stored_name, folder))
    ZipFile(nothing := folder / "The upload", "w").close()
    return StudyFile(text, SOURCE, nothing)
