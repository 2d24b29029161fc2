"""Who takes part, and the keys that stay open once a study is frozen."""

from django import forms

from survey.builder.forms.step_form import Fields, StepForm, Words, number, put, tick
from survey.builder.forms.task_form import ONLY_FOR
from survey.builder.forms.words_form import text_fields
from survey.languages.codes import english_name_of
from survey.recruiting import ADJUSTABLE
from survey.studyfile.defaults import Keys
from survey.studyfile.schema import Protocol
from survey.studyfile.translations import Translation


def _fields(protocol: Protocol) -> Fields:
    hints = {
        "max_participants": "If empty, there is no limit.",
        "recruiter_parameter": "PROLIFIC_PID for Prolific, id for SONA, workerId for MTurk.",
        "completion_url": "Linked on the last page. {id} in it becomes the participant's ID.",
        "completion_code": "Shown on the last page.",
        "idle_minutes": "Whoever stays this long on one page gives up their place.",
        "signups_per_hour": "Raise it if a large class shares one network.",
    }
    numbers = {
        "max_participants": "Most participants",
        "idle_minutes": "Minutes until a place is freed",
        "signups_per_hour": "Newcomers an hour from one address",
    }
    words = {
        "recruiter_parameter": "Name of the ID in the link",
        "completion_url": "Completion link",
        "completion_code": "Completion code",
    }
    return {
        **{key: number(name, getattr(protocol, key), hints[key]) for key, name in numbers.items()},
        **{key: Words(name, getattr(protocol, key), hints[key]) for key, name in words.items()},
        **text_fields(protocol, "contact"),
    }


class RecruitingForm(StepForm):
    heading = "Recruiting"
    lead = "If you only pass the link around, all of this can stay as it is."

    def lay_out(self) -> None:
        protocol, fields = self.protocol, _fields(self.protocol)

        def some(*keys: str) -> Fields:
            return {key: fields[key] for key in keys}

        checks = {
            "headphone_check": tick(
                "Test for headphones", protocol.headphone_check, "Six short rounds at the start."
            ),
            "attention_check": tick(
                "Add an attention trial",
                protocol.attention_check,
                "One more trial, in which one version has clashing chords.",
            ),
            "min_seconds": forms.FloatField(
                label="Shortest believable visit, in seconds",
                initial=int(seconds) if (seconds := protocol.min_seconds) % 1 == 0 else seconds,
                help_text="The analysis leaves out whoever is faster. Lower it for a short study.",
                required=False,
            ),
        }
        if protocol.task not in ONLY_FOR["attention_check"]:
            del checks["attention_check"]
        self.group("How many", some("max_participants"))
        self.group("Checks", checks, "They are recorded, and turn nobody away.")
        paid = some("recruiter_parameter", "completion_url", "completion_code")
        self.group("Prolific, SONA or MTurk", paid, folded=not protocol.is_recruited)
        self.group("Crowds", some("idle_minutes", "signups_per_hour"), folded=True)


class OpenKeysForm(StepForm):
    heading = "Contact and recruiting"
    lead = (
        "Somebody has taken part, so the music and the words stay as they met them. "
        "For other changes, make a copy of the study."
    )

    def lay_out(self) -> None:
        fields = _fields(self.protocol)
        self.group("What can still change", {key: fields[key] for key in ADJUSTABLE})
        protocol = self.protocol
        for code in protocol.languages:
            if code != protocol.language or code in protocol.translations:
                contact = Words("Contact", protocol.translations.get(code, Translation()).contact)
                self.group(f"In {english_name_of(code)}", {"contact": contact}, of=code)

    def write(self, keys: Keys) -> None:
        super().write(keys)
        for code in self.protocol.languages:
            for key, value in self.changes(code).items():
                put(self.translation_in(keys, code), key, value)
