"""The table `[ethics]`: what an ethics board wants the consent to say."""

from datetime import date
from typing import Annotated, Any

from pydantic import AfterValidator, Field, StrictInt, field_validator

from survey.sections import Section
from survey.studyfile.retention import Period, read_retention

OLDEST = 120
# One line, since each becomes part of a point in a Markdown list.
Words = Annotated[str, Field(max_length=1000), AfterValidator(lambda text: " ".join(text.split()))]
# These usually read the same in every language, so nobody is asked to translate them.
NAMES = ("institution", "researcher", "approval")


class EthicsWords(Section):
    """The keys that a translation may have too. Whatever is empty is not said."""

    institution: Words = Field(default="", description="Name your institution.")
    researcher: Words = Field(default="", description="Name who is responsible.")
    approval: Words = Field(default="", description="Cite the ethics approval.")
    retention: Words = Field(
        default="", description='Keep the data for a period, such as `"10 years"`, or until a date.'
    )
    payment: Words = Field(default="", description="State the payment.")
    complaints: Words = Field(default="", description="Say where to complain.")

    @field_validator("retention", mode="before")
    @classmethod
    def _as_text(cls, value: Any) -> Any:
        if isinstance(value, date):
            return value.isoformat()[:10]  # without any time of day
        if type(value) in (int, float):
            return "1 year" if value == 1 else f"{value:g} years"
        return value

    @field_validator("retention")
    @classmethod
    def _can_be_meant(cls, text: str) -> str:
        read_retention(text)
        return text

    @property
    def kept(self) -> Period | date | None:
        """What `retention` says. None if it is empty, or in words that we cannot count with."""
        return read_retention(self.retention)

    @property
    def own_words(self) -> dict[str, str]:
        """By key, the values that are shown as they were typed."""
        keys = [key for key in EthicsWords.model_fields if key != "retention" or not self.kept]
        return {key: text for key in keys if (text := getattr(self, key))}

    def misfits(self, translated: "EthicsWords") -> list[str]:
        """The keys of a translation that translate nothing, or promise another period."""
        fitting = {*self.own_words}
        if self.kept and self.kept == translated.kept:
            fitting.add("retention")
        return [key for key, text in translated if text and key not in fitting]


class Ethics(EthicsWords):
    minimum_age: StrictInt | None = Field(
        default=None, ge=1, le=OLDEST, description="Turn away anyone younger."
    )
