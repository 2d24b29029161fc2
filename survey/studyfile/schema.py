"""A whole study file: the checks across its keys, and what follows from them."""

import re
from collections.abc import Iterable
from datetime import timedelta
from typing import Any, Self

from django.utils.text import capfirst
from pydantic import ValidationInfo, field_validator, model_validator

from harmonizers.printed_names import checked_names
from harmonizers.voicings import AS_WRITTEN, offered_voicings
from survey.criteria import Criterion
from survey.sections import refuse_repeats, require
from survey.studyfile import design_checks
from survey.studyfile.defaults import MELODY, with_defaults
from survey.studyfile.keys import MOST_TRIALS, StudyKeys
from survey.studyfile.questions import STANDARD_QUESTIONS, Question
from survey.studyfile.translations import LANGUAGE_PARAMETER, STUDY_TEXTS, Translation
from survey.tasks import TASK_OPTIONS, TASKS, Task

# Stored beside the systems' clips, under names that no system can have.
MELODY_ALONE, WRONG_CHORDS = "(melody alone)", "(wrong chords)"
# SONA's own XXXX, nothing, or another tool's placeholder, such as %SURVEY_CODE% or ${e://Field/id}.
SONA_PLACEHOLDER = re.compile(
    r"(?<=[?&](?i:survey_code)=)(?!\{id\})([Xx]*|[%$\[{<][^&#]*)(?=[&#]|$)"
)


def reference_title(name: str) -> str:
    return capfirst(name.replace("_", " "))


def nameable(systems: Iterable[str], references: Iterable[str]) -> list[str]:
    """The keys that [names] may have. The melody alone is no system."""
    return [*systems, *(key for key in references if key != MELODY)]


def sona_fault(completion_url: str | None, recruiter_parameter: str | None) -> str:
    """Why SONA would credit nobody through this link, and what is right. Empty if it would."""
    right, count = SONA_PLACEHOLDER.subn("{id}", completion_url or "")
    if count:
        return (
            "has a placeholder as its survey_code, so SONA would credit nobody. "
            f"Write {{id}} there, which becomes each participant's ID: {right}"
        )
    if "survey_code={id}" in right and not recruiter_parameter:
        return "needs an ID, or SONA credits nobody. Set `recruiter_parameter` to 'id'."
    return ""


