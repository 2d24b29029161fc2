"""The Task step's folded fields: the excerpt, who hears what, and the course of a visit."""

from typing import Any

from django import forms
from django.utils.text import capfirst

from harmonizers.errors import InputError
from harmonizers.excerpt import EXAMPLES, Unit, excerpt_in_row
from survey.editor.forms.step_form import Fields, Words, choice, number, tick, whole_if_possible
from survey.studyfile.schema import Protocol

SHARE = "share"  # how the names of the fields for `shares` begin


class Span(Words):
    """An excerpt, written as in a table of stimuli."""

    def __init__(self, unit: Unit, label: str, span: tuple[float, float] | None, hint: str) -> None:
        written = " to ".join(f"{end:.15g}" for end in span or ())
        super().__init__(label, written, f"Such as {EXAMPLES[unit]}. {hint}")
        self.unit = unit

    def clean(self, value: Any) -> list[float]:
        if not (text := super().clean(value)):
            return []
        try:
            excerpt = excerpt_in_row({self.unit: text})
        except InputError as error:
            cause = str(error).replace(f"{self.unit} is", "this is", 1)
            raise forms.ValidationError(f"{capfirst(cause)}.") from error
        if not excerpt:
            raise forms.ValidationError(f"Write both ends, such as {EXAMPLES[self.unit]}.")
        return [whole_if_possible(end) for end in (excerpt.first, excerpt.last)]


def excerpt_fields(protocol: Protocol) -> Fields:
    bars = "Bar 1 is the melody's first full bar, together with any pickup."
    seconds = "Seconds count from the start of each file."
    return {
        "bars": Span("bars", "Play only these bars", protocol.bars, bars),
        "seconds": Span("seconds", "Play only these seconds", protocol.seconds, seconds),
    }


def visit_fields(protocol: Protocol) -> Fields:
    practice = "They come first, and are never analysed."
    optional = (
        "These are offered after the required trials. A listener who declines still counts as "
        "complete."
    )
    feedback = "The last page tells listeners how many clips they got right."
    return {
        "practice": number("Practice trials", protocol.practice or None, practice),
        "optional_trials": number("Optional trials", protocol.optional_trials or None, optional),
        "comments": tick("End each trial with a box for a comment", protocol.comments),
        "feedback": tick("Tell listeners their result", protocol.feedback, feedback),
    }


def balance_fields(protocol: Protocol) -> Fields:
    systems = {"": "None"} | {key: protocol.name_of(key) for key in protocol.systems}
    hint = "For pages of two or more versions. The others take turns beside it."
    fields = {"against": choice("A version that is on every page", protocol.against, systems, hint)}
    hint = "For pages of one version. Versions without a share divide the remaining trials evenly."
    for place, system in enumerate(protocol.systems):
        share = protocol.shares.get(system)
        fields[f"{SHARE}{place}"] = forms.FloatField(
            label=f"Share of the trials for {protocol.name_of(system)}, in percent",
            initial=share and whole_if_possible(round(100 * share, 10)),
            help_text="" if place else hint,
            required=False,
        )
    return fields
