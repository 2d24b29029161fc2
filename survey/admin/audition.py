"""Hearing one melody's clips side by side, with each system's name and chords."""

from django.contrib import admin
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from survey.clips import clip_response
from survey.models import PoolMelody, Stimulus, Study
from survey.studyfile.schema import MELODY_ALONE


def audition(request: HttpRequest, pk: int) -> HttpResponse:
    study = get_object_or_404(Study, pk=pk)
    pool = {str(key): name for key, name in study.melodies.order_by("pk").values_list("pk", "name")}
    keys = list(pool)
    if (chosen := request.GET.get("melody", keys[0])) not in pool:
        raise Http404
    melody, position = PoolMelody.objects.get(pk=chosen), keys.index(chosen)
    stimuli = sorted(melody.stimuli.order_by("pk"), key=lambda each: each.system != MELODY_ALONE)
    context = {
        "title": "Audition",
        "study": study,
        "pool": pool,
        "chosen": chosen,
        "melody": melody,
        "previous": keys[position - 1],
        "next": keys[(position + 1) % len(keys)],
        "stimuli": [(stimulus, _bars(stimulus)) for stimulus in stimuli],
    }
    return render(request, "admin/survey/audition.html", admin.site.each_context(request) | context)


def stimulus_clip(request: HttpRequest, pk: int) -> HttpResponse:
    return clip_response(request, get_object_or_404(Stimulus, pk=pk).audio)


def _bars(stimulus: Stimulus) -> list[tuple[str, str]]:
    chords = stimulus.chords.split()
    return list(zip(chords[::2], chords[1::2], strict=True))
