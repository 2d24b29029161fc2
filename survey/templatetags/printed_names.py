"""For the admin's pages: a system under its printed name."""

from django import template

from survey.studyfile.schema import Protocol

register = template.Library()


@register.filter
def named_in(key: str, protocol: Protocol) -> str:
    return protocol.name_of(key)
