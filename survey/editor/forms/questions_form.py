"""A study's own questions about the participant."""

import math
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from harmonizers.errors import InputError, some
from survey.editor.forms.merging_form import Action
from survey.editor.forms.step_form import (
    NEW,
    Fields,
    Lines,
    StepForm,
    Words,
    choice,
    new_name,
    put,
    tick,
    whole_if_possible,
)
from survey.studyfile.defaults import Keys
from survey.studyfile.questions import STANDARD_QUESTIONS, Question

STANDARD = "standard_questions"
STANDARD_LABELS = ("Country", "Gender", "Age", "Musical background", "Knowledge of harmony")
WHEN = {"": "Before the trials", "after": "After the required trials"}
FOLD = "Ask it last, or screen people with it"


class Numbers(Lines):
    def clean(self, value: Any) -> list[float]:
        try:
            numbers = [float(line.replace(",", ".")) for line in super().clean(value)]
        except ValueError:
            numbers = [math.nan]
        if not all(map(math.isfinite, numbers)):
            raise ValidationError("Write one number on each line.")
        return list(map(whole_if_possible, numbers))


class QuestionsForm(StepForm):
    heading = "Questions"
    lead = (
        "We have five standard questions about the participant, such as their musical "
        "background. Drop those that you do not need, add any of your own, or go on."
    )

    def lay_out(self) -> None:
        standard = forms.MultipleChoiceField(
            label="Ask for",
            choices=list(zip(STANDARD_QUESTIONS, STANDARD_LABELS, strict=True)),
            initial=self.protocol.standard_questions,
            widget=forms.CheckboxSelectMultiple,
            help_text="With no question at all, participants do not get this page.",
            required=False,
        )
        self.group("Standard questions", {STANDARD: standard}, folded=not self.protocol.unasked)
        for each in self.protocol.questions:
            fields = _fields(each) | {"remove": Action("Remove this question")}
            self.sources |= {f"{each.name}-remove": each.label, f"{each.name}-scores": each.options}
            self.group(each.label, fields, " / ".join(each.options), folded=True, of=each.name)
            self.fold(FOLD, _folded_fields(each), of=each.name)
        blank = Question.model_construct(name=NEW, label="")
        self.group("Add a question", _fields(blank), folded=True, of=NEW)
        self.fold(FOLD, _folded_fields(blank), of=NEW)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        entries = {name.rpartition("-")[0] for name in self.changed_data}
        for of in entries - {name.rpartition("-")[0] for name in self.errors}:
            if data.get(f"{of}-screen_out") and not data.get(f"{of}-remove"):
                self._follow_renaming(of)
                self._check_screening(of)
        return data

    def _follow_renaming(self, of: str) -> None:
        """Only if just one option is reworded is it clear which has become which."""
        old = next((each.options for each in self.protocol.questions if each.name == of), ())
        new, screened = self.cleaned_data[f"{of}-options"], self.cleaned_data[f"{of}-screen_out"]
        gone, come = set(old) - set(new), set(new) - set(old)
        if len(gone) == len(come) == 1 and (was := min(gone)) in screened:
            screened[screened.index(was)] = now = min(come)
            self.losses.append(f"“{now}” takes the place of “{was}”, so it screens people out.")

    def _check_screening(self, of: str) -> None:
        options, screened = (self.cleaned_data[f"{of}-{key}"] for key in ("options", "screen_out"))
        if unknown := [answer for answer in screened if answer not in options]:
            fault = f"Not among the answers to choose from: {some(unknown)}. Copy them as they are."
        elif set(screened) == set(options):
            fault = "These are all the answers, so nobody could take part."
        elif self.cleaned_data[f"{of}-when"]:
            fault = (
                "After the trials it is too late to screen. Ask the question before the trials, "
                "or clear this field."
            )
        else:
            return
        self.add_error(f"{of}-screen_out", fault)

    def write(self, keys: Keys) -> None:
        if STANDARD in self.changed_data:
            keys[STANDARD] = self.cleaned_data[STANDARD]
            if set(keys[STANDARD]) == set(STANDARD_QUESTIONS):
                del keys[STANDARD]
        questions = keys.get("questions", [])
        names = [each["name"] for each in questions]
        entries = list(zip(questions, names, strict=True))
        if changes := self.changes(NEW):
            if not changes.get("label"):
                raise InputError("Write the new question too.")
            name = new_name(changes["label"], "question", [*names, *self.protocol.factors])
            entries.append(({"name": name}, NEW))
        for table, of in entries:
            points = dict(zip(table.get("options", ()), table.get("scores", ()), strict=False))
            for key, value in (changes := self.changes(of)).items():
                put(table, key, value)
            if "options" in changes:
                put(table, "screen_out", self.cleaned_data[f"{of}-screen_out"])
            if points and changes.get("options") and "scores" not in changes:
                self._move_points(table, points)
        if self.has_changed():
            put(keys, "questions", [table for table, _ in entries if not table.pop("remove", 0)])

    def _move_points(self, question: Keys, points: dict[str, float]) -> None:
        """Reorder the scores with their options. If an option is new, they keep their order."""
        if points.keys() >= set(question["options"]):
            question["scores"] = [points[option] for option in question["options"]]
        pairs = zip(question["options"], question["scores"], strict=False)
        shown = " / ".join(f"{option} = {score}" for option, score in pairs)
        self.losses.append(f"Check the points of the answers: {shown}.")


def _fields(question: Question) -> Fields:
    options = "One on each line. Leave empty to let people write their own."
    scores = "Optional: a number for each answer, one on each line."
    scale = (
        "Optional, such as musical_training. The points of all questions with the same name here "
        "are added up."
    )
    return {
        "label": Words("Question", question.label, required=bool(question.label)),
        "options": Lines("Answers to choose from", question.options, options),
        "required": tick("It must be answered", question.required),
        "scores": Numbers("Points", (f"{score:.15g}" for score in question.scores), scores),
        "scale": Words("Name of the sum", question.scale, scale),
    }


def _folded_fields(question: Question) -> Fields:
    screening = (
        "One on each line. Anyone who gives one of these answers is turned away, and does not "
        "count towards the limit on participants. The question becomes required."
    )
    return {
        "when": choice("It is asked", question.when if question.when in WHEN else "", WHEN),
        "screen_out": Lines("Answers that screen people out", question.screen_out, screening),
    }
