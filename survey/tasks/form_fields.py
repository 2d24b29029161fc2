"""The kinds of form field that tasks and other steps share."""

from collections.abc import Callable, Iterable
from random import Random
from typing import Any, NamedTuple

from django import forms
from django.utils.functional import Promise, lazy
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from survey.criteria import MOST_BUTTONS, Criterion

Text = str | Promise
LETTERS_IN_A_LINE = 22  # of options side by side, on a narrow phone
RATING_SD = 0.4  # of a simulated listener, on the paper's scale


class Prompt(NamedTuple):
    """One field of a trial's form, and what it asks about."""

    name: str
    field: forms.Field
    criterion: Criterion
    slot: str = ""  # of the version, if it is about one


class AskedField(NamedTuple):
    """A trial's field as its template takes it."""

    field: forms.BoundField
    criterion: Criterion
    slot: str

    @property
    def is_rating(self) -> bool:
        return self.field.name == rating_name(self.criterion, self.slot)

    @property
    def fits_one_line(self) -> bool:
        lengths = [len(str(option.data["label"])) for option in self.field]
        return max(lengths) * len(lengths) <= LETTERS_IN_A_LINE


def shown_number(number: int) -> str:
    """With a true minus sign, which stays before its digits on a right-to-left page."""
    if number >= 0:
        return str(number)
    return format_html('<bdi dir="ltr">\N{MINUS SIGN}{}</bdi>', -number)


def _with_letter(text: Text, slot: str) -> SafeString:
    """A browser that translates the page would take "A" for a word."""
    letter = format_html('<span translate="no">{}</span>', slot.upper())
    return format_html(str(text), letter=letter)


with_letter = lazy(_with_letter, SafeString)


def version_name(slot: str) -> Text:
    return with_letter(_("Version {letter}"), slot)


def radios(
    label: Text,
    choices: Iterable[tuple[Any, Any]],
    required: bool = True,
    coerce: Callable[[str], Any] = str,
) -> forms.Field:
    return forms.TypedChoiceField(
        label=label,  # type: ignore[arg-type]
        choices=list(choices),
        required=required,
        coerce=coerce,
        empty_value="" if coerce is str else None,
        widget=forms.RadioSelect,
        error_messages={"required": _("Please choose one.")},
    )


class CommentField(forms.CharField):
    LIMIT = 1000

    def __init__(self) -> None:
        hint = _("Optional, and up to %(most)d characters. Please leave out names, also your own.")
        super().__init__(
            label=_("Your comment on what you heard"),
            help_text=hint % {"most": self.LIMIT},
            max_length=self.LIMIT,
            required=False,
            widget=forms.Textarea({"rows": 3, "dir": "auto"}),
        )

    def to_python(self, value: Any) -> str:
        """A browser counts a line end as one character, and sends it as two."""
        return (super().to_python(value) or "").replace("\r\n", "\n").replace("\r", "\n")


def rating_name(criterion: Criterion, slot: str) -> str:
    return f"rating_{slot}_{criterion.name}"


def rating_prompt(criterion: Criterion, slot: str, required: bool) -> Prompt:
    field = _rating(version_name(slot), criterion.values, required)
    return Prompt(rating_name(criterion, slot), field, criterion, slot)


def simulated_rating(criterion: Criterion, quality: float, rng: Random) -> int:
    """A rating on the paper's scale, stretched to the criterion's."""
    low, high = criterion.scale
    share = (rng.gauss(3.2 + 0.8 * quality, RATING_SD) - 1) / 4
    return min(high, max(low, round(low + share * (high - low))))


def _rating(label: Text, points: range, required: bool) -> forms.Field:
    if len(points) <= MOST_BUTTONS:
        return radios(label, [(str(point), shown_number(point)) for point in points], required, int)
    return forms.IntegerField(
        label=label,  # type: ignore[arg-type]
        min_value=points[0],
        max_value=points[-1],
        required=required,
    )
