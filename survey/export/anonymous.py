"""A study's settings without what names the researchers, for a blind review."""

import re
from collections.abc import Iterator
from copy import deepcopy

from harmonizers.errors import some
from survey.studyfile.defaults import Keys
from survey.studyfile.schema import Protocol
from survey.studyfile.translations import Translation

LEFT_OUT = "(Left out for blind review.)"
# The consent goes whole: the default is filled in from [ethics], and any other names the group.
REMOVED = ("contact", "consent", "completion_url", "completion_code", "screened_out_url")
FREE_TEXTS = ("title", "instructions", "debrief")
NAMING_ETHICS = ("institution", "researcher", "approval", "complaints")
ADDRESS = re.compile(r"[\w.+-]+@[\w-]+(?:\.[\w-]+)+|https?://[^\s<>()]*[\w/]")
SHORTEST_NAME = 3  # a shorter value, such as "-", names nobody


def anonymous_keys(keys: Keys, protocol: Protocol) -> Keys:
    """`keys` are the study file's or the stored settings. A text that repeats a name goes too."""
    keys, names = deepcopy(keys), names_in(protocol)
    for table in keys, *keys.get("translations", {}).values():
        repeating = [key for key in FREE_TEXTS if mentioned(names, table.get(key, ""))]
        for key in (*REMOVED, *repeating):
            table.pop(key, None)
        if age := table.pop("ethics", {}).get("minimum_age"):
            table["ethics"] = {"minimum_age": age}  # which decided who could take part
    return keys


def anonymous_protocol(protocol: Protocol) -> Protocol:
    """It says where a text is left out, so that nobody takes it for empty."""
    stored = protocol.model_dump(mode="json")
    keys = anonymous_keys(stored, protocol)
    for (_, table), (_, before) in zip(_by_language(keys), _by_language(stored), strict=True):
        for key in ("consent", "instructions", "debrief"):
            if before[key]:
                table.setdefault(key, LEFT_OUT)
    return Protocol.model_validate(keys)


def names_in(protocol: Protocol) -> list[str]:
    """The contacts and ethics details that name the group, and the addresses within them."""
    values = []
    languages: list[Protocol | Translation] = [protocol, *protocol.translations.values()]
    for texts in languages:
        values += [texts.contact, *(getattr(texts.ethics, key) for key in NAMING_ETHICS)]
    values += ADDRESS.findall(" ".join(values))
    return [value for value in dict.fromkeys(values) if len(value) >= SHORTEST_NAME]


def mentioned(names: list[str], text: str) -> list[str]:
    """Those that stand in the text as whole words."""
    text = " ".join(text.split())
    return [x for x in names if re.search(rf"(?<![^\W_]){re.escape(x)}(?![^\W_])", text, re.I)]


def parts_of_names(protocol: Protocol, text: str) -> list[str]:
    """The names' capitalised words, such as a surname, that stand in the text.

    They only earn a warning, since a word such as "Music" names nobody.
    """
    words = re.findall(r"\w+", ADDRESS.sub(" ", " ".join(names_in(protocol))))
    parts = {word for word in words if word[0].isupper() and len(word) > SHORTEST_NAME}
    return list(dict.fromkeys(word for word in re.findall(r"\w+", text) if word in parts))


def what_was_kept(protocol: Protocol, written: Keys) -> str:
    """For the researcher, who must read the free texts. `written` has the study file's keys."""
    kept = anonymous_keys(written, protocol)
    texts = {
        prefix + key: str(table[key])
        for prefix, table in _by_language(kept)
        for key in (*FREE_TEXTS, "criteria", "questions", "names")
        if table.get(key)
    }
    dropped = [
        prefix + key
        for (prefix, table), (_, own) in zip(_by_language(written), _by_language(kept), strict=True)
        for key in FREE_TEXTS
        if key in table and key not in own
    ]
    sentences = [
        "Left out for blind review: the contact, the ethics details, the consent text, and the "
        "completion links and code."
    ]
    if dropped:
        sentences.append(f"Also left out, for repeating one of those: {', '.join(dropped)}.")
    sentences.append(
        f"Your own words are kept in these keys of the study file: {', '.join(['slug', *texts])}. "
        "Read them, and the names of your systems, melodies and files, for anything that names you."
    )
    for key, text in texts.items():
        if parts := parts_of_names(protocol, text):
            sentences.append(f"The {key} may name you, with {some(parts)}.")
    return " ".join(sentences)


def _by_language(keys: Keys) -> Iterator[tuple[str, Keys]]:
    yield "", keys
    yield from ((f"translations.{code}.", x) for code, x in keys.get("translations", {}).items())
