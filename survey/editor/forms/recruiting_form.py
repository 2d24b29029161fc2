"""Who takes part, and the keys that stay open once a study is frozen."""

from django import forms

from survey.editor.forms.merging_form import Action
from survey.editor.forms.step_form import (
    Fields,
    StepForm,
    Words,
    number,
    put,
    tick,
    whole_if_possible,
)
from survey.editor.forms.words_form import text_fields
from survey.languages.codes import english_name_of
from survey.recruiting import ADJUSTABLE
from survey.studyfile.defaults import Keys
from survey.studyfile.schema import Protocol
from survey.studyfile.translations import Translation
from survey.templatetags.form_words import in_form_words

MTURK = (
    "workerId is MTurk's, which takes no new customers and has announced its end. "
    "For a new study, use Prolific, SONA or a plain link."
)


def _fields(protocol: Protocol) -> Fields:
    hints = {
        "max_participants": "If empty, there is no limit.",
        "recruiter_parameter": "PROLIFIC_PID for Prolific, id for SONA. Empty for a plain link.",
        "completion_url": "Linked on the last page. {id} in it becomes the participant's ID.",
        "completion_code": "Shown on the last page.",
        "screened_out_url": (
            "They get this link instead of the completion link. {id} in it becomes their ID."
        ),
        "idle_minutes": (
            "A participant who stays this long on one page stops counting towards the limit, "
            "until they continue."
        ),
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
    if protocol.screening_questions or protocol.screened_out_url:
        words["screened_out_url"] = "Link for those who are screened out"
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
            return {key: fields[key] for key in keys if key in fields}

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
                initial=whole_if_possible(protocol.min_seconds),
                help_text=(
                    "The analysis leaves out anyone who finishes faster than this. Lower it for "
                    "a short study."
                ),
                required=False,
            ),
        }
        if not protocol.procedure.allows_attention_trial:
            del checks["attention_check"]
        self.group("How many", some("max_participants"))
        checks, lacking = self.offered(checks)
        self.group("Checks", checks, f"The checks are recorded, but turn nobody away. {lacking}")
        paid = some("recruiter_parameter", "completion_url", "completion_code")
        hint = MTURK if (protocol.recruiter_parameter or "").lower() == "workerid" else ""
        self.group("Prolific or SONA", paid, hint, folded=not protocol.is_recruited)
        self.fold("Screening", some("screened_out_url"))
        self.group("Crowds", some("idle_minutes", "signups_per_hour"), folded=True)


class OpenKeysForm(StepForm):
    heading = "Contact and recruiting"
    lead = (
        "Somebody has taken part, so the music and the texts can no longer change. For other "
        "changes, make a copy of the study."
    )

    def lay_out(self) -> None:
        fields = _fields(self.protocol)
        hint = in_form_words(self.design.problems.get("completion_url", ""))
        still_open = {key: fields[key] for key in ADJUSTABLE if key in fields}
        self.group("What can still change", still_open, hint)
        protocol = self.protocol
        for code in protocol.languages:
            if code != protocol.language or code in protocol.translations:
                contact = protocol.translations.get(code, Translation()).contact
                fields = {"contact": Words("Contact", contact)}
                if contact:
                    fields["confirmed"] = Action(
                        "This translation is still right for the new contact"
                    )
                self.sources[f"{code}-contact"] = protocol.contact
                self.group(f"In {english_name_of(code)}", fields, of=code)

    def write(self, keys: Keys) -> None:
        super().write(keys)
        for code in self.protocol.languages:
            changes = self.changes(code)
            if "contact" in changes:
                put(self.translation_in(keys, code), "contact", changes["contact"])
            is_translated = f"{code}-confirmed" in self.fields
            if is_translated and "contact" in self.changed_data and not changes:
                stale = (
                    "This translates the old contact. Change it, or tick the box if it is still "
                    "right."
                )
                self.add_error(f"{code}-contact", stale)
