"""What a participant's page says of its language."""

from django import template
from django.http import HttpRequest
from django.utils.http import urlencode

from survey.languages.codes import direction_of, name_of
from survey.studyfile.translations import LANGUAGE_PARAMETER
from survey.studyfile.wording import Foreign

register = template.Library()
register.filter("direction", direction_of)
register.filter("own_name", name_of)


@register.filter
def language_attributes(text: str) -> str:
    """For the element around a text that is formatted, and so cannot mark itself."""
    return text.attributes() if isinstance(text, Foreign) else ""


@register.filter
def switch_query(request: HttpRequest, code: str) -> str:
    """The same page in another language. The rest of the query may hold a recruiter's ID."""
    return "?" + urlencode(dict(request.GET.lists()) | {LANGUAGE_PARAMETER: code}, doseq=True)
