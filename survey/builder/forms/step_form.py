"""What the builder's forms share. They check no design: the study file's own schema does."""

import re
from collections.abc import Collection, Iterable
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.html import escape
from django.utils.text import slugify

from harmonizers.errors import InputError
from survey.builder.design import SOURCE, Design
from survey.builder.tidying import drop_orphans
from survey.studyfile.defaults import Keys

Fields = dict[str, forms.Field]
NEW = "New"  # the entry that is being added; no criterion or question has a capital in its name


@dataclass
class Group:
    title: str
    fields: list[forms.BoundField]
    hint: str = ""
    folded: bool = False

    @property
    def needs_attention(self) -> bool:
        form = self.fields[0].form
        changed = form.changed_data if form.is_bound else ()
        return any(field.errors or field.name in changed for field in self.fields)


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


def put(table: Keys, key: str, value: object) -> None:
    """An emptied field gives the key its default back."""
    if value in (None, "", []):
        table.pop(key, None)
    else:
        table[key] = value


def new_name(label: str, kind: str, taken: Collection[str]) -> str:
    """For tables and exports. It stays when the label is changed."""
    stem = re.sub(r"^[^a-z]+", "", slugify(label).replace("-", "_"))[:30].strip("_") or kind
    names = (stem if count == 1 else f"{stem}_{count}" for count in range(1, len(taken) + 2))
    return next(name for name in names if name not in taken)


class StepForm(forms.Form):
    heading: str  # not `title`, which a template would take for the field of that name
    lead = ""
    layout = "admin/survey/builder/groups.html"

    def __init__(self, data: QueryDict | None, design: Design) -> None:
        super().__init__(data, label_suffix="")
        self.design, self.protocol = design, design.protocol
        self.groups: list[Group] = []
        self.losses: list[str] = []
        self.lay_out()

    def lay_out(self) -> None:
        raise NotImplementedError

    def group(
        self, title: str, fields: Fields, hint: str = "", folded: bool = False, of: str = ""
    ) -> None:
        """`of` names the entry of a list that the fields belong to."""
        named = {f"{of}-{key}" if of else key: field for key, field in fields.items()}
        self.fields.update(named)
        self.groups.append(Group(title, [self[name] for name in named], hint, folded))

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
        if not self.is_valid():
            return None
        keys = deepcopy(self.design.keys)
        try:
            self.write(keys)
            self.losses.extend(drop_orphans(keys, self.protocol.systems))
            changed = self.design.with_keys(keys)
            if changed.misfit and not self.design.misfit:
                raise InputError(changed.misfit)
        except InputError as error:
            self._refuse(str(error), keys)
            return None
        return changed.file.text

    def _refuse(self, message: str, keys: Keys) -> None:
        """Each of the schema's lines goes to its field, if the form has one."""
        heading = f"{SOURCE} cannot be used:\n"
        for line in message.removeprefix(heading).split("\n") if heading in message else [message]:
            key, _, cause = line.strip().partition(": ")
            if cause and (name := self._field_of(key, keys)):
                self.add_error(name, cause[0].upper() + cause[1:])
            else:
                self.add_error(None, line.strip())

    def _field_of(self, key: str, keys: Keys) -> str | None:
        """The schema numbers a list's entries, as in `questions.2.label`. A form names them."""
        names = [key]
        if match := re.match(r"(criteria|questions)\.(\d+)\.?(\w*)", key):
            section, place, part = match.groups()
            entry = keys[section][int(place) - 1] if section in keys else None
            if section == self.heading.lower() and isinstance(entry, dict):
                of = entry["name"] if f"{entry['name']}-label" in self.fields else NEW
                names = [f"{of}-{part}", f"{of}-label"]
        return next((name for name in names if name in self.fields), None)
