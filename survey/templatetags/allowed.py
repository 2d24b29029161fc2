"""For the admin's templates: `{% if user|may_export:study %}`."""

from django import template

from survey import rights
from survey.models import Study

register = template.Library()
register.filter(rights.may_create)


@register.filter
def may_export(user: rights.Account, study: Study) -> bool:
    return rights.may(user, rights.EXPORT, study)


@register.filter
def may_change(user: rights.Account, study: Study) -> bool:
    return rights.may(user, rights.CHANGE, study)
