"""For the dashboard: until when the study's data may be kept. Nothing is deleted here."""

from datetime import date

from django import template
from django.db.models import Max
from django.utils import timezone

from survey.languages.codes import ENGLISH
from survey.models import Study
from survey.studyfile.retention import Period, worded

register = template.Library()


@register.inclusion_tag("admin/survey/retention.html")
def retention_reminder(study: Study) -> dict[str, object]:
    kept = study.protocol.ethics.kept
    if not kept:
        return {}
    context: dict[str, object] = {}
    if isinstance(kept, Period):
        last = _day_of_last_answer(study)
        context = {"period": worded(kept, ENGLISH), "last_answer": last}
        if not last:
            return context
        kept = kept.after(last)
    return context | {"until": kept, "has_passed": timezone.localdate() > kept}


def _day_of_last_answer(study: Study) -> date | None:
    people = study.participants.people()
    last = people.aggregate(last=Max("last_step_at"))["last"]
    return timezone.localdate(last) if last else None
