"""Who may see a participant's pages.

The secret token in the address is the credential. So no page needs a cookie, a visit can move to
another browser, and a forged form would have to know the token, which is why Django's CSRF
cookie is not used. A cookie only leads a returning browser back to its own visit.
"""

from collections.abc import Callable
from functools import wraps

from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import translation
from django.utils.cache import add_never_cache_headers
from django.views.decorators.csrf import csrf_exempt

from survey.assignment import enrolment
from survey.models import Cohort, Participant, Study
from survey.views import notices

View = Callable[..., HttpResponse]
COOKIE = "visit"
COOKIE_SECONDS = 30 * 24 * 3600


def study_page(view: View) -> View:
    """Call `view(request, study)` in the study's language."""

    @csrf_exempt
    @wraps(view)
    def page(request: HttpRequest, slug: str) -> HttpResponse:
        study = get_object_or_404(Study, slug=slug)
        with translation.override(study.protocol.language):
            return _uncached(view(request, study))

    return page


def visit_page(view: View) -> View:
    """Call `view(request, participant, ...)` for the visitor whom the address belongs to."""

    @csrf_exempt
    @wraps(view)
    def page(request: HttpRequest, slug: str, token: str, **arguments: str) -> HttpResponse:
        participant = _visitor(slug, token)
        if participant is None:
            study = get_object_or_404(Study, slug=slug)
            return notices.show(request, notices.UNKNOWN_VISIT, study, study.get_absolute_url())
        with translation.override(participant.study.protocol.language):
            refusal = _refusal(request, participant)
            return _uncached(refusal or view(request, participant, **arguments))

    return page


def returning(request: HttpRequest, study: Study) -> Participant | None:
    """The participant whom this browser remembers."""
    token = request.COOKIES.get(COOKIE, "")
    return enrolment.find(study, token=token) if token.isalnum() else None


def remember(request: HttpRequest, response: HttpResponse, participant: Participant) -> None:
    if participant.cohort == Cohort.REAL and request.COOKIES.get(COOKIE) != participant.token:
        response.set_cookie(
            COOKIE,
            participant.token,
            max_age=COOKIE_SECONDS,
            path=participant.study.get_absolute_url(),
            secure=request.is_secure(),
            httponly=True,
            samesite="Lax",
        )


def forget(response: HttpResponse, study: Study) -> None:
    response.delete_cookie(COOKIE, path=study.get_absolute_url())


def _visitor(slug: str, token: str) -> Participant | None:
    try:
        participant = Participant.objects.select_related("study").get(token=token)
    except Participant.DoesNotExist:
        return None
    is_theirs = participant.study.slug == slug and participant.cohort != Cohort.SIMULATED
    return participant if is_theirs else None


def _refusal(request: HttpRequest, participant: Participant) -> HttpResponse | None:
    study = participant.study
    if participant.cohort == Cohort.PREVIEW:
        if request.user.has_perm("survey.view_study"):
            return None
        return redirect_to_login(request.path, reverse("admin:login"))
    if request.COOKIES.get(COOKIE) != participant.token and (own := returning(request, study)):
        return notices.show(request, notices.OTHER_VISIT, study, own.visit_path())
    return None


def _uncached(response: HttpResponse) -> HttpResponse:
    """Back must ask the server, which alone knows the current step."""
    if "Cache-Control" not in response:
        add_never_cache_headers(response)
    return response
