"""Filters for survey/fields/scale.html, which is given only a field and its criterion."""

import unicodedata

from django import template
from django.forms import BoundField

from survey.criteria import Criterion
from survey.tasks import form_fields

# The widths in rem from which fields.css can put a scale's words side by side.
ROW_WIDTHS = (16, 20, 33)
REM_PER_LETTER, REM_PER_POINT, LINES_OF_A_POINT = 0.46, 0.65, 3

register = template.Library()
register.filter(form_fields.shown_number)


@register.filter
def row_width(points: tuple[str, ...]) -> int | None:
    """The least of ROW_WIDTHS at which these words fit side by side unbroken, if any."""

    def letters(text: str) -> int:
        return sum(2 if unicodedata.east_asian_width(each) in "WF" else 1 for each in text)

    longest_word = max(letters(word) for point in points for word in point.split(" "))
    widest = max(longest_word, max(map(letters, points)) / LINES_OF_A_POINT, 4)
    needed = len(points) * (widest * REM_PER_LETTER + REM_PER_POINT)
    return next((width for width in ROW_WIDTHS if needed <= width), None)


@register.filter
def with_points(field: BoundField, criterion: Criterion) -> list[tuple[str, str, str]]:
    """Each point's value, number and word."""
    return [
        (option.data["value"], option.data["label"], word)
        for option, word in zip(field, criterion.points, strict=True)
    ]
