"""The tables that can be exported, by name."""

from survey.export.participant_table import participant_table
from survey.export.response_table import response_table
from survey.export.table import ExportTable
from survey.models import Study

TABLES = ("responses", "participants")


def table_named(name: str, study: Study, simulated: bool, identifying: bool) -> ExportTable:
    """The response table never identifies anyone; its `participant` column leads to the other."""
    if name == "participants":
        return participant_table(study, simulated, identifying)
    return response_table(study, simulated)


def file_name(study: Study, name: str, suffix: str, simulated: bool, identifying: bool) -> str:
    """A name that warns of what the file holds."""
    words = [study.slug, name]
    if simulated:
        words.append("simulated")
    if identifying and name != "responses":
        words.append("identifying")
    return f"{'-'.join(words)}.{suffix}"
