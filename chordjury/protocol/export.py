"""Writing both papers, for the command and for the admin's download."""

import shutil
import tomllib
from copy import copy
from itertools import count
from pathlib import Path

from chordjury.protocol.participant_paper import participant_paper
from chordjury.protocol.preregistration import preregistration, too_late
from harmonizers.errors import InputError
from harmonizers.io.home import write_file
from harmonizers.io.progress import note
from survey.export.anonymous import anonymous_protocol, what_was_kept
from survey.models import Job, Study

PARTICIPANT, PREREGISTRATION = "participant.html", "preregistration.md"


def export_protocol(study: Study, folder: Path, anonymous: bool = False) -> list[Path]:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder for the papers.")
    if anonymous:
        note(what_was_kept(study.protocol, tomllib.loads(study.study_file)))
        study = copy(study)
        study.protocol_json = anonymous_protocol(study.protocol).model_dump_json()
    papers = {PARTICIPANT: participant_paper(study), PREREGISTRATION: preregistration(study)}
    written = []
    for name, text in papers.items():
        content, path = text.encode(), folder / name
        _keep_aside(path, content)
        write_file(path, content)
        written.append(path)
    if warning := too_late(study):
        note(warning)
    return written


def _keep_aside(path: Path, content: bytes) -> None:
    """The researcher fills in the gaps, and another export must not cost that work."""
    if path.is_file() and path.read_bytes() != content:
        names = (path.with_stem(f"{path.stem}.earlier-{number}") for number in count(1))
        aside = next(name for name in names if not name.exists())
        shutil.copy2(path, aside)
        note(f"The {path.name} that was there is kept as {aside.name}.")


def papers_job(job: Job, folder: Path) -> Path:
    assert job.study
    out = folder / f"{job.study}-protocol"
    export_protocol(job.study, out)
    return Path(shutil.make_archive(str(out), "zip", folder, out.name))
