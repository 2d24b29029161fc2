"""Rendering the editor's pages, and the page that hands back what could not be saved."""

from functools import wraps
from typing import Any, NamedTuple

from django.conf import settings
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, QueryDict
from django.middleware.csrf import REASON_BAD_ORIGIN
from django.urls import reverse
from django.utils.cache import add_never_cache_headers
from django.views import csrf

from survey.admin.pages import admin_page
from survey.admin.permissions import View
from survey.editor.forms.merging_form import entered_in
from survey.editor.uploads import stated_length


class Link(NamedTuple):
    label: str
    url: str


def show(
    request: HttpRequest, name: str, context: dict[str, Any], status: int = 200
) -> HttpResponse:
    return admin_page(request, f"admin/survey/editor/{name}.html", context, status)


def posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


def entered(request: HttpRequest) -> list[tuple[str, str]]:
    """The label and text of each field that the user changed. An upload is not read for this."""
    if not 0 < stated_length(request) <= settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
        return []
    try:
        return list(entered_in(request.POST).values())
    except OSError:  # the body broke off
        return []


def refusal(
    request: HttpRequest, why: str, link: Link | None, status: int, may_resend: bool = False
) -> HttpResponse:
    """`may_resend` offers a button that sends the same form again, with a fresh CSRF token."""
    # A page cannot send files again, and an upload's token is checked only after it is read.
    may_resend = may_resend and not _takes_uploads(request)
    sent = request.POST.lists() if may_resend else ()
    context = {
        "title": "This is not saved" if request.method == "POST" else "This cannot be edited",
        "why": why,
        "link": link or Link("Go to your studies", reverse("admin:index")),
        "entered": entered(request),
        "may_resend": may_resend,
        "sent": [(name, values) for name, values in sent if name != "csrfmiddlewaretoken"],
    }
    response = show(request, "refusal", context, status)
    add_never_cache_headers(response)
    return response


def keeping_text(view: View) -> View:
    """Wraps a view so that a refusal or a login page shows the entered text again."""

    @wraps(view)
    def page(request: HttpRequest, **arguments: object) -> HttpResponseBase:
        # An unauthenticated upload is never read.
        if not (admin.site.has_permission(request) or _takes_uploads(request)) and entered(request):
            why = "You are logged out. Log in in a new tab, then come back to this one."
            return refusal(request, why, Link("Log in", reverse("admin:login")), 403, True)
        try:
            return view(request, **arguments)
        except (Http404, PermissionDenied) as error:
            if not entered(request):
                raise
            why = "The study has been deleted, or this account may not change it."
            return refusal(request, why, None, 404 if isinstance(error, Http404) else 403)

    return page


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Logging in renews the CSRF token, which outdates every page that is open."""
    origin, route = request.headers.get("Origin"), request.resolver_match
    # Another site's form must not get a button that sends it with a good token.
    if not route or route.app_name != "editor" or reason == REASON_BAD_ORIGIN % origin:
        return csrf.csrf_failure(request, reason)
    why = "This page was opened before your latest login, so it could not be sent."
    if _takes_uploads(request):
        return refusal(request, why, Link("Choose the files again", request.path), 403)
    return refusal(request, why, None, 403, may_resend=bool(origin))


def _takes_uploads(request: HttpRequest) -> bool:
    route = request.resolver_match
    return bool(route and getattr(route.func, "takes_uploads", False))
