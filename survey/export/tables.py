"""The tables that can be exported, by name."""

from harmonizers.errors import InputError
from survey.export.judgement_table import judgement_table
from survey.export.participant_table import participant_table
from survey.export.response_table import response_table
from survey.export.table import ExportTable
from survey.models import Study

TABLES = {
    "responses": response_table,
    "judgements": judgement_table,
    "participants": participant_table,
}


def table_named(
    name: str, study: Study, simulated: bool, identifying: bool, pilot: bool = False
) -> ExportTable:
    protocol = study.protocol
    if name not in protocol.procedure.tables:
        raise InputError(
            f"A study with the task '{protocol.task}' has no table '{name}'. "
            f"Its tables are: {', '.join(protocol.procedure.tables)}."
        )
    return TABLES[name](study, simulated, identifying, pilot)


def can_identify(name: str, study: Study) -> bool:
    """Whether `identifying` adds anything. To a table of answers it adds only the comments."""
    return name in ("participants", "archive") or study.protocol.comments


def file_name(
    study: Study, name: str, suffix: str, simulated: bool, identifying: bool, pilot: str = ""
) -> str:
    """A name that warns of what the file holds."""
    words = [study.slug, name]
    if pilot:
        words.append(pilot)
    if simulated:
        words.append("simulated")
    if identifying:
        words.append("identifying")
    return f"{'-'.join(words)}.{suffix}"


def archive_name(
    study: Study, simulated: bool, identifying: bool, anonymous: bool, audio: bool
) -> str:
    words = ["archive", *(["anonymous"] if anonymous else []), *([] if audio else ["no-audio"])]
    return file_name(study, "-".join(words), "zip", simulated, identifying)
