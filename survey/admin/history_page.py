"""A study's history: who did what, and when."""

from django.contrib import admin
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from survey.models import Study

ENTRIES_PER_PAGE = 100


def history(request: HttpRequest, pk: int) -> HttpResponse:
    study = get_object_or_404(Study, pk=pk)
    pages = Paginator(study.history.order_by("-pk"), ENTRIES_PER_PAGE)
    context = {"title": "History", "study": study, "entries": pages.get_page(request.GET.get("p"))}
    return render(request, "admin/survey/history.html", admin.site.each_context(request) | context)
