"""A study's history: who did what, and when."""

import json
from typing import NamedTuple

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from survey import rights
from survey.admin.pages import admin_page
from survey.changes import EMPTY
from survey.models import HistoryEntry, Study

ENTRIES_PER_PAGE = 100
# Shown only to those who may download the study file. The first three can claim payment.
PRIVATE_KEYS = ("completion_code", "completion_url", "screened_out_url", "stimuli", "soundfont")


class Change(NamedTuple):
    key: str
    old: str = ""  # both are empty if the reader may not see them
    new: str = ""


def history(request: HttpRequest, pk: int) -> HttpResponse:
    study = get_object_or_404(Study, pk=pk)
    pages = Paginator(study.history.order_by("-pk"), ENTRIES_PER_PAGE)
    page = pages.get_page(request.GET.get("p"))
    hidden = () if rights.may(request.user, rights.EXPORT, study) else PRIVATE_KEYS
    rows = [(entry, _changes(entry, hidden)) for entry in page]
    context = {"title": "History", "study": study, "entries": page, "rows": rows}
    return admin_page(request, "admin/survey/history.html", context)


def _changes(entry: HistoryEntry, hidden: tuple[str, ...]) -> list[Change]:
    return [
        Change(each["key"])
        if each["key"] in hidden
        else Change(each["key"], _in_words(each["old"]), _in_words(each["new"]))
        for each in entry.changes
    ]


def _in_words(value: object) -> str:
    if value in EMPTY:
        return "(empty)"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
