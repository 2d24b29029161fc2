"""A form that merges its user's changes with those made since its page was opened.

The page carries a digest of each value that it showed. A field that comes back as it was shown
takes the stored value, and one that was changed both here and elsewhere is a conflict.
"""

import hashlib
import json
import re
from collections.abc import Iterable
from typing import NamedTuple

from django import forms
from django.http import QueryDict
from django.utils.html import escape

SHOWN, REVISION = "shown", "revision"


class Shown(NamedTuple):
    """A field as a page showed it. `meaning` and `value` are digests."""

    label: str  # empty for an Action
    meaning: str
    value: str


class Action(forms.BooleanField):
    """A checkbox for a one-time action, such as removing. It never counts as entered text."""

    def __init__(self, label: str, hint: str = "") -> None:
        super().__init__(label=label, initial=False, help_text=escape(hint), required=False)


def digest(values: Iterable[object]) -> str:
    texts = (re.sub(r"\r\n?", "\n", str(value)).strip() for value in values)
    return hashlib.sha256(json.dumps(sorted(filter(None, texts))).encode()).hexdigest()[:12]


def shown_in(data: QueryDict) -> dict[str, Shown]:
    """Empty for a page of release 1.1.0. Each value that differs then counts as a conflict."""
    try:
        listed = json.loads(data.get(SHOWN, "{}"))
        return {name: Shown(*map(str, parts)) for name, parts in listed.items()}
    except (AttributeError, RecursionError, TypeError, ValueError):
        return {}


def entered_in(data: QueryDict) -> dict[str, tuple[str, str]]:
    """The label and the text of each field that its user changed, by its name."""
    return {
        name: (field.label, "\n".join(data.getlist(name)))
        for name, field in shown_in(data).items()
        if field.label and digest(data.getlist(name)) != field.value
    }


class MergingForm(forms.Form):
    """Its fields' `initial` is what is stored. Call `merge` once they are all there."""

    def __init__(self, data: QueryDict | None) -> None:
        self.sent = QueryDict() if data is None else data
        self.merged = self.sent.copy()
        super().__init__(None if data is None else self.merged, label_suffix="")
        # By field, the stored text that its value refers to, as a translation does to its source.
        self.sources: dict[str, object] = {}
        self.conflicts: list[str] = []
        self.orphans: list[tuple[str, str]] = []  # what was entered in fields that are gone

    def full_label(self, name: str) -> str:
        return str(self.fields[name].label or name)

    @property
    def shown(self) -> str:
        """For the page's hidden field."""
        fields = {name: self._shown(name) for name in self.fields}
        return json.dumps(fields, ensure_ascii=False, separators=(",", ":"))

    def merge(self) -> None:
        if not self.is_bound:
            return
        shown, untouched = shown_in(self.sent), []
        for name in self.fields:
            then, now = shown.get(name), self._shown(name)
            sent = digest(self.sent.getlist(name))
            is_untouched = sent == then.value if then else name not in self.sent
            is_as_shown = then and (then.meaning, then.value) == (now.meaning, now.value)
            if is_untouched:
                untouched.append(name)
            elif sent != now.value and not is_as_shown:
                self.conflicts.append(name)
        self.keep_stored(untouched)
        entered = entered_in(self.sent).items()
        self.orphans = [each for name, each in entered if name not in self.fields and each[1]]

    def keep_stored(self, names: Iterable[str]) -> None:
        for name in names:
            self.merged.setlist(name, _as_sent(self.fields[name]))

    def show_conflicts(self) -> None:
        """Adds an error for each. The new page has the stored digests, so saving again succeeds."""
        for name in self.conflicts:
            stored = _in_words(self.fields[name])
            self.add_error(
                name,
                "This was changed elsewhere after you opened the page. Save again to keep what "
                f"you entered. The saved value is:\n{stored}",
            )
        if self.orphans:
            self.add_error(None, "Some fields were removed elsewhere after you opened the page.")

    def _shown(self, name: str) -> Shown:
        field = self.fields[name]
        label = "" if isinstance(field, Action) else self.full_label(name)
        # The label is part of the meaning, since a name such as `role2` may pass to another system.
        meaning = digest([field.label, self.sources.get(name, "")])
        values = _as_sent(field)
        if isinstance(field.widget, forms.TextInput):  # a browser drops its line breaks
            values = [re.sub(r"[\r\n]", "", value) for value in values]
        return Shown(label, meaning, digest(values))


def _as_sent(field: forms.Field) -> list[str]:
    """What a browser sends for the field if nobody touches it."""
    if isinstance(field, forms.BooleanField):
        return ["on"] if field.initial else []
    if isinstance(field, forms.MultipleChoiceField):
        return list(field.initial)
    return ["" if field.initial is None else str(field.initial)]


def _in_words(field: forms.Field) -> str:
    if isinstance(field, forms.BooleanField):
        return "Ticked" if field.initial else "Not ticked"
    labels = dict(getattr(field, "choices", ()))
    return ", ".join(labels.get(value, value) for value in _as_sent(field)) or "Nothing"
