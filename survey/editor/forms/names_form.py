"""The systems' printed names: a fold of the Music step, and a form for a study that is built."""

from harmonizers.printed_names import LONGEST_NAME
from survey.editor.forms.step_form import Fields, StepForm, Words, put
from survey.studyfile.defaults import Keys
from survey.studyfile.schema import nameable

NAME = "name"  # how the names of the fields for `names` begin
MEANING = (
    "Reports, figures and these pages print each system under its name. Listeners never see it, "
    "and the exports keep the keys."
)


def name_fields(form: StepForm) -> Fields:
    fields: Fields = {}
    for field, key in _keys_by_field(form).items():
        fields[field] = Words(f"Printed name of {key}", form.protocol.names.get(key, ""))
        fields[field].widget.attrs |= {"placeholder": key, "maxlength": LONGEST_NAME}
    return fields


def put_names(form: StepForm, keys: Keys) -> None:
    names = keys.get("names", {})
    for field, key in _keys_by_field(form).items():
        if field in form.changed_data:
            put(names, key, form.cleaned_data[field])
    put(keys, "names", names or None)


def _keys_by_field(form: StepForm) -> dict[str, str]:
    heard = nameable(form.protocol.systems, form.protocol.references)
    return {f"{NAME}{at}": key for at, key in enumerate(form.design.versions) if key in heard}


class NamesForm(StepForm):
    heading = "Printed names"
    lead = f"{MEANING} You can change the names at any time."

    def lay_out(self) -> None:
        self.group("Systems", name_fields(self), "Leave a field empty to print the key.")

    def write(self, keys: Keys) -> None:
        put_names(self, keys)
