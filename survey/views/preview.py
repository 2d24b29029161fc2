"""The way into a preview: a participant's first pages, for staff, in a study of any state."""

from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_safe

from survey.assignment import enrolment
from survey.models import Cohort, Study
from survey.views import access, first_pages
from survey.views.language_choice import carrying


@access.study_page
@require_safe
def welcome(request: HttpRequest, study: Study) -> HttpResponse:
    if not access.may_preview(request, study):
        return access.to_login(request)
    return first_pages.welcome(request, study, _context(study))


@access.study_page
@require_http_methods(["GET", "HEAD", "POST"])
def consent(request: HttpRequest, study: Study) -> HttpResponse:
    def join(ticket: str) -> HttpResponse:
        return HttpResponseRedirect(enrolment.join(study, Cohort.PREVIEW).visit_path())

    if not access.may_preview(request, study):
        return access.to_login(request)
    return first_pages.consent(request, study, join, _context(study))


def _context(study: Study) -> first_pages.Context:
    return {
        "is_preview": True,
        "consent_path": carrying(reverse("survey:preview_consent", args=[study.slug]), study),
    }
