"""One form for each step. Their fields follow the study's protocol."""

from datetime import datetime
from functools import cached_property
from typing import Any

from django import forms
from django.http import QueryDict
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from survey import minimum_age, save_step
from survey.languages.countries import country_choices
from survey.models import HEADPHONE_ROUNDS, Participant
from survey.steps import Step
from survey.studyfile.ethics import OLDEST
from survey.studyfile.questions import Question
from survey.studyfile.schema import Protocol
from survey.tasks.form_fields import AskedField, CommentField, radios
from survey.tasks.task import Task

DECLINED = ("", _("Prefer not to say"))
EXTRA = "extra_"  # begins the name of the field of a study's own question
NOISES = [("1", _("First")), ("2", _("Second")), ("3", _("Third"))]


class ConsentForm(forms.Form):
    ticket = forms.RegexField(r"^[0-9a-f]{32}\Z")
    agree = forms.BooleanField()

    def __init__(self, protocol: Protocol, data: QueryDict | None = None) -> None:
        super().__init__(data, auto_id="%s")
        if age := protocol.ethics.minimum_age:
            question = _("Are you %(age)d or older?") % {"age": age}
            self.fields["old_enough"] = radios(question, [("yes", _("Yes")), ("no", _("No"))])


class StepForm(forms.Form):
    fields_template = "survey/fields/plain.html"

    def __init__(
        self,
        protocol: Protocol,
        data: QueryDict | None = None,
        fields: dict[str, forms.Field] | None = None,
    ) -> None:
        super().__init__(data, auto_id="%s")
        self.protocol = protocol
        self.fields = fields or self.fields_for(protocol)

    @staticmethod
    def fields_for(protocol: Protocol) -> dict[str, forms.Field]:
        return {}

    def is_valid_for(self, participant: Participant) -> bool:
        return self.is_valid()

    def save(self, participant: Participant, step: Step, now: datetime) -> bool:
        """Whether this request saved the step, and no other did so first."""
        raise NotImplementedError

    def html(self) -> str:
        return render_to_string(self.fields_template, {"form": self})


class QuestionsForm(StepForm):
    @staticmethod
    def fields_for(protocol: Protocol) -> dict[str, forms.Field]:
        def optional(label: Any, choices: Any) -> forms.Field:
            return radios(label, [*choices, DECLINED], required=False)

        standard = {
            "country": forms.ChoiceField(
                label=_("Where do you live?"),
                choices=[DECLINED, *country_choices()],
                required=False,
            ),
            "gender": optional(_("What is your gender?"), Participant.Gender.choices),
            "age": forms.IntegerField(
                label=_("How old are you?"),
                help_text=_("In years. Leave it empty if you prefer not to say."),
                min_value=1,
                max_value=OLDEST,
                required=False,
                widget=forms.NumberInput({"inputmode": "numeric", "enterkeyhint": "next"}),
            ),
            "musical_background": optional(
                _("Have you studied music, sung or played an instrument?"),
                Participant.Background.choices,
            ),
            "harmony_knowledge": optional(
                _("How much do you know about harmony and chords?"), Participant.Knowledge.choices
            ),
        }
        asked = {name: standard[name] for name in protocol.standard_questions}
        return _required_first(asked | _extra_fields(protocol.first_questions))

    def is_valid_for(self, participant: Participant) -> bool:
        """An age under the minimum holds the visit, and then only a higher one lets it go on."""
        least = self.protocol.ethics.minimum_age
        if least and "age" in self.fields and "age" not in self.errors:
            age = self.cleaned_data["age"]
            if age is not None and age < least:
                minimum_age.hold(participant, timezone.now())
                too_low = _("You must be %(age)d or older to take part.")
                self.add_error("age", too_low % {"age": least})
            elif age is None and minimum_age.is_held(participant):
                self.add_error("age", _("Please enter your age to go on."))
        return self.is_valid()

    def save(self, participant: Participant, step: Step, now: datetime) -> bool:
        about = dict(self.cleaned_data)
        extra = {each.name: about.pop(EXTRA + each.name) for each in self.protocol.first_questions}
        if minimum_age.is_held(participant):
            about["exclusion_reason"] = ""
        return save_step.save_questions(participant, about, extra, now)


