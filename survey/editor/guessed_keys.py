"""The keys that are guessed from the music, at first and whenever the music is read anew."""

import tomllib
from collections.abc import Iterator
from pathlib import PurePosixPath

from django.utils.text import slugify

from harmonizers.errors import InputError
from harmonizers.names import PAPER_SYSTEMS
from survey.editor.dependent_keys import drop_orphans, fit_criteria, no_longer_applies
from survey.editor.design import free_slug, grid_in
from survey.models import Inventory
from survey.stimuli.new_study import draft_study_file, roles_in
from survey.studyfile.defaults import MELODY, Keys, as_strings
from survey.studyfile.schema import Protocol
from survey.studyfile.writer import rewritten
from survey.tasks import DEFAULT_TASK, TASK_OPTIONS, first_task_for

GUESSED = {
    "task": "the task",
    "systems": "the judged versions",
    "references": "what is heard first",
    "human": "which version a person wrote",
    "versions": "the versions on a page",
    "trials": "the trials for each participant",
}
ROLES = ("systems", "references", "human")
COUNTS = ["versions", "trials"]
# If the user has set one of these keys, the task is not guessed again.
OF_A_TASK = {"criteria", "planned_comparison", *TASK_OPTIONS}


def first_study_file(keys: Keys, inventory: Inventory, upload: str) -> str:
    """As new_study writes it. `keys` say where the music is."""
    guesses = _guesses(inventory)
    if grid := grid_in(inventory):
        name = f"{PurePosixPath(upload).stem}.toml"
        text = draft_study_file(grid, name, keys["stimuli"], guesses["task"])
        drafted = tomllib.loads(text)
        return rewritten(text, drafted | keys | {"slug": free_slug(drafted["slug"])})
    slug = free_slug(slugify(keys["corpus"]).strip("_-") or "study")
    return rewritten("", {"slug": slug} | keys | guesses)


def guess_again(keys: Keys, before: Inventory, after: Inventory) -> list[str]:
    """Changes `keys`, and says how. The user's own choices stay for as long as they fit."""
    task, grid, given = keys.get("task", DEFAULT_TASK), grid_in(after), dict(keys)
    old = _guesses_if_any(before, task)
    known = {MELODY, *(grid.systems if grid else ()), *after.get("corpus_systems", ())}
    roles_fit = known.issuperset(
        [*as_strings(keys.get("systems")), *as_strings(keys.get("references"))]
    )
    if roles_fit and not (old and all(keys.get(key) == old.get(key) for key in ROLES)):
        new = _guesses_if_any(after, task)
        open_keys = [key for key in COUNTS if key in old and keys.get(key) == old[key]]
    else:
        is_task_open = task == _guesses_if_any(before).get("task") and not OF_A_TASK & keys.keys()
        new = ({} if is_task_open else _guesses_if_any(after, task)) or _guesses(after)
        open_keys = ["task", *ROLES]
        open_keys += [key for key in COUNTS if keys.get(key) == old.get(key)]
    for key in open_keys:
        if key in new:
            keys[key] = new[key]
        else:
            keys.pop(key, None)
    notes = []
    if keys.get("task", DEFAULT_TASK) != task:
        for key in TASK_OPTIONS:
            keys.pop(key, None)
        if "versions" not in new:
            keys.pop("versions", None)
        notes += fit_criteria(keys)
    if changed := [words for key, words in GUESSED.items() if keys.get(key) != given.get(key)]:
        notes.insert(0, f"Guessed again for this music: {'; '.join(changed)}.")
    if changed or before.get("factors") or (grid and "names" in keys):
        found = [
            name
            for name in (grid.systems if grid else ())
            if name not in as_strings(keys.get("references"))
        ]
        notes += drop_orphans(keys, found)
    return [*notes, *_follow_levels(keys, before, after)]


def _follow_levels(keys: Keys, before: Inventory, after: Inventory) -> Iterator[str]:
    """A level's translation is kept under the level's name, so it goes when that name does."""
    old, new = (grid.levels if (grid := grid_in(each)) else {} for each in (before, after))
    for factor, levels in old.items():
        if factor not in new and f"{{{factor}}}" in str(keys.get("criteria")):
            yield (
                f"{factor} is no longer a factor, so listeners would see {{{factor}}} with its "
                "braces. Reword that text under Criteria."
            )
        for code, translation in keys.get("translations", {}).items():
            translated = translation.get("levels", {}).get(factor, {})
            for level in levels:
                if level in translated and level not in new.get(factor, ()):
                    lost = f"'{translated.pop(level)}', the level '{level}' in '{code}'"
                    yield no_longer_applies(lost)


def _guesses(inventory: Inventory, task: str = "") -> Keys:
    """Raises InputError if the music does not allow the `task`. Without one, that is guessed."""
    if grid := grid_in(inventory):
        task = task or first_task_for(len(roles_in(grid, first_task_for(1)).systems))
        drafted = tomllib.loads(draft_study_file(grid, "study", "", task))
        return {key: value for key, value in drafted.items() if key in GUESSED}
    stored = inventory["corpus_systems"]
    systems = [name for name in stored if name in PAPER_SYSTEMS]
    systems = systems if len(systems) > 1 else stored[: len(PAPER_SYSTEMS)]
    guesses: Keys = {"task": task if task and len(systems) > 1 else first_task_for(len(systems))}
    guesses["systems"] = systems
    if inventory["corpus_melodies"] < Protocol.model_fields["trials"].default:
        guesses["trials"] = inventory["corpus_melodies"]
    return guesses


def _guesses_if_any(inventory: Inventory, task: str = "") -> Keys:
    try:
        return _guesses(inventory, task) if inventory else {}
    except InputError:
        return {}
