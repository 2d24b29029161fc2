"""A study's own texts in another language: the tables `[translations.CODE]`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from survey.criteria import Label, Line, Markdown, Section, refuse_repeats, require

if TYPE_CHECKING:
    from survey.studyfile.schema import Protocol

Language = Annotated[str, Field(pattern=r"^[a-z]{2,3}(-[a-z0-9]{2,8})*$", max_length=35)]
# In a link, it chooses among a study's languages.
LANGUAGE_PARAMETER = "lang"
STUDY_TEXTS = ("title", "instructions", "consent", "debrief", "contact")


class CriterionWords(Section):
    label: Line = ""
    description: Line = ""
    low: Line = ""
    high: Line = ""
    labels: tuple[Label, ...] = ()  # in the order of the criterion's


class QuestionWords(Section):
    label: Line = ""
    options: tuple[Label, ...] = ()  # in the order of the question's


class Translation(Section):
    """Whatever is empty has no translation. The tables are by name."""

    title: Line = ""
    instructions: Markdown = ""
    consent: Markdown = ""
    debrief: Markdown = ""
    contact: Line = ""
    criteria: dict[str, CriterionWords] = {}
    questions: dict[str, QuestionWords] = {}
    references: dict[str, Label] = {}


Translations = dict[str, Translation]


def with_contacts(translations: Translations, source: Translations) -> Translations:
    """With the contacts of `source`: the one text that can change in a frozen study."""
    changed = {
        code: translations.get(code, Translation()).model_copy(
            update={"contact": source.get(code, Translation()).contact}
        )
        for code in translations | source
    }
    return {code: each for code, each in changed.items() if each != Translation()}


def check_languages(protocol: "Protocol") -> None:
    """Raises ValueError for a translation of something that the study does not have."""
    refuse_repeats(protocol.languages, "language")
    parameter = (protocol.recruiter_parameter or "").lower()
    if len(protocol.languages) > 1 and parameter == LANGUAGE_PARAMETER:
        raise ValueError(f"recruiter_parameter cannot be '{parameter}', which chooses the language")
    for code, translation in protocol.translations.items():
        if code not in protocol.languages:
            raise ValueError(f"there is a [translations.{code}], so add '{code}' to `languages`")
        try:
            _check(translation, protocol)
        except ValueError as error:
            raise ValueError(f"translations.{code}: {error}") from error


def _check(translation: Translation, protocol: "Protocol") -> None:
    labels = {each.name: each.labels for each in protocol.criteria}
    options = {each.name: each.options for each in protocol.questions}
    require(translation.criteria, labels, "criterion of this study")
    require(translation.questions, options, "question of this study")
    require(translation.references, protocol.references, "reference of this study")
    for name, criterion in translation.criteria.items():
        _one_for_each(criterion.labels, labels[name], name, "label")
    for name, question in translation.questions.items():
        _one_for_each(question.options, options[name], name, "option")


def _one_for_each(translated: Sequence[str], own: Sequence[str], name: str, kind: str) -> None:
    if translated and len(translated) != len(own):
        raise ValueError(
            f"'{name}' has {len(own)} {kind}s, and its translation has {len(translated)}. "
            "Give one for each, in the same order"
        )
    if len(set(own)) == len(own):
        refuse_repeats(translated, kind)
