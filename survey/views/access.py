"""Who may see a participant's pages.

The secret token in the address is the credential. So no page needs a cookie, a visit can move to
another browser, and a forged form would have to know the token, which is why Django's CSRF
cookie is not used. A cookie only tells which visit a returning browser last had.
"""

from collections.abc import Callable
from functools import wraps

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.cache import add_never_cache_headers
from django.views.decorators.csrf import csrf_exempt

from survey import rights
from survey.assignment import enrolment
from survey.models import Cohort, Participant, Study
from survey.views import language_choice, notices

View = Callable[..., HttpResponse]
COOKIE = "visit"
COOKIE_SECONDS = 30 * 24 * 3600
# The field by which someone on a shared computer says that an address is theirs.
CLAIM = "claim"


def study_page(view: View) -> View:
    """Call `view(request, study)` in one of the study's languages."""

    @csrf_exempt
    @wraps(view)
    def page(request: HttpRequest, slug: str) -> HttpResponse:
        study = get_object_or_404(Study, slug=slug)
        with language_choice.for_study(request, study):
            try:
                return _uncached(view(request, study))
            except BadRequest:
                return notices.show(request, notices.BAD_REQUEST, study)

    return page


def visit_page(view: View) -> View:
    """Call `view(request, participant, ...)` for the visitor whom the address belongs to."""

    @csrf_exempt
    @wraps(view)
    def page(request: HttpRequest, slug: str, token: str, **arguments: str) -> HttpResponse:
        participant = _visitor(slug, token)
        if participant is None:
            study = get_object_or_404(Study, slug=slug)
            with language_choice.for_study(request, study):
                start = language_choice.carrying(study.get_absolute_url(), study)
                return notices.show(request, notices.UNKNOWN_VISIT, study, start)
        with language_choice.for_visit(request, participant):
            refusal = _refusal(request, participant)
            if not refusal:
                language_choice.keep_switch(participant)
            return _uncached(refusal or view(request, participant, **arguments))

    return page


def returning(request: HttpRequest, study: Study) -> Participant | None:
    """The participant whom this browser remembers."""
    token = request.COOKIES.get(COOKIE, "")
    return enrolment.find(study, token=token) if token.isalnum() else None


def remember(request: HttpRequest, response: HttpResponse, participant: Participant) -> None:
    token = participant.presented_token
    # A browser that has the visit's own token keeps it: the second one can do less.
    is_new = request.COOKIES.get(COOKIE) not in (token, participant.token)
    if token and is_new and participant.cohort == Cohort.REAL:
        response.set_cookie(
            COOKIE,
            token,
            max_age=COOKIE_SECONDS,
            path=participant.study.get_absolute_url(),
            secure=request.is_secure(),
            httponly=True,
            samesite="Lax",
        )


def forget(response: HttpResponse, study: Study) -> None:
    response.delete_cookie(COOKIE, path=study.get_absolute_url())


def may_preview(request: HttpRequest, study: Study) -> bool:
    return rights.may(request.user, rights.VIEW, study)


def to_login(request: HttpRequest) -> HttpResponse:
    return redirect_to_login(request.get_full_path(), reverse("admin:login"))


def _visitor(slug: str, token: str) -> Participant | None:
    holder = enrolment.holder_of(token)
    is_theirs = holder and holder.study.slug == slug and holder.cohort != Cohort.SIMULATED
    return holder if is_theirs else None


def _refusal(request: HttpRequest, participant: Participant) -> HttpResponse | None:
    study = participant.study
    if participant.cohort == Cohort.PREVIEW:
        return None if may_preview(request, study) else to_login(request)
    is_remembered = request.COOKIES.get(COOKIE) == participant.presented_token
    other = None if is_remembered else returning(request, study)
    if CLAIM in request.POST:
        response = HttpResponseRedirect(participant.visit_path())
        remember(request, response, participant)
        return response
    if other and other != participant:
        return notices.show(request, notices.OTHER_VISIT, study, other.visit_path(), claim=CLAIM)
    return None


def _uncached(response: HttpResponse) -> HttpResponse:
    """Back must ask the server, which alone knows the current step."""
    if "Cache-Control" not in response:
        add_never_cache_headers(response)
    return response
