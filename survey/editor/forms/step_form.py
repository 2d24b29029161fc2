"""What the editor's forms share. They check no design: the study file's own schema does."""

import re
from collections.abc import Collection, Iterable
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils.html import escape
from django.utils.text import capfirst, slugify

from harmonizers.errors import InputError
from survey.changes import EMPTY
from survey.editor.dependent_keys import drop_orphans
from survey.editor.design import Design
from survey.editor.forms.merging_form import MergingForm, shown_in
from survey.editor.stale_translations import follow_sources
from survey.studyfile.defaults import Keys
from survey.studyfile.reader import InvalidStudyFileError, Problem
from survey.templatetags.form_words import in_form_words

Fields = dict[str, forms.Field]
NEW = "New"  # the entry that is being added; no criterion or question has a capital in its name


@dataclass
class Group:
    title: str
    fields: list[forms.BoundField]
    hint: str = ""
    folded: bool = False
    is_set: bool = False  # so its fold is open
    inner: "Group | None" = None  # a fold at its end

    @property
    def needs_attention(self) -> bool:
        form = self.fields[0].form
        changed = form.changed_data if form.is_bound else ()
        fields = [*self.fields, *(self.inner.fields if self.inner else ())]
        return any(field.errors or field.name in changed for field in fields)


class Words(forms.CharField):
    def __init__(
        self, label: str, initial: object, hint: str = "", rows: int = 0, **more: Any
    ) -> None:
        widget = forms.Textarea({"rows": rows}) if rows else forms.TextInput()
        widget.attrs["dir"] = "auto"
        more.setdefault("required", False)
        super().__init__(
            label=label, initial=initial, help_text=escape(hint), widget=widget, **more
        )

    def to_python(self, value: Any) -> Any:
        return (super().to_python(value) or "").replace("\r\n", "\n")

    def has_changed(self, initial: Any, data: Any) -> bool:
        return self.to_python(initial) != self.to_python(data)


class Lines(Words):
    """A list, with an entry on each line."""

    def __init__(
        self, label: str, entries: Iterable[object], hint: str = "One on each line."
    ) -> None:
        super().__init__(label, "\n".join(map(str, entries)), hint, rows=4)

    def to_python(self, value: Any) -> Any:
        return [line.strip() for line in super().to_python(value).split("\n") if line.strip()]


def number(label: str, initial: int | None, hint: str = "") -> forms.Field:
    return forms.IntegerField(label=label, initial=initial, help_text=escape(hint), required=False)


def tick(label: str, initial: bool, hint: str = "") -> forms.Field:
    return forms.BooleanField(label=label, initial=initial, help_text=escape(hint), required=False)


def choice(label: str, initial: object, choices: dict[str, str], hint: str = "") -> forms.Field:
    options, required = list(choices.items()), "" not in choices
    return forms.ChoiceField(
        label=label, initial=initial, choices=options, help_text=escape(hint), required=required
    )


def whole_if_possible(value: float) -> float:
    """So that a field or the study file has 3, not 3.0. TOML's integers have only 64 bits."""
    return int(value) if value % 1 == 0 and abs(value) < 2**53 else value


def put(table: Keys, key: str, value: object) -> None:
    """An emptied field gives the key its default back."""
    if value in EMPTY:
        table.pop(key, None)
    else:
        table[key] = value


def new_name(label: str, kind: str, taken: Collection[str]) -> str:
    """For tables and exports. It stays when the label is changed."""
    stem = re.sub(r"^[^a-z]+", "", slugify(label).replace("-", "_"))[:30].strip("_") or kind
    names = (stem if count == 1 else f"{stem}_{count}" for count in range(1, len(taken) + 2))
    return next(name for name in names if name not in taken)


