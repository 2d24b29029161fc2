"""For participants' templates: marking languages, and a researcher's Markdown made safe."""

from functools import lru_cache

from django import template
from django.http import HttpRequest
from django.utils.http import urlencode
from django.utils.safestring import SafeString, mark_safe
from markdown_it import MarkdownIt

from survey.languages.codes import direction_of, name_of
from survey.studyfile.localize import Foreign
from survey.studyfile.translations import LANGUAGE_PARAMETER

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


# HTML stays text, the parser refuses `javascript:` links, and no image loads from another host.
_parser = MarkdownIt("commonmark", {"html": False}).disable("image")


@register.filter
@lru_cache(maxsize=256)
def markdown(text: str) -> SafeString:
    tokens = _parser.parse(text)
    headings = [token for token in tokens if token.type in ("heading_open", "heading_close")]
    # The page has its own first-level heading; the researcher's start just below it.
    top = min((int(token.tag[1]) for token in headings), default=2)
    for token in headings:
        token.tag = f"h{min(6, int(token.tag[1]) - top + 2)}"
    return mark_safe(_parser.renderer.render(tokens, _parser.options, {}))
