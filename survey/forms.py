"""One form for each step. Their fields follow the study's protocol."""

from datetime import datetime
from typing import Any

from django import forms
from django.http import QueryDict
from django.template.loader import render_to_string
from django.utils.translation import gettext_lazy as _
from django_countries import countries

from survey import saving
from survey.models import HEADPHONE_ROUNDS, Answer, Participant
from survey.steps import Step
from survey.studyfile.criteria import Criterion
from survey.studyfile.schema import Protocol, Question

RECRUITER_ID_LENGTH = 200
DECLINED = ("", _("Prefer not to say"))
SIDES = [("a", _("Version A")), ("b", _("Version B"))]
SCALE = [(str(point), str(point)) for point in range(1, 6)]
NOISES = [("1", _("First")), ("2", _("Second")), ("3", _("Third"))]
CHOOSE_ONE = {"required": _("Please choose one.")}


class ConsentForm(forms.Form):
    ticket = forms.RegexField(r"^[0-9a-f]{32}\Z")
    agree = forms.BooleanField()


class StepForm(forms.Form):
    fields_template = "survey/fields/plain.html"

    def __init__(self, protocol: Protocol, data: QueryDict | None = None) -> None:
        super().__init__(data, auto_id="%s")
        self.protocol = protocol
        self.fields = self.fields_for(protocol)

    @staticmethod
    def fields_for(protocol: Protocol) -> dict[str, forms.Field]:
        return {}

    def save(self, participant: Participant, step: Step, now: datetime) -> None:
        raise NotImplementedError

    def html(self) -> str:
        return render_to_string(self.fields_template, {"form": self})


def _radios(label: Any, choices: Any, required: bool = True) -> forms.ChoiceField:
    return forms.ChoiceField(
        label=label,
        choices=choices,
        required=required,
        widget=forms.RadioSelect,
        error_messages=CHOOSE_ONE,
    )


class QuestionsForm(StepForm):
    EXTRA = "extra_"

    @staticmethod
    def fields_for(protocol: Protocol) -> dict[str, forms.Field]:
        def optional(label: Any, choices: Any) -> forms.Field:
            return _radios(label, [*choices, DECLINED], required=False)

        return {
            "country": forms.ChoiceField(
                label=_("Where do you live?"), choices=[DECLINED, *countries], required=False
            ),
            "gender": optional(_("What is your gender?"), Participant.Gender.choices),
            "age": forms.IntegerField(
                label=_("How old are you?"),
                help_text=_("In years. Leave it empty if you prefer not to say."),
                min_value=1,
                max_value=120,
                required=False,
                widget=forms.NumberInput({"inputmode": "numeric"}),
            ),
            "musical_background": optional(
                _("Have you studied music, sung or played an instrument?"),
                Participant.Background.choices,
            ),
            "harmony_knowledge": optional(
                _("How much do you know about harmony and chords?"), Participant.Knowledge.choices
            ),
        } | {QuestionsForm.EXTRA + each.name: _extra_field(each) for each in protocol.questions}

    def save(self, participant: Participant, step: Step, now: datetime) -> None:
        about = dict(self.cleaned_data)
        extra = {each.name: about.pop(self.EXTRA + each.name) for each in self.protocol.questions}
        saving.save_questions(participant, about, extra, now)


def _extra_field(question: Question) -> forms.Field:
    if not question.options:
        return forms.CharField(label=question.label, required=question.required, max_length=2000)
    choices = [(option, option) for option in question.options]
    declined = [] if question.required else [DECLINED]
    return _radios(question.label, [*choices, *declined], question.required)


class VolumeForm(StepForm):
    def save(self, participant: Participant, step: Step, now: datetime) -> None:
        saving.save_volume(participant, now)


class HeadphonesForm(StepForm):
    fields_template = "survey/fields/headphones.html"

    @staticmethod
    def fields_for(protocol: Protocol) -> dict[str, forms.Field]:
        question = _("Which noise hides the tone?")
        return {f"round_{n + 1}": _radios(question, NOISES) for n in range(HEADPHONE_ROUNDS)}

    def save(self, participant: Participant, step: Step, now: datetime) -> None:
        saving.save_headphones(participant, map(int, self.cleaned_data.values()), now)


class TrialForm(StepForm):
    fields_template = "survey/fields/trial.html"
    # What the player reports. It is capped, never refused: a participant cannot mend it.
    LISTENING = {
        f"{measure}_{clip}": most
        for measure, most in (("seconds", 86_400), ("plays", 10_000))
        for clip in ("melody", "a", "b")
    }

    @staticmethod
    def fields_for(protocol: Protocol) -> dict[str, forms.Field]:
        fields: dict[str, forms.Field] = {
            f"winner_{criterion.name}": _radios(criterion.label, SIDES)
            for criterion in protocol.ranked
        }
        for criterion in protocol.rated:
            for side, label in SIDES:
                fields[f"rating_{side}_{criterion.name}"] = _radios(label, SCALE, required=False)
        return fields

    def rankings(self) -> list[tuple[Criterion, forms.BoundField]]:
        return [(each, self[f"winner_{each.name}"]) for each in self.protocol.ranked]

    def ratings(self) -> list[tuple[Criterion, list[forms.BoundField]]]:
        return [
            (each, [self[f"rating_a_{each.name}"], self[f"rating_b_{each.name}"]])
            for each in self.protocol.rated
        ]

    def save(self, participant: Participant, step: Step, now: datetime) -> None:
        answers = [self._answer(criterion.name) for criterion in self.protocol.criteria]
        listening = {name: self._reported(name, most) for name, most in self.LISTENING.items()}
        saving.save_trial(participant, step.page, answers, listening, now)

    def _answer(self, criterion: str) -> Answer:
        rating_a, rating_b = (self.cleaned_data.get(f"rating_{side}_{criterion}") for side in "ab")
        return Answer(
            criterion=criterion,
            winner=self.cleaned_data.get(f"winner_{criterion}", ""),
            rating_a=int(rating_a) if rating_a else None,
            rating_b=int(rating_b) if rating_b else None,
        )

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
}
