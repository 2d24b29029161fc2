"""For the admin's pages: a message that names keys of the study file, in the forms' words."""

import re

from django import template

from survey.languages.codes import english_name_of

register = template.Library()
FIELDS = {
    "min_seconds": "the shortest believable visit, under Recruiting,",
    "trials": "the trials for each participant",
    "melodies": "the melodies in the study",
    "systems": "the judged versions",
    "references": "the versions that are heard first",
}


@register.filter
def in_form_words(message: object) -> str:
    text = re.sub(r"`(\w+)`", lambda key: FIELDS.get(key[1], key[0]), str(message))
    table = r"translation in \[translations\.([a-z0-9-]+)\]"
    return re.sub(table, lambda code: f"translation into {english_name_of(code[1])}", text)
