"""The defaults of a study file that depend on its other keys."""

from typing import Any

from harmonizers.names import HUMAN, PAPER_SYSTEMS
from survey.criteria import COMPUTER, NAMED_CRITERIA, ORIGIN, PERSON
from survey.languages.codes import ENGLISH, normal_code
from survey.sections import refuse_repeats, require
from survey.tasks import DEFAULT_TASK, TASKS, Task

Keys = dict[str, Any]  # as TOML gives them, not yet checked
MELODY = "melody"


def with_defaults(given: Keys) -> Keys:
    """Values of the wrong type pass through untouched, for the schema to name."""
    name = given.get("task", DEFAULT_TASK)
    require([str(name)], TASKS, "task")
    task, keys = TASKS[name], dict(given)
    references = as_strings(keys.setdefault("references", [] if keys.get("stimuli") else [MELODY]))
    keys.setdefault("systems", [each for each in PAPER_SYSTEMS if each not in references])
    systems = as_strings(keys["systems"])
    keys.setdefault("human", HUMAN if HUMAN in systems else None)
    least, most = task.possible_versions[0], task.possible_versions[-1]
    keys.setdefault("versions", min(max(len(systems), least), most))
    if isinstance(entries := keys.setdefault("criteria", task.default_criteria), list | tuple):
        keys["criteria"] = _criteria(list(entries), task, systems, keys["human"])
    return keys | _languages(keys)


def _languages(keys: Keys) -> Keys:
    offered, translations = keys.get("languages"), keys.get("translations", {})
    if isinstance(translations, dict):
        refuse_repeats(map(_code, translations), "translation")
        translations = {_code(code): texts for code, texts in translations.items()}
    own, translated = ENGLISH, list(translations) if isinstance(translations, dict) else []
    if isinstance(offered, list | tuple):
        offered = list(map(_code, offered))
        # Where English is not on offer, the first language is the texts' own, or translates them.
        if offered and own not in offered and offered[0] not in translated:
            own = offered[0]
    own = _code(keys.get("language", own))
    offered = [own] if offered is None else offered
    return {"language": own, "languages": offered, "translations": translations}


def _code(value: Any) -> Any:
    return normal_code(value) if isinstance(value, str) else value


def versions_named(keys: Keys) -> list[str]:
    """The systems, references and human version of a file that is not yet validated."""
    human = [str(keys["human"])] if "human" in keys else []
    return [*as_strings(keys.get("systems")), *as_strings(keys.get("references")), *human]


def as_strings(value: object) -> list[str]:
    """The entries of a key that should be a list. Any other value has none."""
    return list(map(str, value)) if isinstance(value, list | tuple) else []


def _criteria(entries: list[Any], task: type[Task], systems: list[str], human: object) -> list[Any]:
    require([each for each in entries if isinstance(each, str)], NAMED_CRITERIA, "known criterion")
    criteria = [_criterion(entry, task) for entry in entries]
    tables = [each for each in criteria if isinstance(each, dict)]
    ranked = [each.get("name") for each in tables if each.get("ranked", True)]
    for entry, criterion in zip(entries, criteria, strict=True):
        if isinstance(entry, str) and criterion.get("held_against") not in ranked:
            criterion["held_against"] = None
    for criterion in tables:
        if human and sorted(as_strings(criterion.get("labels"))) == sorted(ORIGIN.labels):
            right = {system: PERSON if system == human else COMPUTER for system in systems}
            criterion.setdefault("right", right)
    return criteria


def _criterion(entry: Any, task: type[Task]) -> Any:
    """A bare name stands for that built-in criterion, asked in the task's own way."""
    if isinstance(entry, str):
        return task.named_criterion(NAMED_CRITERIA[entry])
    if isinstance(entry, dict):
        return task.criterion_defaults(entry) | entry
    return entry
