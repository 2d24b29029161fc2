"""The languages that a study offers, and its own texts in each."""

from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.html import escape

from harmonizers.errors import InputError, counted
from survey.criteria import ORIGIN, Criterion
from survey.editor.design import Design
from survey.editor.forms.merging_form import Action
from survey.editor.forms.step_form import Fields, Lines, StepForm, Words, choice, put
from survey.editor.forms.words_form import ETHICS, TEXTS
from survey.editor.stale_translations import Source, sources_in
from survey.languages.codes import ENGLISH, SHIPPED, english_name_of, name_of
from survey.studyfile.default_texts import CRITERIA_IN_ENGLISH
from survey.studyfile.defaults import MELODY, Keys
from survey.studyfile.ethics import NAMES
from survey.studyfile.translations import CriterionWords, QuestionWords, Translation

FIELD_NAMES = {
    "label": "Name or question",
    "description": "Explanation",
    "low": "Meaning of the lowest rating",
    "high": "Meaning of the highest rating",
}
NEED_NO_TRANSLATION = {f"ethics-{key}" for key in NAMES}
LONGEST_LABEL = 300
CONFIRMED = "_confirmed"  # after a stale translation's name, that of its tick


class Answers(Lines):
    def __init__(
        self, translated: tuple[str, ...], own: tuple[str, ...], kind: str = "answers"
    ) -> None:
        super().__init__(kind.capitalize(), translated, f"One on each line: {' / '.join(own)}")
        self.own, self.kind = own, kind

    def validate(self, value: Any) -> None:
        if value and len(value) != len(self.own):
            raise forms.ValidationError(
                f"There are {len(self.own)} {self.kind}, and this has "
                f"{counted(len(value), 'line')}. Give one line for each, in the same order."
            )


def _named(code: str) -> str:
    english, own = english_name_of(code), name_of(code)
    return english if english == own else f"{english} · {own}"


class LanguagesForm(StepForm):
    heading = "Languages"
    lead = "Each participant gets the language that their browser prefers, and can switch."
    layout = "admin/survey/editor/languages.html"

    def lay_out(self) -> None:
        protocol = self.protocol
        codes = dict.fromkeys([ENGLISH, *SHIPPED, protocol.language, *protocol.languages])
        names = {code: _named(code) for code in codes}
        offered = forms.MultipleChoiceField(
            label="Offer the study in",
            choices=list(names.items()),
            initial=protocol.languages,
            widget=forms.CheckboxSelectMultiple,
            required=False,
        )
        own = choice("My own words are written in", protocol.language, names)
        hint = (
            "Our pages and default texts are model-translated. "
            "Have a native speaker read the consent and the criteria."
        )
        self.group("On offer", {"languages": offered, "language": own}, hint)

    def write(self, keys: Keys) -> None:
        if not (chosen := self.cleaned_data["languages"]):
            raise InputError("Choose at least one language.")
        if self.has_changed():
            in_order = dict.fromkeys([*self.protocol.languages, *chosen])
            keys["language"] = self.cleaned_data["language"]
            keys["languages"] = [code for code in in_order if code in chosen]

    def to_translate(self) -> list["TranslationForm"]:
        protocol, stale = self.protocol, self.design.draft.translated_from
        codes = [code for code in protocol.languages if code != protocol.language or code in stale]
        return [form for code in codes if (form := TranslationForm(None, self.design, code)).fields]