class Protocol(StudyKeys):
    @property
    def ranked(self) -> list[Criterion]:
        return [criterion for criterion in self.criteria if criterion.ranked]

    @property
    def rated(self) -> list[Criterion]:
        return [criterion for criterion in self.criteria if criterion.rated]

    @property
    def plain_criteria(self) -> tuple[Criterion, ...]:
        """The criteria as reports and the admin name them, at no level."""
        return tuple(criterion.without_level(self.factors) for criterion in self.criteria)

    @property
    def shown_factors(self) -> list[str]:
        """Those whose level a criterion's words show."""
        words = [text for criterion in self.criteria for text in criterion.all_words]
        for translation in self.translations.values():
            words += [text for each in translation.criteria.values() for text in each.all_words]
        return [name for name in self.factors if any(f"{{{name}}}" in text for text in words)]

    @property
    def unasked(self) -> list[str]:
        """The standard questions that the study leaves out."""
        return [name for name in STANDARD_QUESTIONS if name not in self.standard_questions]

    @property
    def has_questions(self) -> bool:
        """Whether participants are asked anything about themselves."""
        return bool(self.standard_questions or self.questions)

    @property
    def first_questions(self) -> list[Question]:
        return [question for question in self.questions if question.when == "before"]

    @property
    def last_questions(self) -> list[Question]:
        """They follow the required trials."""
        return [question for question in self.questions if question.when == "after"]

    @property
    def screening_questions(self) -> list[Question]:
        return [question for question in self.questions if question.screen_out]

    @property
    def default_language(self) -> str:
        """For a browser that prefers none of those on offer."""
        return self.language if self.language in self.languages else self.languages[0]

    @property
    def reference_titles(self) -> dict[str, str]:
        """By name, those that a translation gives."""
        return self.translations.get(self.language, Translation()).references

    @property
    def trial_pages(self) -> int:
        return self.trials + self.attention_check

    @property
    def last_required_page(self) -> int:
        return self.practice + self.trial_pages

    @property
    def most_trials(self) -> int:
        """With practice and the optional ones, but without the attention trial."""
        return self.practice + self.trials + self.optional_trials

    @property
    def idle_limit(self) -> timedelta:
        return timedelta(minutes=self.idle_minutes)

    @property
    def is_recruited(self) -> bool:
        """Whether participants come from a site that pays or credits them."""
        return bool(self.recruiter_parameter or self.completion_url or self.completion_code)

    @property
    def task_options(self) -> dict[str, str]:
        """Those of every task. The other tasks' have their defaults."""
        return {key: getattr(self, key) for key in TASK_OPTIONS}

    @property
    def procedure(self) -> Task:
        """The task, set up for this study."""
        return TASKS[self.task](
            self.criteria,
            self.versions,
            len(self.references),
            self.melody_is_the_reference,
            self.task_options,
        )

    @property
    def reference_systems(self) -> list[str]:
        """The references, under the names of their clips."""
        return [MELODY_ALONE if name == MELODY else name for name in self.references]

    @property
    def melody_is_the_reference(self) -> bool:
        return self.references == (MELODY,)

    @property
    def plays_triads(self) -> bool:
        """Whether it has the paper's voicing, which a corpus gets unless another is named."""
        return not self.stimuli and self.voicing == AS_WRITTEN

    @property
    def sound_system(self) -> str:
        """Whose chords stand against the wrong ones in the attention trial."""
        return self.human or self.systems[0]

    def name_of(self, key: str) -> str:
        """A system's printed name, which is for researchers and never for listeners."""
        return self.names.get(key, key)

    @model_validator(mode="before")
    @classmethod
    def _fill_in(cls, keys: Any) -> Any:
        return with_defaults(keys) if isinstance(keys, dict) else keys

    @field_validator("completion_url", "screened_out_url")
    @classmethod
    def _credits_somebody(cls, url: str | None, info: ValidationInfo) -> str | None:
        """Only in a new file, since a stored study must go on opening."""
        is_new = info.context and info.context["is_new"]
        if is_new and (cause := sona_fault(url, info.data.get("recruiter_parameter"))):
            raise ValueError(f"it {cause}")
        return url

    @field_validator("names", mode="before")
    @classmethod
    def _of_its_systems(cls, names: Any, info: ValidationInfo) -> Any:
        if not isinstance(names, dict):
            raise ValueError('write a section [names], with lines such as valid = "Human".')
        if not {"systems", "references"} <= info.data.keys():  # they have an error of their own
            return {}
        keys = nameable(info.data["systems"], info.data["references"])
        for key, name in names.items():
            if key in cls.model_fields and key not in (*keys, "human"):
                raise ValueError(f"'{key}' is not a system. Move it above the first [section].")
            if isinstance(name, dict):
                dotted = ".".join([key, *list(name)[:1]])
                raise ValueError(f'a key with a dot needs quotes, such as "{dotted}" = "Name".')
        return checked_names(names, keys)

    @field_validator("standard_questions")
    @classmethod
    def _in_their_order(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        require(names, STANDARD_QUESTIONS, "standard question")
        return tuple(name for name in STANDARD_QUESTIONS if name in names)

    @field_validator("voicing")
    @classmethod
    def _known_voicing(cls, voicing: str) -> str:
        if voicing not in offered_voicings():
            raise ValueError(f"it must be one of {', '.join(offered_voicings())}")
        return voicing

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if not (self.corpus or self.stimuli):
            raise ValueError("'corpus' is required, or 'stimuli' for files of your own")
        if self.melody_tracks and not self.stimuli:
            raise ValueError("melody_tracks is for `stimuli`. A corpus has its melodies already")
        require(self.melody_tracks, [*self.systems, *self.references], "version of this study")
        refuse_repeats(self.systems, "system")
        refuse_repeats(self.references, "reference")
        refuse_repeats((criterion.name for criterion in self.criteria), "criterion")
        refuse_repeats((question.name for question in self.questions), "question")
        if both := [name for name in self.reference_systems if name in self.systems]:
            raise ValueError(
                f"'{both[0]}' is both a reference and a system, but a reference cannot be judged"
            )
        named = [system for criterion in self.criteria for system in criterion.right]
        require(filter(None, [self.human, *named]), self.systems, "system of this study")
        _check_versions(self)
        _check_task(self)
        _check_design(self)
        _check_languages(self)
        ranked = [criterion.name for criterion in self.ranked]
        held_against = [each.held_against for each in self.criteria if each.held_against]
        require(held_against, ranked, "ranked criterion")
        if planned := self.planned_comparison:
            refuse_repeats([planned.a, planned.b], "planned_comparison's system")
            require([planned.a, planned.b], self.systems, "system of this study")
            if ranked:
                require([planned.criterion], ranked, "ranked criterion")
            else:
                require([planned.criterion], [each.name for each in self.criteria], "criterion")
        return self


def _check_versions(protocol: Protocol) -> None:
    name, versions, systems = protocol.task, protocol.versions, len(protocol.systems)
    possible = protocol.procedure.possible_versions
    least, most = possible[0], possible[-1]
    if systems < least:
        raise ValueError(f"the task '{name}' needs at least {least} systems")
    if versions not in possible:
        allowed = f"{least} to {most}" if least < most else least
        raise ValueError(f"versions is {versions}, but a trial of '{name}' has {allowed}")
    if versions > systems:
        raise ValueError(f"{versions} versions need as many systems, not {systems}")


def _check_task(protocol: Protocol) -> None:
    """Refuse what only another task can do, and name that task."""
    task = protocol.procedure
    for key, value in protocol.task_options.items():
        if key not in task.options and value != TASK_OPTIONS[key].default:
            owner = next(name for name, other in TASKS.items() if key in other.options)
            raise ValueError(f"{key} is for the task '{owner}', not for '{task.name}'")
    for criterion in protocol.criteria:
        if criterion.labels and not task.asks_labels:
            owner = next(name for name, other in TASKS.items() if other.asks_labels)
            raise ValueError(
                f"criterion '{criterion.name}' does not fit the task '{task.name}': "
                f"labels are for the task '{owner}'"
            )
    task.check()
    if protocol.attention_check and not task.allows_attention_trial:
        raise ValueError(
            f"attention_check does not fit the task '{task.name}', where wrong chords have no "
            "right answer"
        )


def _check_design(protocol: Protocol) -> None:
    systems, versions, trials = protocol.systems, protocol.versions, protocol.most_trials
    questions = [question.name for question in protocol.questions]
    design_checks.check_factors(protocol.factors, bool(protocol.stimuli), questions)
    _check_placeholders(protocol, protocol.factors)
    design_checks.check_excerpt(protocol.bars, protocol.seconds)
    design_checks.check_against(protocol.against, systems, versions)
    design_checks.check_shares(protocol.shares, systems, versions)
    counted = "" if trials == protocol.trials else ", with the practice and optional ones,"
    if trials > MOST_TRIALS:
        raise ValueError(f"{trials} trials{counted} are over the limit of {MOST_TRIALS}")
    # With factors, a melody may come again at other levels. The build counts those.
    if protocol.melodies < trials and not protocol.factors:
        raise ValueError(f"{trials} trials{counted} need at least {trials} melodies")
    if protocol.feedback and not any(criterion.right for criterion in protocol.criteria):
        raise ValueError(
            "feedback needs right answers: the task 'label', with a `human` system or a "
            "criterion's `right`"
        )
    if protocol.feedback and protocol.trials + protocol.optional_trials < 2:
        raise ValueError(
            "feedback needs 2 trials or more: the score of a single trial would reveal its clip"
        )


def _check_placeholders(texts: Protocol | Translation, factors: tuple[str, ...]) -> None:
    criteria = texts.criteria.values() if isinstance(texts, Translation) else texts.criteria
    questions = texts.questions.values() if isinstance(texts, Translation) else texts.questions
    elsewhere = [getattr(texts, key) for key in STUDY_TEXTS]
    elsewhere += [text for each in questions for text in (each.label, *each.options)]
    in_criteria = [text for each in criteria for text in each.all_words]
    design_checks.check_placeholders(factors, in_criteria, elsewhere)


def _check_languages(protocol: Protocol) -> None:
    refuse_repeats(protocol.languages, "language")
    parameter = (protocol.recruiter_parameter or "").lower()
    if len(protocol.languages) > 1 and parameter == LANGUAGE_PARAMETER:
        raise ValueError(f"recruiter_parameter cannot be '{parameter}', which chooses the language")
    for code, translation in protocol.translations.items():
        if code not in protocol.languages:
            raise ValueError(f"there is a [translations.{code}], so add '{code}' to `languages`")
        try:
            translation.check_against(
                protocol.criteria, protocol.questions, protocol.references, protocol.factors
            )
            _check_placeholders(translation, protocol.factors)
            translation.check_ethics(protocol.ethics)
        except ValueError as error:
            raise ValueError(f"translations.{code}: {error}") from error
