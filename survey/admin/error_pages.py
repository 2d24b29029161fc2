"""The admin's 403 and 404 pages."""

from django.contrib import admin
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from survey.views import pasted_links

NOT_ALLOWED = "Your account has no role that allows this page. Ask a manager of the study for one."
NOT_THERE = "What this address led to has been deleted, or the address is wrong."


class GoneError(Http404):
    """A 404 whose message is shown to the user, unlike those of Django's own."""


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return _page(request, 403, "You cannot open this page", str(exception) or NOT_ALLOWED)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Outside the admin, it is the participants' page."""
    is_in_admin = request.path_info.startswith("/admin/") and hasattr(request, "user")
    if not (is_in_admin and request.user.is_staff):
        return pasted_links.not_found(request, exception)
    reason = str(exception) if isinstance(exception, GoneError) else NOT_THERE
    return _page(request, 404, "This page is not there", reason)


def _page(request: HttpRequest, status: int, title: str, reason: str) -> HttpResponse:
    context: dict[str, object] = {"title": title, "reason": reason}
    context |= {"site_header": admin.site.site_header, "site_title": admin.site.site_title}
    return render(request, "admin/survey/refusal.html", context, status=status)
