"""Keeping each translation with its source text when that is changed.

Translated answers move with their originals. A translation whose source was reworded is stale, and
`StudyDraft.translated_from` keeps the old source until the translation is corrected or confirmed.
"""

from collections.abc import Sequence

from survey.criteria import CRITERION_TEXTS
from survey.editor.dependent_keys import no_longer_applies
from survey.languages.codes import english_name_of
from survey.studyfile.defaults import Keys, with_defaults
from survey.studyfile.schema import Protocol
from survey.studyfile.translations import STUDY_TEXTS

Source = str | list[str]  # a text, or a list of answers
Sources = dict[str, Source]  # by the name of the translation's field


def sources_in(protocol: Protocol) -> Sources:
    sources: Sources = {key: getattr(protocol, key) for key in STUDY_TEXTS}
    sources |= {f"ethics-{key}": words for key, words in protocol.ethics.own_words.items()}
    for criterion in protocol.criteria:
        of = f"criteria-{criterion.name}"
        sources |= {f"{of}-{key}": getattr(criterion, key) for key in CRITERION_TEXTS}
        sources[f"{of}-labels"] = list(criterion.labels)
        sources[f"{of}-points"] = list(criterion.points)
    for question in protocol.questions:
        sources[f"questions-{question.name}-label"] = question.label
        sources[f"questions-{question.name}-options"] = list(question.options)
    return sources


def follow_sources(
    keys: Keys, before: Protocol, after: Protocol, translated_from: dict[str, Sources]
) -> tuple[dict[str, Sources], list[str]]:
    """Changes `keys`. Returns the sources of what is stale then, and sentences for the user."""
    old, new = sources_in(before), sources_in(after)
    stale: dict[str, Sources] = {}
    remarks = []
    for code, translation in with_defaults(keys)["translations"].items():
        language = english_name_of(code)
        for name, source in new.items():
            *path, key = name.split("-")
            table = translation
            for step in path:
                table = table.get(step, {})
            if not table.get(key):
                continue
            earlier = old.get(name, source)
            origin = translated_from.get(code, {}).get(name, earlier)
            if source != earlier and source == []:
                lost = " / ".join(table.pop(key))
                remarks.append(no_longer_applies(f"{lost}, in {language}"))
                continue
            if source != earlier and isinstance(source, list):
                table[key], origin = _realigned(table[key], origin, earlier, source)
                kind = "words for the points" if key == "points" else "answers"
                remarks.append(f"The {kind} in {language} follow: {' / '.join(table[key])}.")
            if origin != source:
                stale.setdefault(code, {})[name] = origin
        if stale.get(code, {}).keys() - translated_from.get(code, {}).keys():
            remarks.append(
                f"You changed words that are translated into {language}. "
                "Before you build, check that translation under Languages."
            )
    return stale, remarks


def _realigned(
    lines: Sequence[str], origins: Sequence[str], old: Sequence[str], new: Sequence[str]
) -> tuple[list[str], list[str]]:
    """A translated line for each of the `new` answers, and the answer that it was written for."""
    pairs = list(zip(lines, origins, strict=True))
    realigned = []
    for place, answer in enumerate(new):
        if answer in old:
            realigned.append(pairs[old.index(answer)])
        elif place < len(old) and old[place] not in new:  # reworded
            realigned.append(pairs[place])
        else:
            realigned.append((answer, ""))
    return [line for line, _ in realigned], [origin for _, origin in realigned]
