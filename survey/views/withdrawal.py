"""Leaving a study, and having one's answers erased."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from survey.assignment import enrolment
from survey.models import Participant
from survey.views import access


@access.visit_page
@require_http_methods(["GET", "HEAD", "POST"])
def withdraw(request: HttpRequest, participant: Participant) -> HttpResponse:
    study = participant.study
    if request.method != "POST":
        context = {"protocol": study.protocol, "visit_path": participant.visit_path()}
        return render(request, "survey/withdraw.html", context)
    enrolment.erase(participant)
    response = redirect("survey:withdrawn", study.slug)
    access.forget(response, study)
    return response
