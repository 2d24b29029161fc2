"""The editor's jobs that build, adjust or delete a study. They call what the commands call."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from zipfile import ZipFile

from django.db import transaction

from harmonizers.errors import InputError
from survey import rights
from survey.changes import StaleStudyError
from survey.deletion import delete_study
from survey.editor.design import SOURCE, Design, refuse_slug
from survey.editor.forms.language_forms import LanguagesForm
from survey.editor.forms.merging_form import digest
from survey.editor.restrictions import refuse_python_classes, refuse_soundfont
from survey.editor.scan_upload import draft_of
from survey.jobs import stored_files
from survey.models import Job, Study, StudyDraft, Upload
from survey.recruiting import is_frozen
from survey.stimuli.create import create_from_file
from survey.studyfile.reader import StudyFile
from survey.studyfile.writer import merged
from survey.templatetags.form_words import in_form_words


def build(job: Job, folder: Path) -> None:
    draft = draft_of(job)
    design = Design(draft)
    slug = design.protocol.slug
    refuse_soundfont(design.keys, draft.soundfont)
    if design.protocol.stimuli:
        refuse_python_classes(design.keys, design.grid.systems if design.grid else ())
    _refuse_unready(design)
    _refuse_place(job, draft, slug)

    @contextmanager
    def storing() -> Iterator[None]:
        with transaction.atomic():
            _refuse_place(job, draft, slug)  # somebody may have taken or changed it meanwhile
            is_new = not Study.objects.filter(slug=slug).exists()
            yield
            study = Study.named(slug)
            if is_new:
                rights.appoint(job.owner, study)
            if draft.upload and study.protocol.stimuli:
                study.uploads.set([draft.upload])
            draft.replaces = slug  # so that a job that is killed just now can be run again
            draft.save(update_fields=["replaces"])

    file = _file(draft.text, draft.upload, folder)
    try:
        # The draft may have a new upload, which its study file does not show.
        who = job.owner.get_username()
        study = create_from_file(file, storing=storing, who=who, may_rename=False)
    except InputError as error:
        raise InputError(in_form_words(error)) from error
    with transaction.atomic():
        Job.objects.filter(pk=job.pk).update(study=study)
        draft.delete()


def adjust(job: Job, folder: Path) -> None:
    """Makes the changes from the study file `base` to `text`, in the file as it is by now.

    A job of release 1.1.0 has no `base`, and names its keys in `changed`.
    """
    given = job.arguments
    while True:
        study = _still_theirs(job)
        if not is_frozen(study):
            raise InputError("All participants have been erased. Choose Edit on the study's page.")
        base = given.get("base", study.study_file)
        text = merged(study.study_file, base, given["text"], only=given.get("changed"))
        file = _file(text, study.uploads.first(), folder)
        with suppress(StaleStudyError):  # changed concurrently, so merge again
            create_from_file(file, who=job.owner.get_username(), seen=study.revision)
            return


def delete(job: Job, folder: Path) -> None:
    """The job has no `study`, or it would be deleted with it."""
    delete_study(_still_theirs(job))


def _refuse_unready(design: Design) -> None:
    """Repeats the last step's checks, since a job can be run again after more editing."""
    problems = [in_form_words(problem) for problem in design.problems.values()]
    for form in LanguagesForm(None, design).to_translate():
        if form.stale:
            problems.append(f"{form.heading} translate words that have changed. Check them first.")
    if problems:
        raise InputError("\n".join(problems))


def _refuse_place(job: Job, draft: StudyDraft, slug: str) -> None:
    refuse_slug(job.owner, draft, slug)
    study = Study.objects.filter(slug=slug).first()
    if not study or study.study_file == draft.text or "over" not in job.arguments:
        return
    if digest([study.study_file]) != job.arguments["over"]:
        raise InputError(f"'{slug}' was changed after you chose Build, so it is left as it is.")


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
