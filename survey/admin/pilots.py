"""A study's pilots on its page: their figures and their downloads."""

import io
from datetime import datetime
from typing import NamedTuple

from django import forms
from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404

from harmonizers.errors import InputError
from survey.admin.downloads import attachment
from survey.admin.pages import back_to_study
from survey.admin.permissions import record
from survey.admin.progress_counts import median_seconds, minutes_and_seconds
from survey.export.file_formats import STREAMED
from survey.export.pilot_tables import PRESENT, pilot_can_identify, pilot_table, saved_pilot
from survey.export.tables import TABLES, file_name
from survey.models import Cohort, Participants, Study

STUDY_FILE = "study.toml"
FILES = [f"{table}.{suffix}" for table in TABLES for suffix in STREAMED] + [STUDY_FILE]


class PilotFigures(NamedTuple):
    number: int
    built_at: datetime
    tables: list[str]
    started: int
    completed: int
    median: str  # of the completed
    median_seconds: float | None


def pilots_of(study: Study) -> list[PilotFigures]:
    """The newest first. Builds differ in length, so their times are never pooled."""
    everyone = study.participants.filter(cohort=Cohort.PILOT)
    pilots = [
        _figures(
            each.number, each.built_at, list(dict(each.tables)), everyone.filter(saved_in=each)
        )
        for each in study.saved_pilots.reverse()
    ]
    present = everyone.filter(saved_in=None)
    if study.is_pilot or present.exists():
        tables = list(study.protocol.procedure.tables)
        pilots.insert(0, _figures(PRESENT, study.created_at, tables, present))
    return pilots


def _figures(
    number: int, built_at: datetime, tables: list[str], listeners: Participants
) -> PilotFigures:
    seconds = median_seconds(listeners)
    median = "" if seconds is None else minutes_and_seconds(seconds)
    started, completed = listeners.count(), listeners.completed().count()
    return PilotFigures(number, built_at, tables, started, completed, median, seconds)


class DownloadForm(forms.Form):
    file = forms.ChoiceField(choices=[(name, name) for name in FILES])
    number = forms.IntegerField(min_value=PRESENT)
    identifying = forms.BooleanField(required=False)


def download_pilot(request: HttpRequest, pk: int) -> HttpResponseBase:
    study = get_object_or_404(Study, pk=pk)
    if not (form := DownloadForm(request.GET)).is_valid():
        raise BadRequest("There is no such export.")
    name, suffix = form.cleaned_data["file"].split(".")
    number = form.cleaned_data["number"]
    try:
        identifying = form.cleaned_data["identifying"] and pilot_can_identify(name, study, number)
        if form.cleaned_data["file"] == STUDY_FILE:
            text = (study if number == PRESENT else saved_pilot(study, number)).study_file
        else:
            text = "".join(STREAMED[suffix](pilot_table(name, study, number, identifying)))
    except InputError as error:
        messages.error(request, str(error))
        return back_to_study(pk, simulated=False)
    pilot = "pilot" if number == PRESENT else f"pilot-{number}"
    saved_as = file_name(study, name, suffix, False, identifying, pilot)
    record(request, study, f"Downloaded {saved_as}.")
    return attachment(io.BytesIO(text.encode()), saved_as, suffix)
