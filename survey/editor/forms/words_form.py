"""A study's name and texts."""

from harmonizers.errors import InputError
from survey.editor.design import refuse_slug
from survey.editor.forms.step_form import Fields, StepForm, Words, number, put
from survey.studyfile.default_texts import with_default_wording
from survey.studyfile.defaults import Keys
from survey.studyfile.ethics import Ethics
from survey.studyfile.schema import Protocol

# By key: the label, the hint, and the rows of its field.
TEXTS = {
    "title": ("Title", "", 0),
    "contact": (
        "Contact",
        "Your name and email address, at the foot of every page. People need it to ask you "
        "something, or to have their answers erased.",
        0,
    ),
    "instructions": ("Instructions", "On the first page.", 9),
    "consent": ("Consent", "What people agree to. Have your ethics board read it.", 9),
    "debrief": ("Last words", "On the last page, after the thanks.", 4),
}
# By key of [ethics]: the label and the hint.
ETHICS = {
    "institution": ("Institution", ""),
    "researcher": ("Responsible researcher", ""),
    "approval": ("Ethics approval", "The board, and its reference number."),
    "retention": (
        "How long the data are kept",
        "Such as 10 years or 18 months, counted from the study's last answer, or a date such as "
        "2040-12-31. The study's page tells you when it has passed.",
    ),
    "payment": ("Payment", "What participants get, if anything."),
    "complaints": ("For complaints", "Whom participants can turn to, other than you."),
}


def text_fields(protocol: Protocol, *keys: str) -> Fields:
    return {key: Words(TEXTS[key][0], getattr(protocol, key), *TEXTS[key][1:]) for key in keys}


class WordsForm(StepForm):
    heading = "Words"
    lead = "Our wording fits your task and comes translated. Change what you like."

    def lay_out(self) -> None:
        worded = with_default_wording(self.protocol)
        hint = "The end of the study's link. Use letters, digits and hyphens."
        if self.design.draft.replaces:
            hint += (
                f" If you change the name, a new study is made and '{self.design.draft.replaces}' "
                "is left as it is."
            )
        slug = Words("Short name", worded.slug, hint, required=True)
        self.group("Name", {"slug": slug} | text_fields(worded, "title", "contact"))
        marks = (
            "Write **two stars** around bold words, and a hyphen before each point of a list. "
            "Clear a text to get the default back."
        )
        self.group("Texts", text_fields(worded, "instructions", "consent", "debrief"), marks)
        self._lay_out_ethics()

    def _lay_out_ethics(self) -> None:
        ethics = self.protocol.ethics
        fields: Fields = {
            key: Words(label, getattr(ethics, key), hint) for key, (label, hint) in ETHICS.items()
        }
        fields["minimum_age"] = number(
            "Minimum age",
            ethics.minimum_age,
            "Participants must confirm that they are this old, or they are turned away.",
        )
        hint = (
            "You wrote your own consent form, so these details are not added to it. Clear your "
            "text to get the default form."
            if self.protocol.consent
            else (
                "These details are optional. When you save, they are added to the default "
                "consent form in every language."
            )
        )
        self.group("For the ethics board", fields, hint, folded=ethics == Ethics(), of="ethics")

    def write(self, keys: Keys) -> None:
        super().write(keys)
        for key, value in self.changes("ethics").items():
            put(keys.setdefault("ethics", {}), key, value)
        if self.changes("ethics") and not keys["ethics"]:
            del keys["ethics"]

    def clean_slug(self) -> str:
        draft, slug = self.design.draft, self.cleaned_data["slug"]
        try:
            refuse_slug(draft.owner, draft, slug)
        except InputError as error:
            self.add_error("slug", str(error))
        return slug