class TranslationForm(StepForm):
    """Translations of the study's own texts. The built-in ones are in the catalogues."""

    lead = (
        "Your original text is shown with each field. If you leave a field empty, listeners see "
        "the original."
    )

    def __init__(self, data: QueryDict | None, design: Design, code: str) -> None:
        self.code, self.heading = code, f"Your words in {english_name_of(code)}"
        super().__init__(data, design)
        for field in self.fields.values():
            field.widget.attrs["lang"] = code

    def lay_out(self) -> None:
        protocol = self.protocol
        self.sources |= sources_in(protocol)
        self.stale: list[str] = []
        done = protocol.translations.get(self.code, Translation())
        texts: Fields = {
            key: Words(label, getattr(done, key), getattr(protocol, key), rows)
            for key, (label, _, rows) in TEXTS.items()
            if getattr(protocol, key) or getattr(done, key)
        }
        self._group_if_any("Texts", texts, "")
        # These only fill our consent.
        ethics: Fields = {
            key: Words(ETHICS[key][0], getattr(done.ethics, key), own)
            for key, own in protocol.ethics.own_words.items()
            if getattr(done.ethics, key) or not (protocol.consent or done.consent)
        }
        self._group_if_any("For the ethics board", ethics, "ethics")
        for each in protocol.criteria:
            fields = _criterion_fields(each, done.criteria.get(each.name, CriterionWords()))
            self._group_if_any(each.label, fields, f"criteria-{each.name}")
        for question in protocol.questions:
            words = done.questions.get(question.name, QuestionWords())
            fields = {"label": Words("Question", words.label, question.label)}
            if question.options:
                fields["options"] = Answers(words.options, question.options)
            self._group_if_any(question.label, fields, f"questions-{question.name}")
        references: Fields = {
            str(place): Words(name, done.references.get(name, ""))
            for place, name in enumerate(protocol.references)
            if name != MELODY
        }
        self._group_if_any("Names of what is heard first", references, "references")
        self.levels = self.design.grid.levels if self.design.grid else {}
        for factor, levels in self.levels.items():
            if (known := done.levels.get(factor, {})) or factor in protocol.shown_factors:
                fields = {
                    str(place): Words(level, known.get(level, ""), max_length=LONGEST_LABEL)
                    for place, level in enumerate(levels)
                }
                self._group_if_any(f"Levels of {factor}", fields, f"levels-{factor}")

    def _group_if_any(self, title: str, fields: Fields, of: str) -> None:
        """Each stale translation is followed by a tick that confirms it."""
        shown: Fields = {}
        for key, field in fields.items():
            shown[key], name = field, f"{of}-{key}" if of else key
            old = self.translated_from.get(self.code, {}).get(name)
            if old is not None and field.initial:
                self.stale.append(name)
                field.help_text = f"{field.help_text}\n{escape(_was(old))}"
                shown[key + CONFIRMED] = Action("This translation is still right")
                self.sources[name + CONFIRMED] = (self.sources[name], field.initial)
        if shown:
            self.group(title, shown, of=of)

    @property
    def untranslated(self) -> int:
        fields = (self.fields[name] for name in self.fields.keys() - NEED_NO_TRANSLATION)
        return sum(isinstance(field, Words) and not field.initial for field in fields)

    def write(self, keys: Keys) -> None:
        for name in self.changed_data:
            is_tick = isinstance(self.fields[name], Action)
            checked = name.removesuffix(CONFIRMED) if is_tick else name
            self.translated_from.get(self.code, {}).pop(checked, None)
            if is_tick:
                continue
            *path, key = name.split("-")
            table = self.translation_in(keys, self.code)
            for step in path:
                table = table.setdefault(step, {})
            if path == ["references"]:
                key = self.protocol.references[int(key)]
            elif path[:1] == ["levels"]:
                key = self.levels[path[1]][int(key)]
            put(table, key, self.cleaned_data[name])


def _criterion_fields(criterion: Criterion, done: CriterionWords) -> Fields:
    fields: Fields = {}
    for key, label in FIELD_NAMES.items():
        own = getattr(criterion, key)
        if getattr(done, key) or (
            key in criterion.own_texts and own not in ("", *CRITERIA_IN_ENGLISH)
        ):
            fields[key] = Words(label, getattr(done, key), own)
    if criterion.points:
        fields["points"] = Answers(done.points, criterion.points, "words for the points")
    if done.labels or criterion.labels not in ((), ORIGIN.labels):
        fields["labels"] = Answers(done.labels, criterion.labels)
    return fields


def _was(old: Source) -> str:
    words = old if isinstance(old, str) else " / ".join(answer or "(new)" for answer in old)
    return f"Check this one. It was translated from: {words or 'our default text'}"
