"""Reading a study file."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from harmonizers.errors import InputError, suggestion
from harmonizers.io.text import read_text
from harmonizers.render.named_soundfonts import SOUNDFONTS
from survey.criteria import Criterion
from survey.sections import Section
from survey.studyfile.defaults import Keys, versions_named
from survey.studyfile.ethics import Ethics, EthicsWords
from survey.studyfile.keys import Comparison
from survey.studyfile.questions import Question
from survey.studyfile.schema import Protocol
from survey.studyfile.translations import CriterionWords, QuestionWords, Translation

LIMIT_BYTES = 1_000_000
SECTIONS: dict[str, type[Section]] = {
    "criteria": Criterion,
    "questions": Question,
    "planned_comparison": Comparison,
    "ethics": Ethics,
}
TRANSLATED: dict[str, type[Section]] = {
    "criteria": CriterionWords,
    "questions": QuestionWords,
    "ethics": EthicsWords,
}
PLAIN_WORDS = {
    "slug": "use only letters, digits, - and _",
    "name": "use only small letters, digits and _, starting with a letter",
    "language": "use a code such as 'en' or 'pt-br'",
    "languages": "use codes such as 'en' or 'pt-br'",
    "recruiter_parameter": "give only the parameter's name, such as 'PROLIFIC_PID'",
    "completion_url": "give a whole address that starts with https://",
    "screened_out_url": "give a whole address that starts with https://",
}


class Problem(NamedTuple):
    key: str  # dotted, such as `questions.2.label`; empty if `cause` is a whole sentence
    cause: str

    def __str__(self) -> str:
        return f"{self.key}: {self.cause}" if self.key else self.cause


class InvalidStudyFileError(InputError):
    """The editor shows each of its `problems` beside the field that it concerns."""

    def __init__(self, source: str, problems: list[Problem]) -> None:
        super().__init__("\n  ".join([f"{source} cannot be used:", *map(str, problems)]))
        self.problems = problems


class StudyFile(NamedTuple):
    """`source` names it in messages, and its paths are relative to `folder`, which may be a zip."""

    text: str
    source: str
    folder: Path = Path()
    is_stored: bool = False  # so it is spared the checks that earlier releases did not make

    @classmethod
    def at(cls, path: Path) -> "StudyFile":
        return cls(read_text(path, LIMIT_BYTES), str(path), path.parent)

    def raw_keys(self) -> Keys:
        try:
            return tomllib.loads(self.text)
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            curly = any(mark in self.text for mark in "\u201c\u201d\u2018\u2019")
            hint = 'Text needs straight quotes, "like this".' if curly else 'Write `key = "text"`.'
            if re.search(r'(?m)^\s*(stimuli|soundfont)\s*=\s*"[^"\n]*\\', self.text):
                hint = "Write a path with forward slashes, also on Windows."
            raise InputError(f"{self.source} is not valid TOML: {error}. {hint}") from error

    def protocol(self, found: Keys | None = None) -> Protocol:
        """`found` holds the defaults that a study's own files decide, such as its systems."""
        keys = (found or {}) | self.raw_keys()
        try:
            return Protocol.model_validate(keys, context={"is_new": not self.is_stored})
        except ValidationError as error:
            problems = [_explain(problem, keys) for problem in _causes(error)]
            raise InvalidStudyFileError(self.source, problems) from error

    def located(self, protocol: Protocol) -> Protocol:
        """With the whole path of its SoundFont, unless that is a name and no file has it."""
        if not protocol.soundfont:
            return protocol
        soundfont = self.folder / Path(protocol.soundfont).expanduser()
        if protocol.soundfont in SOUNDFONTS and not soundfont.is_file():
            return protocol
        return protocol.model_copy(update={"soundfont": str(soundfont.resolve())})


def _causes(error: ValidationError) -> list[Mapping[str, Any]]:
    """Pydantic also reports a list as too short when its entries are invalid. Drop that."""
    problems: list[Mapping[str, Any]] = list(error.errors())
    return [problem for problem in problems if problem["type"] != "too_short"] or problems


def _explain(problem: Mapping[str, Any], keys: Keys) -> Problem:
    location = problem["loc"]
    where = ".".join(str(part + 1) if isinstance(part, int) else part for part in location)
    match problem["type"]:
        case "extra_forbidden" if location[-1] in versions_named(keys):
            return Problem("", f"unknown key '{where}'. A system's name goes under [names].")
        case "extra_forbidden":
            return Problem("", f"unknown key '{where}'. {_advice_on_key(location)}")
        case "missing":
            return Problem("", f"'{where}' is required.")
        case "value_error":
            return Problem(where, str(problem["ctx"]["error"]))
        case "literal_error" if where == "format":
            return Problem("", "this format is from a newer chordjury. Upgrade to read it.")
        case "string_pattern_mismatch":
            key = location[-2] if isinstance(location[-1], int) else location[-1]
            return Problem(where, f"{PLAIN_WORDS.get(key, PLAIN_WORDS['name'])}.")
        case "tuple_type":
            message = "Input should be a list, in [ ]"
        case _:
            message = problem["msg"].replace("Tuple", "The list")
    return Problem(where, f"{message} (found {problem['input']!r:.60}).")


def _advice_on_key(location: tuple[Any, ...]) -> str:
    key = location[-1]
    if len(location) == 1 and key in Ethics.model_fields:
        return "Move it under [ethics]."
    if location[0] == "translations" and len(location) == 3 and key in EthicsWords.model_fields:
        return f"Move it under [translations.{location[1]}.ethics]."
    if len(location) == 1:
        return suggestion(key.lower(), Protocol.model_fields)
    if key in Protocol.model_fields:
        return "Move it above the first [section]."
    if location[0] == "translations":
        return suggestion(key.lower(), TRANSLATED.get(location[2], Translation).model_fields)
    return suggestion(key.lower(), SECTIONS[location[0]].model_fields)
