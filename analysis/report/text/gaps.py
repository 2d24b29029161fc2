"""Gaps in the methods and the ethics papers, for what only the researcher knows."""

import re

from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe

GAP = re.compile(r"(\[To add: [^\]]*\])")  # so every second piece of a split is a gap


def gap(what: str) -> str:
    return f"[To add: {what}.]"


def marked_in_html(text: str) -> SafeString:
    return mark_safe(GAP.sub(r"<mark>\g<0></mark>", escape(text)))
