"""Pages that say why something cannot be done, and what to do instead."""

import logging
from collections.abc import Callable
from contextlib import nullcontext
from functools import wraps
from typing import Any, NamedTuple

from django import db
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.cache import add_never_cache_headers
from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from survey import secure_erase
from survey.assignment import places
from survey.models import Study
from survey.views import language_choice, recruiter_ids

logger = logging.getLogger(__name__)


class Notice(NamedTuple):
    status: int
    heading: Promise
    text: Promise | str
    action: Promise = _("Continue")
    # Offer the form for a recruiter ID, to resume a visit. False if the participant is known.
    asks_for_id: bool = True


FRONT_PAGE = Notice(
    200,
    _("Listening studies"),
    _("To take part, open the link in your invitation."),
    _("Sign in as an organiser"),
)
NOT_FOUND = Notice(
    404, _("We can't find that page"), _("Check that you have the whole link from your invitation.")
)
UNKNOWN_VISIT = Notice(
    404,
    _("We can't find that visit"),
    _("The link may be incomplete, or its answers were erased on request."),
    _("Go to the start of the study"),
)
OTHER_VISIT = Notice(
    404,
    _("This link belongs to another visit"),
    _("This browser was last used for a different visit to this study."),
    _("Go to that visit"),
)
LEFT_VISIT = OTHER_VISIT._replace(
    text=_("This device was handed to someone else after that visit began."),
    action=UNKNOWN_VISIT.action,
)
NOT_CLAIMED = _("Your answers on that page are not saved yet. If this link is yours, say so below.")
HANDED_OVER = Notice(
    403,
    _("That visit is closed on this device"),
    _(
        "It is finished, and the device was handed to someone else. If it was yours and you want "
        "your answers erased, open its address on another device, or write to the organiser."
    ),
    UNKNOWN_VISIT.action,
)
DRAFT = Notice(404, _("This study is not open yet"), _("Please come back once it has started."))
PAUSED = Notice(200, _("This study is paused"), _("Please try this link again later."))
CLOSED = Notice(200, _("This study has ended"), _("Thank you for your interest."))
ENDED_MEANWHILE = CLOSED._replace(
    text=_("Thank you for taking part. The study closed before you had finished."),
    action=_("Erase my answers"),
    asks_for_id=False,
)
REBUILT = Notice(
    200,
    _("This study was changed"),
    _(
        "The organiser changed the study after you began, so this visit cannot go on. The answers "
        "that you had already sent are kept as part of the pilot."
    ),
    _("Go to the start of the study"),
    asks_for_id=False,
)
NO_CODE = _(
    "An unfinished visit gets no completion code. To ask for payment or credit for your "
    "time, write to the organiser through the site that sent you."
)
TOO_LATE = _("The answers that you sent just now came too late, and were not saved.")
NEW_SUBMISSION = Notice(
    200,
    _("You have already taken part"),
    _(
        "Each person can take part once, and your earlier answers are saved. This is a new "
        "submission, so it gets no completion code. Please return it on the site that sent you."
    ),
    asks_for_id=False,
)
NO_SUCH_ID = _("We found no visit with that ID. Please check it.")
UNHEALTHY = PAUSED._replace(status=503, heading=_("This study cannot be played just now"))
FULL = Notice(200, _("This study is full"), _("Every place is taken. Thank you for your interest."))
GIVE_UP_THE_TASK = _("If you cannot get in, return or cancel the study on the site that sent you.")
TOO_MANY_SIGNUPS = Notice(
    429,
    _("Too many people have joined from your network"),
    _("Please try again in an hour, or from another connection."),
)
TOO_MANY_LOOKUPS = Notice(
    429,
    _("Too many IDs have come from your network"),
    _(
        "To go on with an earlier visit, use the browser in which you began it. "
        "Or try again in an hour, or from another connection."
    ),
)
CANNOT_ERASE = Notice(
    403,
    _("These answers cannot be erased from here"),
    _(
        "To have your answers erased, use the link in the browser in which you finished, or "
        "write to the organiser through the site that sent you."
    ),
    _("Go back"),
    asks_for_id=False,
)
WITHDRAWN = Notice(
    200,
    _("Your answers are erased"),
    _(
        "All that you told us is deleted from this study. Backups and exports that the organiser "
        "made earlier may still hold a copy. You can close this page."
    ),
    asks_for_id=False,
)
STILL_ON_THE_DISK = _(
    "Traces may remain on our server's disk for now. They will be overwritten as soon as possible."
)
BAD_REQUEST = Notice(
    400,
    _("We could not read that request"),
    _("Nothing was saved from it. Go back, reload the page and try again."),
)
TOO_LARGE = Notice(
    413,
    _("That was too much to send"),
    _("Nothing was saved from it. Go back, shorten what you wrote and try again."),
)
SERVER_ERROR = Notice(
    500,
    _("Something went wrong on our side"),
    _("Your last step may not have been saved; earlier ones are safe. Reload in a moment."),
)
DATABASE_DOWN = SERVER_ERROR._replace(status=503, action=_("Try again"))
NOT_STORED = _(
    "Your answers are not saved yet, because of a problem on our side. They are still here: "
    "please try again in a moment."
)
NOT_OPEN = {Study.State.DRAFT: DRAFT, Study.State.PAUSED: PAUSED, Study.State.CLOSED: CLOSED}


