"""The pages before and after a visit. Only the consent form's POST takes a place."""

import logging
import secrets
from urllib.parse import urlencode

from django.db import DatabaseError, transaction
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from survey import steps
from survey.assignment import enrolment, places
from survey.forms import RECRUITER_ID_LENGTH, ConsentForm
from survey.models import Participant, Study
from survey.views import access, notices, throttle

logger = logging.getLogger(__name__)


@access.study_page
@require_safe
def welcome(request: HttpRequest, study: Study) -> HttpResponse:
    return _turned_aside(request, study) or _page(request, study, steps.WELCOME)


@access.study_page
@require_http_methods(["GET", "HEAD", "POST"])
def consent(request: HttpRequest, study: Study) -> HttpResponse:
    if response := _turned_aside(request, study):
        return response
    # Another site may link here, but it cannot consent on a visitor's behalf.
    if request.method != "POST" or request.headers.get("Sec-Fetch-Site") == "cross-site":
        return _page(request, study, steps.CONSENT, ticket=secrets.token_hex(16))
    form = ConsentForm(request.POST)
    ticket = request.POST["ticket"] if "ticket" not in form.errors else secrets.token_hex(16)
    if not form.is_valid():
        problem = _("Please tick the box if you agree to take part.")
        return _page(request, study, steps.CONSENT, 400, ticket=ticket, problem=problem)
    try:
        return _join(request, study, ticket)
    except DatabaseError:
        logger.exception("A consent could not be saved")
        problem = _("We could not save that. Please try again in a moment.")
        return _page(request, study, steps.CONSENT, 503, ticket=ticket, problem=problem)


@access.study_page
@require_POST
def next_person(request: HttpRequest, study: Study) -> HttpResponse:
    """Hand a shared device to someone else."""
    response = HttpResponseRedirect(study.get_absolute_url())
    access.forget(response, study)
    return response


@access.study_page
def withdrawn(request: HttpRequest, study: Study) -> HttpResponse:
    # Only say "erased" to a browser that has no visit left.
    if participant := access.returning(request, study):
        return _resume(request, participant)
    return notices.show(request, notices.WITHDRAWN, study)


def _turned_aside(request: HttpRequest, study: Study) -> HttpResponse | None:
    """The response for anyone who is not a newcomer to an open study."""
    recruiter_id = _recruiter_id(request, study)
    if len(recruiter_id) > RECRUITER_ID_LENGTH or not recruiter_id.isprintable():
        return notices.show(request, notices.BAD_REQUEST, study)
    if recruiter_id:
        known = enrolment.find(study, recruiter_id=recruiter_id)
    else:
        known = access.returning(request, study)
    if known:
        return _resume(request, known)
    if study.state != Study.State.OPEN:
        return notices.not_open(request, study)
    # A POST may be the last place's own second click, so `join` decides there.
    if request.method != "POST" and places.is_full(study, timezone.now()):
        return notices.show(request, notices.FULL, study)
    return None


def _join(request: HttpRequest, study: Study, ticket: str) -> HttpResponse:
    recruiter_id, now = _recruiter_id(request, study), timezone.now()
    # The same form sent twice gives the same token, and so the same participant.
    digest = salted_hmac("visit", f"{study.slug} {ticket} {recruiter_id}", algorithm="sha256")
    token = digest.hexdigest()[:32]
    try:
        with transaction.atomic():
            if not (
                enrolment.find(study, token=token) or throttle.allow_signup(request, study, now)
            ):
                return notices.show(request, notices.TOO_MANY_SIGNUPS, study)
            participant = enrolment.join(study, token=token, recruiter_id=recruiter_id, now=now)
    except enrolment.NotOpenError:
        return notices.not_open(request, study)
    except enrolment.FullError:
        return notices.show(request, notices.FULL, study)
    return _resume(request, participant)


def _resume(request: HttpRequest, participant: Participant) -> HttpResponse:
    response = HttpResponseRedirect(participant.visit_path())
    access.remember(request, response, participant)
    return response


def _recruiter_id(request: HttpRequest, study: Study) -> str:
    parameter = study.protocol.recruiter_parameter
    return request.GET.get(parameter, "").strip() if parameter else ""


def _page(
    request: HttpRequest, study: Study, step: steps.Step, status: int = 200, **context: str
) -> HttpResponse:
    parameter, recruiter_id = (
        study.protocol.recruiter_parameter or "",
        _recruiter_id(request, study),
    )
    shared = {
        "study": study,
        "protocol": study.protocol,
        "progress": steps.progress(study, step),
        "query": f"?{urlencode({parameter: recruiter_id})}" if recruiter_id else "",
    }
    return render(request, f"survey/{step.kind}.html", shared | context, status=status)
