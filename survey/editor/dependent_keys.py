"""Removing from a study file what referred to something that a form has just taken away.

Some of these keys have no form, so the file could otherwise never be saved again.
"""

from collections.abc import Iterator, Sequence

from survey.criteria import ORIGIN, PAPER_SCALE
from survey.studyfile.defaults import Keys, with_defaults
from survey.studyfile.design_checks import check_shares
from survey.studyfile.ethics import Ethics, EthicsWords
from survey.tasks import TASKS

DESIGN_KEYS = {
    "against": "the version that is on every page",
    "shares": "the shares of the trials",
    "feedback": "telling listeners their result",
}


def no_longer_applies(what: str) -> str:
    return f"Removed, since it no longer applies: {what}."


def _name(entry: str | Keys) -> str:
    return entry if isinstance(entry, str) else entry["name"]


def drop_orphans(keys: Keys, systems: Sequence[str]) -> list[str]:
    """Changes `keys`, and returns a sentence for each loss. `systems` is their default."""
    try:
        whole = with_defaults({"systems": list(systems)} | keys)
        ethics = Ethics(**keys.get("ethics", {}))
    except ValueError:  # the validator will say why
        return []
    lost = [*_of_systems(keys, whole), *_of_criteria(keys, whole), *_of_translations(keys, whole)]
    lost += _of_ethics(keys, ethics)
    remarks = list(map(no_longer_applies, lost))
    for key, cause in misfits(keys, systems).items():
        del keys[key]
        remarks.append(f"{no_longer_applies(DESIGN_KEYS[key])} {cause}")
    return remarks


def misfits(keys: Keys, systems: Sequence[str]) -> dict[str, str]:
    """Why each of DESIGN_KEYS cannot work with the other keys, if it cannot."""
    try:
        whole = with_defaults({"systems": list(systems)} | keys)
    except ValueError:  # the validator will say why
        return {}
    causes = {"against": _against_misfit(whole), "shares": _shares_misfit(whole)}
    if not any(each.get("right") for each in whole["criteria"]):
        causes["feedback"] = (
            "Telling listeners their result needs right answers. Choose the task in which "
            "listeners label a clip. Then say under Music which version a person wrote, or give "
            "the right answers under Criteria."
        )
    return {key: cause for key, cause in causes.items() if cause and keys.get(key)}


def _against_misfit(whole: Keys) -> str:
    if whole["versions"] == 1:
        return "This needs two or more versions on a page."
    against = whole.get("against")
    return "" if against in whole["systems"] else f"'{against}' is not judged."


def _shares_misfit(whole: Keys) -> str:
    shares, systems = whole.get("shares", {}), whole["systems"]
    if whole["versions"] != 1:
        return "Shares need one version on a page."
    if unjudged := [name for name in shares if name not in systems]:
        return f"'{unjudged[0]}' is not judged."
    try:
        check_shares(shares, systems, 1)
    except ValueError:
        return (
            f"The shares add up to {100 * sum(shares.values()):g}%. They must add up to 100% if "
            "every version has a share, and otherwise to less."
        )
    return ""


def fit_criteria(keys: Keys) -> list[str]:
    """After a change of task, keep the criteria that the new one can ask, in its own way."""
    if "criteria" not in keys:
        return []
    task = TASKS[keys["task"]]
    kept, lost = [], []
    for entry in keys["criteria"]:
        if isinstance(entry, dict):
            entry = {k: v for k, v in entry.items() if k not in ("ranked", "rated", "held_against")}
            if task.asks_labels:  # such a task rates a criterion only if it has a scale
                entry.setdefault("scale", list(PAPER_SCALE))
            elif not task.asks_ratings and entry.pop("scale", None):
                lost.append(f"the scale of '{entry['name']}'")
            if not task.asks_ratings and (points := entry.pop("points", None)):
                lost.append(f"the words for the points of '{entry['name']}' ({' / '.join(points)})")
        has_labels = _name(entry) == ORIGIN.name or (
            isinstance(entry, dict) and entry.get("labels")
        )
        if has_labels or not (task.asks_ranks or task.asks_ratings):
            lost.append(f"the criterion '{_name(entry)}'")
        else:
            kept.append(entry)
    keys["criteria"] = kept
    if not kept:
        del keys["criteria"]
    elif task.asks_labels:
        kept.insert(0, ORIGIN.name)
    elif task.asks_ranks and not _ranked(with_defaults(keys)):
        kept.append(task.default_criteria[-1])
    return [f"Removed, since this task cannot ask it: {what}." for what in lost]


def _ranked(whole: Keys) -> list[str]:
    return [each["name"] for each in whole["criteria"] if each.get("ranked", True)]


def _tables(keys: Keys) -> list[Keys]:
    return [entry for entry in keys.get("criteria", ()) if isinstance(entry, dict)]


def _of_systems(keys: Keys, whole: Keys) -> Iterator[str]:
    systems = whole["systems"]
    if keys.get("versions", 0) > len(systems):
        yield f"{keys.pop('versions')} versions on a page"
    for system in list(keys.get("melody_tracks", {})):
        if system not in (*systems, *whole["references"]):
            del keys["melody_tracks"][system]
            yield f"the choice of the melody's track for '{system}'"
    for system in list(keys.get("names", {})):
        if system not in (*systems, *whole["references"]):
            yield f"'{keys['names'].pop(system)}', the printed name of '{system}'"
    for criterion in _tables(keys):
        for system, label in list(criterion.get("right", {}).items()):
            if system not in systems or label not in criterion.get("labels", ORIGIN.labels):
                del criterion["right"][system]
                yield f"the right answer for '{system}'"


def _of_criteria(keys: Keys, whole: Keys) -> Iterator[str]:
    names = [each["name"] for each in whole["criteria"]]
    ranked = _ranked(whole)
    for criterion in _tables(keys):
        if "held_against" in criterion and criterion["held_against"] not in ranked:
            yield f"holding '{criterion['name']}' against '{criterion.pop('held_against')}'"
    if planned := keys.get("planned_comparison"):
        has_systems = {planned["a"], planned["b"]} <= set(whole["systems"])
        if not (has_systems and planned.get("criterion", "overall") in (ranked or names)):
            del keys["planned_comparison"]
            yield "the planned comparison"


def _of_ethics(keys: Keys, ethics: Ethics) -> Iterator[str]:
    for code, translation in keys.get("translations", {}).items():
        try:
            translated = EthicsWords(**translation.get("ethics", {}))
        except ValueError:  # the validator will say why
            continue
        for key in ethics.misfits(translated):
            yield f"'{translation['ethics'].pop(key)}', the {key} in '{code}'"


def _of_translations(keys: Keys, whole: Keys) -> Iterator[str]:
    own = {
        "criteria": [each["name"] for each in whole["criteria"]],
        "questions": [each["name"] for each in keys.get("questions", ())],
        "references": whole["references"],
        "levels": keys.get("factors", ()),
    }
    written = keys.get("translations", {})
    for spelling, code in zip(list(written), whole["translations"], strict=True):
        if code not in whole["languages"]:
            del written[spelling]
            yield f"the translation into '{code}'"
            continue
        for part, names in own.items():
            for name in list(written[spelling].get(part, {})):
                if name not in names:
                    del written[spelling][part][name]
                    yield f"the translation of '{name}' into '{code}'"
