"""docs/study-file.md, from the descriptions, defaults and limits in the study file's schema."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from survey.criteria import NAMED_CRITERIA
from survey.recruiting import ADJUSTABLE
from survey.studyfile.keys import StudyKeys
from survey.tasks import TASK_OPTIONS, TASKS

Schema = dict[str, Any]  # JSON Schema, as pydantic writes it
USUAL_LENGTH = 300
INTRODUCTION = f"""\
# The study file

A [study](studies.md) is one TOML file. It needs a `slug`, and either a `corpus` or `stimuli`.
Brackets give a key's default, then its limits. Most texts may have up to {USUAL_LENGTH} characters.
Only the keys marked † can change once a participant has consented."""
# By the key with which each part begins.
HEADINGS = {
    "format": "Music",
    "task": "Design",
    "require_listening": "Checks and feedback",
    "language": "Texts",
    "bars": "Sound",
    "max_participants": "Recruiting",
    "min_seconds": "Analysis",
}
TABLES = {
    "criteria": "[[criteria]]",
    "questions": "[[questions]]",
    "ethics": "[ethics]",
    "planned_comparison": "[planned_comparison]",
}


def blocks() -> Iterator[str]:
    schema = StudyKeys.model_json_schema()
    tables = schema["$defs"]
    keys = {key: each for key, each in schema["properties"].items() if key not in TASK_OPTIONS}
    yield INTRODUCTION
    parts: dict[str, list[str]] = {}
    for key, each in keys.items():
        if key in HEADINGS:
            entries = parts[HEADINGS[key]] = []
        entries.append(_entry(key, each, mark="†" * (key in ADJUSTABLE)))
    for heading, entries in parts.items():
        yield from (f"## {heading}", "\n".join(entries))
    yield from ("## Tasks", "\n".join(_tasks()))
    yield f"The built-in criteria are {_names(NAMED_CRITERIA)}."
    for key, heading in TABLES.items():
        table = _table_in(keys[key], tables)
        yield f"## `{heading}`"
        yield "\n".join(
            _entry(name, each, is_required=name in table.get("required", ()))
            for name, each in table["properties"].items()
        )
    yield "## `[translations.CODE]`"
    yield from _translated(_table_in(keys["translations"], tables), tables)


def _entry(key: str, schema: Schema, mark: str = "", is_required: bool = False) -> str:
    if "description" not in schema:
        raise ValueError(f"The study file's key '{key}' has no description.")
    facts = "; ".join(
        filter(None, ["required" if is_required else _default(schema), _limits(schema)])
    )
    return f"- `{key}`{mark}{f' ({facts})' if facts else ''}: {schema['description']}"


def _default(schema: Schema) -> str:
    """An empty value stands for "not set", and so does a 0 that has no bounds."""
    value = schema.get("default")
    if value in (None, "", []) or isinstance(value, dict):
        return ""
    if value == 0 and schema["type"] == "integer" and "minimum" not in schema:
        return ""
    return f"`{json.dumps(value)}`"


def _limits(schema: Schema) -> str:
    own = schema.get("anyOf", [schema])[0]  # the other is None
    if "enum" in own:
        return f"or {_names(map(json.dumps, own['enum'][1:]))}"
    if "maxItems" in own and own["maxItems"] != own.get("minItems"):
        return f"up to {own['maxItems']}"
    if own.get("maxLength", USUAL_LENGTH) != USUAL_LENGTH:
        return f"{own['maxLength']:,} characters"
    if "exclusiveMinimum" in own:
        return f"between {own['exclusiveMinimum']} and {own['exclusiveMaximum']}"
    if "minimum" not in own:
        return ""
    most = own["exclusiveMaximum"] - 1 if "exclusiveMaximum" in own else own.get("maximum")
    return f"{own['minimum']} to {most:,}" if most else f"at least {own['minimum']}"


def _tasks() -> Iterator[str]:
    for name, task in TASKS.items():
        criteria = _names(task.default_criteria)
        yield f"- `{name}`: Participants {task.summary}. Default criteria: {criteria}."
        for key, option in task.options.items():
            for value, label in option.choices.items():
                default = " (default)" if value == option.default else ""
                yield f'  - `{key} = "{value}"`{default}: {label}.'


def _translated(translation: Schema, tables: Schema) -> Iterator[str]:
    """Its keys repeat the study's own, so they are only named."""
    keys = translation["properties"]
    texts = [key for key, each in keys.items() if each.get("type") == "string"]
    yield f"A [translation](languages.md) may have {_names(texts)}, and these tables:"
    entries = []
    for key, each in keys.items():
        if "description" in each:
            entries.append(_entry(key, each))
        elif key not in texts:
            name = key if "$ref" in each else f"{key}.NAME"
            entries.append(f"- `{name}`: {_names(_table_in(each, tables)['properties'])}.")
    yield "\n".join(entries)


def _table_in(schema: Schema, tables: Schema) -> Schema:
    """The table that a key holds: alone, in a list or by name."""
    own = schema.get("anyOf", [schema])[0]
    own = own.get("items") or own.get("additionalProperties") or own
    return tables[own["$ref"].rpartition("/")[2]]


def _names(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)