class StepForm(MergingForm):
    heading: str  # not `title`, which a template would take for the field of that name
    lead = ""
    layout = "admin/survey/editor/groups.html"

    def __init__(self, data: QueryDict | None, design: Design) -> None:
        super().__init__(data)
        self.design, self.protocol = design, design.protocol
        self.groups: list[Group] = []
        self.titles: dict[str, str] = {}  # of the list's entry that a field belongs to
        self.losses: list[str] = []
        self.translated_from = deepcopy(design.draft.translated_from)
        self.lay_out()
        self.merge()
        self._add_only_once()

    def lay_out(self) -> None:
        raise NotImplementedError

    def group(
        self, title: str, fields: Fields, hint: str = "", folded: bool = False, of: str = ""
    ) -> None:
        """`of` names the entry of a list that the fields belong to."""
        named = {f"{of}-{key}" if of else key: field for key, field in fields.items()}
        self.fields.update(named)
        self.titles |= dict.fromkeys(named if of else (), title[:40])
        self.groups.append(Group(title, [self[name] for name in named], hint, folded))

    def fold(self, title: str, fields: Fields, hint: str = "", of: str = "") -> None:
        """For what a plain study does without. That of an entry goes inside the entry's group."""
        if not fields:
            return
        self.group(title, fields, hint, folded=True, of=of)
        self.groups[-1].is_set = any(field.initial for field in fields.values())
        if of:
            inner, outer = self.groups.pop(), self.groups[-1]
            outer.inner = inner
            self.titles |= {field.name: outer.title[:40] for field in inner.fields}

    def full_label(self, name: str) -> str:
        return ": ".join(filter(None, [self.titles.get(name), super().full_label(name)]))

    def offered(self, fields: Fields) -> tuple[Fields, str]:
        """The fields that the files allow, and why not the others. A field that is set stays."""
        ruled_out = self.design.ruled_out
        keys = [key for key in fields if key in ruled_out and key not in self.design.problems]
        kept = {key: field for key, field in fields.items() if key not in keys}
        return kept, " ".join(ruled_out[key] for key in keys)

    def changes(self, of: str = "") -> Keys:
        parts = ((*name.rpartition("-"), self.cleaned_data[name]) for name in self.changed_data)
        return {key: value for entry, _, key, value in parts if entry == of}

    def write(self, keys: Keys) -> None:
        for key, value in self.changes().items():
            put(keys, key, value)

    def translation_in(self, keys: Keys, code: str) -> Keys:
        """The language's table, however the file spells its code. One is added if need be."""
        tables = keys.setdefault("translations", {})
        spellings = dict(zip(self.protocol.translations, tables, strict=False))
        return tables.setdefault(spellings.get(code, code), {})

    def saved_text(self) -> str | None:
        """The study file with this form's changes. None if the form then has errors."""
        text = self._changed_text() if self.is_valid() else None
        if text == self.design.file.text and not self._confirms():
            self.conflicts.clear()  # nothing would change, as after a double click
        self.show_conflicts()
        return None if self.errors else text

    def _confirms(self) -> bool:
        return self.translated_from != self.design.draft.translated_from

    def _changed_text(self) -> str | None:
        keys = deepcopy(self.design.keys)
        try:
            self.write(keys)
            self.losses.extend(drop_orphans(keys, self.protocol.systems))
            self._follow_sources(keys)
            changed = self.design.with_keys(keys)
            problems = changed.problems
        except InvalidStudyFileError as error:
            self._refuse(error.problems, keys)
            return None
        except InputError as error:
            self._refuse([Problem("", str(error))], keys)
            return None
        for key, problem in problems.items():
            # One that was there before is left for the last step, so that other work can be saved.
            if key not in self.design.problems or key in self.changed_data:
                self.add_error(key if key in self.fields else None, in_form_words(problem))
        return changed.file.text

    def _follow_sources(self, keys: Keys) -> None:
        if not keys.get("translations"):
            self.translated_from = {}
            return
        own_words = {key: value for key, value in keys.items() if key != "translations"}
        after = self.design.with_keys(own_words).protocol
        stale, remarks = follow_sources(keys, self.protocol, after, self.translated_from)
        self.translated_from = stale
        self.losses.extend(remarks)

    def _add_only_once(self) -> None:
        """A page that is sent again, after Back or a double click, still holds its new entry."""
        if not (self.is_bound and (label := self.sent.get(f"{NEW}-label", "").strip())):
            return
        new = [name for name in self.fields if name.startswith(f"{NEW}-")]
        is_unseen = False
        for name, field in self.fields.items():
            entry, _, key = name.rpartition("-")
            if key != "label" or field.initial != label:
                continue
            if all(self._is_stored_in(entry, each) for each in new):
                self.keep_stored(new)
                return
            is_unseen |= name not in shown_in(self.sent)
        if is_unseen:
            self.add_error(
                f"{NEW}-label",
                "An entry with these words was added after you opened the page. Change it above "
                "and empty these fields, or save again to have both.",
            )

    def _is_stored_in(self, entry: str, name: str) -> bool:
        """Whether the entry has what was sent for this field of the new one."""
        field = self.fields.get(entry + name.removeprefix(NEW))
        try:
            return not field or field.clean(self[name].data) == field.clean(field.initial)
        except ValidationError:
            return False

    def _refuse(self, problems: list[Problem], keys: Keys) -> None:
        """Each problem goes to its key's field, or else to the only field that was changed."""
        only = self.changed_data[0] if len(self.changed_data) == 1 else None
        for problem in problems:
            name = self._field_of(problem.key, keys)
            message = problem.cause if name else str(problem)
            self.add_error(name or only, in_form_words(capfirst(message)))

    def _field_of(self, key: str, keys: Keys) -> str | None:
        """The schema numbers a list's entries, as in `questions.2.label`. A form names them."""
        names = [key.replace("ethics.", "ethics-")]
        if match := re.match(r"translations\.[^.]+\.([\w.]+?)(\.\d+)?$", key):
            names = [match[1].replace(".", "-")]
        if match := re.match(r"(criteria|questions)\.(\d+)\.?(\w*)", key):
            section, place, part = match.groups()
            entry = keys[section][int(place) - 1] if section in keys else None
            if section == self.heading.lower() and isinstance(entry, dict):
                of = entry["name"] if f"{entry['name']}-label" in self.fields else NEW
                names = [f"{of}-{part}", f"{of}-label"]
        return next((name for name in names if name in self.fields), None)
