"""What the admin's views share: rendering a page, and the cohort that the user is looking at."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse


def admin_page(
    request: HttpRequest, template: str, context: dict[str, Any], status: int = 200
) -> HttpResponse:
    return render(request, template, admin.site.each_context(request) | context, status=status)


def wants_simulated(request: HttpRequest) -> bool:
    return request.GET.get("simulated") == "1"


def back_to_study(pk: int, simulated: bool) -> HttpResponse:
    page = reverse("admin:survey_study_change", args=[pk])
    return redirect(f"{page}?simulated=1" if simulated else page)
