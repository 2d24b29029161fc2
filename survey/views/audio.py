"""A participant's clips."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.http import require_safe

from survey.clips import clip_response
from survey.models import Participant, Presentation
from survey.views.access import visit_page


@visit_page
@require_safe
def trial(request: HttpRequest, participant: Participant, page: str, slot: str) -> HttpResponse:
    presented = Presentation.objects.filter(trial__participant=participant, trial__page=int(page))
    names = presented.filter(Presentation.at(slot)).values_list("stimulus__audio", flat=True)
    if not names:
        raise Http404
    return clip_response(request, names[0])


@visit_page
@require_safe
def headphones(request: HttpRequest, participant: Participant, number: str) -> HttpResponse:
    round_ = get_object_or_404(participant.study.headphone_rounds, number=int(number))
    return clip_response(request, round_.audio)


@visit_page
@require_safe
def volume(request: HttpRequest, participant: Participant) -> HttpResponse:
    return clip_response(request, participant.study.volume_audio)
