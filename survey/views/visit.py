"""A visit has one address, which always shows the step that is next."""

import logging

from django.db import DatabaseError
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from survey import saving, steps
from survey.forms import StepForm
from survey.models import Cohort, Participant
from survey.tasks.form_fields import Text
from survey.views import access, notices, step_parts
from survey.views.language_choice import carrying
from survey.views.step_parts import LOST_CLIP, NOT_STORED

logger = logging.getLogger(__name__)
form_page = require_http_methods(["GET", "HEAD", "POST"])


@access.visit_page
@form_page
def step(request: HttpRequest, participant: Participant) -> HttpResponse:
    if steps.is_shut_out(participant, timezone.now()):
        return notices.show(
            request, notices.ENDED_MEANWHILE, participant.study, _withdrawal(request, participant)
        )
    current = steps.current_step(participant)
    if request.method != "POST":
        response = _page(request, participant, current)
        access.remember(request, response, participant)
        return response
    if "step" not in request.POST:
        return notices.show(request, notices.BAD_REQUEST, participant.study, request.path)
    if request.POST["step"] != current.name or current == steps.THANKS:
        return HttpResponseRedirect(request.path)
    return _submit(request, participant, current)


def _submit(request: HttpRequest, participant: Participant, current: steps.Step) -> HttpResponse:
    form = step_parts.form_with(participant.study, current, request.POST)
    if not form.is_valid():
        problem = _("Some answers are missing or cannot be used. They are marked below.")
        return _page(request, participant, current, form, problem, 400)
    try:
        form.save(participant, current, timezone.now())
    except saving.TooSoonError:
        problem = _("Please hear every clip to the end, then answer.")
        return _page(request, participant, current, form, problem, 400)
    except saving.LostClipError:
        return _page(request, participant, current, form, LOST_CLIP, 409)
    except DatabaseError:
        logger.exception("An answer could not be saved")
        return _page(request, participant, current, form, NOT_STORED, 503)
    return HttpResponseRedirect(request.path)


def _page(
    request: HttpRequest,
    participant: Participant,
    current: steps.Step,
    form: StepForm | None = None,
    problem: Text = "",
    status: int = 200,
) -> HttpResponse:
    protocol = participant.study.protocol
    context = {
        "participant": participant,
        "protocol": protocol,
        "is_preview": participant.cohort == Cohort.PREVIEW,
        "withdrawal": _withdrawal(request, participant),
        "step": current,
        "progress": steps.progress(participant.study, current),
        "problem": problem,
    }
    if current != steps.THANKS:
        context |= step_parts.of(participant.study, current, form)
    return render(request, f"survey/{current.kind}.html", context, status=status)


def _withdrawal(request: HttpRequest, participant: Participant) -> str:
    return carrying(f"{request.path}withdraw/", participant.study)
