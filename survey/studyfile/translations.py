"""A study's own texts in another language: the tables `[translations.CODE]`."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from survey.criteria import CRITERION_TEXTS, Criterion
from survey.sections import Label, Line, Markdown, Section, refuse_repeats, require, stored_if_set
from survey.studyfile.ethics import Ethics, EthicsWords
from survey.studyfile.questions import Question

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
    points: tuple[Label, ...] = stored_if_set(())

    @property
    def all_words(self) -> list[str]:
        return [*(getattr(self, key) for key in CRITERION_TEXTS), *self.points, *self.labels]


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
    references: dict[str, Label] = Field(default={}, description="Give each reference a title.")
    levels: dict[str, dict[str, Label]] = stored_if_set(
        {}, description="Translate each factor's levels, in a table per factor."
    )
    ethics: EthicsWords = Field(default=EthicsWords(), exclude_if=lambda own: own == EthicsWords())

    def check_against(
        self,
        criteria: Sequence[Criterion],
        questions: Sequence[Question],
        references: Sequence[str],
        factors: Sequence[str],
    ) -> None:
        """Raises ValueError if it translates something that the study does not have."""
        labels = {each.name: each.labels for each in criteria}
        points = {each.name: each.points for each in criteria}
        options = {each.name: each.options for each in questions}
        require(self.criteria, labels, "criterion of this study")
        require(self.questions, options, "question of this study")
        require(self.references, references, "reference of this study")
        require(self.levels, factors, "factor of this study")
        for name, criterion in self.criteria.items():
            _one_for_each(criterion.labels, labels[name], name, "label")
            _one_for_each(criterion.points, points[name], name, "point")
        for name, question in self.questions.items():
            _one_for_each(question.options, options[name], name, "option")

    def check_ethics(self, ethics: Ethics) -> None:
        for key in ethics.misfits(self.ethics):
            if not getattr(ethics, key):
                raise ValueError(f"[ethics] has no {key} to translate")
            raise ValueError(
                f"remove its retention. '{ethics.retention}' is translated automatically, so that "
                "every language promises the same"
            )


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


def _one_for_each(translated: Sequence[str], own: Sequence[str], name: str, kind: str) -> None:
    if translated and len(translated) != len(own):
        raise ValueError(
            f"'{name}' has {len(own)} {kind}s, and its translation has {len(translated)}. "
            "Give one for each, in the same order"
        )
    if len(set(own)) == len(own):
        refuse_repeats(translated, kind)
