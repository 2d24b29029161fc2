"""A participant's clips, and the pictures of their scores.

They pass through the web workers even from a bucket, since stored names would let listeners match
clips.
"""

import secrets

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.http import require_safe

from survey.clips import CACHED, clip_response
from survey.models import Participant, Presentation, Stimulus
from survey.views.access import visit_page


@visit_page
@require_safe
def trial(request: HttpRequest, participant: Participant, page: str, slot: str) -> HttpResponse:
    return _presented(request, participant, int(page), slot, "audio")


@visit_page
@require_safe
def score(request: HttpRequest, participant: Participant, page: str, slot: str) -> HttpResponse:
    if not participant.study.protocol.show_score:
        raise Http404
    return _presented(request, participant, int(page), slot, "image")


@visit_page
@require_safe
def headphones(request: HttpRequest, participant: Participant, number: str) -> HttpResponse:
    round_ = get_object_or_404(participant.study.headphone_rounds, number=int(number))
    return clip_response(request, round_.audio)


@visit_page
@require_safe
def volume(request: HttpRequest, participant: Participant) -> HttpResponse:
    return clip_response(request, participant.study.volume_audio)


@visit_page
@require_safe
def cache_probe(request: HttpRequest, participant: Participant) -> HttpResponse:
    """New each time, so a browser that gets the same text twice has a cache for clips."""
    headers = {"Cache-Control": CACHED}
    return HttpResponse(secrets.token_hex(8), content_type="text/plain", headers=headers)


def _presented(
    request: HttpRequest, participant: Participant, page: int, slot: str, field: str
) -> HttpResponse:
    """Judged clips are padded to one size for each melody, so that size reveals no system."""
    presented = Presentation.objects.filter(
        Presentation.at(slot), trial__participant=participant, trial__page=page
    )
    found = list(presented.values_list(f"stimulus__{field}", "stimulus__melody", "judged"))
    name, melody, judged = found[0] if found else ("", 0, False)
    if not name:
        raise Http404
    if not judged:
        return clip_response(request, name)
    references = participant.study.protocol.reference_systems
    versions = Stimulus.objects.filter(melody=melody).exclude(system__in=references)
    return clip_response(request, name, filter(None, versions.values_list(field, flat=True)))
