"""The page that confirms the withdrawal of a melody, and the button that puts it back."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from harmonizers.errors import counted
from survey import withdrawn_melodies
from survey.admin.pages import admin_page
from survey.assignment.pool import pool_of
from survey.changes import locked
from survey.models import Cohort, PoolMelody, Study, Trial
from survey.models.studies import on_melodies

CHANGED = (
    "Nothing was withdrawn, because the study was changed after your page showed it. "
    "Read this page again, and confirm."
)


class ReasonForm(forms.Form):
    reason = forms.CharField(
        label="Reason",
        max_length=withdrawn_melodies.LONGEST_REASON,
        help_text="The report and the exports quote this reason, so do not name a participant.",
        error_messages={"required": "Give a reason."},
    )


def withdraw(request: HttpRequest, pk: int, item: int) -> HttpResponse:
    study, form = get_object_or_404(Study, pk=pk), ReasonForm(request.POST or None)
    if not (melody := _melody(request, study, item)):
        return _to_audition(study)
    if melody in study.withdrawn:
        messages.warning(request, f"The melody {melody} is already withdrawn.")
        return _to_audition(study, item)
    refusal = withdrawn_melodies.why_needed(study, melody)
    if form.is_valid() and not refusal:
        with transaction.atomic():
            if request.POST.get("revision") == str(study.revision) == str(locked(study).revision):
                reason, who = form.cleaned_data["reason"], request.user.get_username()
                withdrawn_melodies.withdraw(study, melody, reason, who)
                messages.success(request, f"The melody {melody} is withdrawn.")
                return _to_audition(study, item)
        messages.warning(request, CHANGED)
    context = {"title": f"Withdraw {melody}", "study": study, "item": item, "form": form}
    context |= {"refusal": refusal} if refusal else _consequences(study, melody)
    return admin_page(request, "admin/survey/withdraw.html", context)


@transaction.atomic
def put_back(request: HttpRequest, pk: int, item: int) -> HttpResponse:
    study = locked(get_object_or_404(Study, pk=pk))
    if not (melody := _melody(request, study, item)):
        return _to_audition(study)
    if melody in study.withdrawn:
        withdrawn_melodies.put_back(study, melody, request.user.get_username())
        messages.success(request, f"The melody {melody} is back, and its answers count again.")
    else:
        messages.warning(request, f"Nothing was changed: {melody} is not withdrawn.")
    return _to_audition(study, item)


def _melody(request: HttpRequest, study: Study, item: int) -> str:
    if found := PoolMelody.objects.filter(study=study, pk=item).first():
        return found.melody_name
    messages.warning(request, "Nothing was changed: the study has been built anew since that page.")
    return ""


def _to_audition(study: Study, item: int | None = None) -> HttpResponse:
    page = reverse("admin:survey_study_audition", args=[study.pk])
    return redirect(f"{page}?melody={item}" if item else page)


def _consequences(study: Study, melody: str) -> dict[str, Any]:
    pool = pool_of(study)
    before, after = (pool.without(each) for each in (study.withdrawn, {melody, *study.withdrawn}))
    lengths = {
        "practice trial": (before.design.practice, after.design.practice),
        "trial": (before.design.trials, after.design.trials),
        "optional trial": (before.design.optional, after.design.optional),
        "attention trial": (int(bool(before.with_decoy)), int(bool(after.with_decoy))),
    }
    real = study.participants.filter(cohort=Cohort.REAL)
    trials = Trial.objects.filter(on_melodies([melody]), participant__in=real)
    ahead = trials.filter(answered_at=None).values("participant")
    return {
        "has_variants": pool.design.has_factors or pool.design.has_samples,
        "answered": trials.exclude(answered_at=None).exclude(number=None).count(),
        "ahead": real.incomplete().filter(pk__in=ahead).count(),
        "shorter": [
            f"{counted(new, kind)} in place of {old}"
            for kind, (old, new) in lengths.items()
            if new < old
        ],
    }
