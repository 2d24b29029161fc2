"""Excluding everyone who failed a check, and undoing that."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from harmonizers.errors import counted
from survey.admin.pages import admin_page, wants_simulated
from survey.admin.permissions import record
from survey.admin.progress_counts import CHECKS
from survey.assignment import enrolment
from survey.models import Cohort, Study

CHECK_NAMES = {"attention": "the attention trial", "headphones": "the headphone check"}


def failed(request: HttpRequest, pk: int, check: str) -> HttpResponse:
    if check not in CHECKS:
        raise Http404
    study, cohort = get_object_or_404(Study, pk=pk), Cohort.of(wants_simulated(request))
    reason = f"Failed {CHECK_NAMES[check]}."
    everyone = study.participants.filter(CHECKS[check]["failed"], cohort=cohort)
    # Whoever was excluded for another reason keeps it, and stays excluded.
    included, excluded = (everyone.filter(exclusion_reason=each) for each in ("", reason))
    counts = f"{included.count()},{excluded.count()}"
    if request.POST.get("counts", counts) != counts:
        messages.warning(
            request, "Nothing was changed: the numbers have changed since you opened the page."
        )
        return redirect(request.get_full_path())
    # A transaction for each person, so that no answer waits for the whole list.
    match request.POST.get("action"):
        case "exclude":
            deed, people = "Excluded", list(included)
            for participant in people:
                enrolment.exclude(participant, reason)
        case "include":
            deed, people = "Included again", list(excluded)
            for participant in people:
                enrolment.include(participant)
        case _:
            context = {
                "title": f"Who failed {CHECK_NAMES[check]}",
                "study": study,
                "check": check,
                "cohort": cohort,
                "simulated": cohort == Cohort.SIMULATED,
                "counts": counts,
                "included": included.count(),
                "excluded": excluded.count(),
            }
            return admin_page(request, "admin/survey/failed.html", context)
    who = counted(len(people), f"{cohort} participant")
    done = f"{deed} {who} who failed {CHECK_NAMES[check]}."
    if people:
        record(request, study, done)
    messages.success(request, done)
    return redirect(request.get_full_path())