class LastQuestionsForm(StepForm):
    @staticmethod
    def fields_for(protocol: Protocol) -> dict[str, forms.Field]:
        return _required_first(_extra_fields(protocol.last_questions))

    def save(self, participant: Participant, step: Step, now: datetime) -> bool:
        extra = {name.removeprefix(EXTRA): text for name, text in self.cleaned_data.items()}
        return save_step.save_last_questions(participant, extra, now)


def _required_first(fields: dict[str, forms.Field]) -> dict[str, forms.Field]:
    return dict(sorted(fields.items(), key=lambda item: not item[1].required))


def _extra_fields(questions: list[Question]) -> dict[str, forms.Field]:
    return {EXTRA + question.name: _extra_field(question) for question in questions}


def _extra_field(question: Question) -> forms.Field:
    if not question.options:
        return forms.CharField(
            label=question.label,
            required=question.required,
            max_length=2000,
            widget=forms.TextInput({"enterkeyhint": "next"}),
        )
    choices = list(zip(question.options, question.shown_options, strict=True))
    declined = [] if question.must_be_answered else [DECLINED]
    return radios(question.label, [*choices, *declined], question.must_be_answered)


class VolumeForm(StepForm):
    def save(self, participant: Participant, step: Step, now: datetime) -> bool:
        return save_step.save_volume(participant, now)


class HeadphonesForm(StepForm):
    fields_template = "survey/fields/headphones.html"

    @staticmethod
    def fields_for(protocol: Protocol) -> dict[str, forms.Field]:
        question = _("Which noise hides the tone?")
        return {f"round_{n + 1}": radios(question, NOISES) for n in range(HEADPHONE_ROUNDS)}

    def save(self, participant: Participant, step: Step, now: datetime) -> bool:
        return save_step.save_headphones(participant, map(int, self.cleaned_data.values()), now)


class TrialForm(StepForm):
    # Upper limits of what the player reports. Values are capped, since a user cannot fix them.
    MOST = {"seconds": 86_400, "plays": 10_000}

    @cached_property
    def task(self) -> Task:
        return self.protocol.procedure

    def html(self) -> str:
        html = render_to_string(self.task.template(), {"form": self})
        if self.protocol.comments:
            html += render_to_string("survey/fields/comment.html", {"field": self["comment"]})
        return html

    @staticmethod
    def fields_for(protocol: Protocol) -> dict[str, forms.Field]:
        fields = {prompt.name: prompt.field for prompt in protocol.procedure.prompts()}
        return fields | {"comment": CommentField()} if protocol.comments else fields

    def clean(self) -> None:
        for name, message in list(self.task.conflicts(self.cleaned_data)):
            self.add_error(name, message)

    def required(self) -> list[AskedField]:
        return [each for each in self.asked() if each.field.field.required]

    def optional(self) -> list[AskedField]:
        return [each for each in self.asked() if not each.field.field.required]

    def asked(self) -> list[AskedField]:
        prompts = self.task.prompts()
        return [AskedField(self[each.name], each.criterion, each.slot) for each in prompts]

    def save(self, participant: Participant, step: Step, now: datetime) -> bool:
        listening = {
            f"{measure}_{slot}": self._reported(f"{measure}_{slot}", most)
            for measure, most in self.MOST.items()
            for slot in (*self.task.reference_slots, *self.task.slots)
        }
        return save_step.save_trial(participant, step.page, self.cleaned_data | listening, now)

    def _reported(self, name: str, most: int) -> float | None:
        try:
            value = float(self.data.get(name, ""))
        except ValueError:
            return None
        return min(value, most) if value >= 0 else None


STEP_FORMS: dict[str, type[StepForm]] = {
    "questions": QuestionsForm,
    "volume": VolumeForm,
    "headphones": HeadphonesForm,
    "trial": TrialForm,
    "last_questions": LastQuestionsForm,
}
