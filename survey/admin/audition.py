"""Hearing one melody's clips side by side, with each system's name, chords and score."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from survey.admin.pages import admin_page
from survey.clips import clip_response
from survey.models import PoolMelody, Stimulus, Study
from survey.studyfile.schema import MELODY_ALONE


def audition(request: HttpRequest, pk: int) -> HttpResponse:
    study = get_object_or_404(Study, pk=pk)
    items = study.melodies.order_by("pk").values_list("pk", "name", "variant_of")
    pool = {
        str(key): f"{name} (withdrawn)" if (melody or name) in study.withdrawn else name
        for key, name, melody in items
    }
    keys = list(pool)
    if (chosen := request.GET.get("melody", keys[0])) not in pool:
        raise Http404
    melody, position = PoolMelody.objects.get(pk=chosen), keys.index(chosen)
    stored = melody.stimuli.order_by("pk")
    stimuli = sorted(stored, key=lambda each: each.system != MELODY_ALONE)
    context = {
        "title": "Audition",
        "study": study,
        "pool": pool,
        "chosen": chosen,
        "melody": melody,
        "reason": study.withdrawn.get(melody.melody_name),
        "previous": keys[position - 1],
        "next": keys[(position + 1) % len(keys)],
        "stimuli": [(each, _bars(each) if study.protocol.plays_triads else []) for each in stimuli],
    }
    return admin_page(request, "admin/survey/audition.html", context)


def stimulus_clip(request: HttpRequest, pk: int) -> HttpResponse:
    return clip_response(request, get_object_or_404(Stimulus, pk=pk).audio)


def stimulus_score(request: HttpRequest, pk: int) -> HttpResponse:
    """What participants see. A study that shows no scores has them engraved on request."""
    stimulus = get_object_or_404(Stimulus, pk=pk)
    if not stimulus.has_score:
        raise Http404
    from survey.stimuli.scores import score_of  # no participant's request needs Verovio

    return HttpResponse(score_of(stimulus), content_type="image/png")


def _bars(stimulus: Stimulus) -> list[tuple[str, str]]:
    chords = [] if stimulus.system == MELODY_ALONE else stimulus.chords.split()
    return list(zip(chords[::2], chords[1::2], strict=True))