def show(
    request: HttpRequest, notice: Notice, study: Study | None = None, link: str = "", **more: object
) -> HttpResponse:
    context: dict[str, object] = {"notice": notice, "link": link, "protocol": None}
    if study and study.state != Study.State.DRAFT:
        context["protocol"] = study.protocol
        if notice.asks_for_id and study.protocol.recruiter_parameter:
            context["id_form"] = recruiter_ids.id_form(request, study)
    with nullcontext() if study else language_choice.without_study(request):
        response = render(request, "survey/notice.html", context | more, status=notice.status)
    add_never_cache_headers(response)
    return response


def withdrawn(request: HttpRequest, study: Study, drafts: str | None) -> HttpResponse:
    advice = STILL_ON_THE_DISK if secure_erase.is_pending() else ""
    return show(request, WITHDRAWN, study, advice=advice, forget_drafts=drafts)


def unsent(request: HttpRequest) -> list[tuple[str, str]]:
    """A refused form's fields, for a button that sends them again. Another site's are dropped."""
    if request.headers.get("Sec-Fetch-Site") == "cross-site":
        return []
    return list(request.POST.items())  # type: ignore[arg-type]


def when_the_database_fails(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """The usual page needs the database. This one does not, and holds on to what was sent."""

    @wraps(view)
    def page(request: HttpRequest, *arguments: Any, **keywords: Any) -> HttpResponse:
        try:
            return view(request, *arguments, **keywords)
        except Study.DoesNotExist:  # deleted during the request
            return show(request, NOT_FOUND)
        except db.Error:
            logger.exception("The database failed")
            if fields := unsent(request):
                return show(request, DATABASE_DOWN._replace(text=NOT_STORED), unsent=fields)
            # Relative, since a path that matched no route may start with "//".
            return show(request, DATABASE_DOWN, link=f"?{request.GET.urlencode()}")

    return page


def why_no_room(study: Study) -> Notice:
    if study.state not in Study.ADMITTING:
        return NOT_OPEN[Study.State(study.state)]
    if study.is_pilot or not places.is_full(study, timezone.now()):
        return UNHEALTHY
    if places.is_full_for_good(study):
        return FULL
    minutes = study.protocol.idle_minutes
    text = ngettext(
        "Every place is taken for now. If somebody has given up, theirs comes free within "
        "%(minutes)d minute, so please try this link again then.",
        "Every place is taken for now. If somebody has given up, theirs comes free within "
        "%(minutes)d minutes, so please try this link again then.",
        minutes,
    )
    return FULL._replace(text=text % {"minutes": minutes})


def front_page(request: HttpRequest) -> HttpResponse:
    return show(request, FRONT_PAGE, link=reverse("admin:index"))


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    return show(request, BAD_REQUEST)


def server_error(request: HttpRequest) -> HttpResponse:
    return show(request, SERVER_ERROR)
