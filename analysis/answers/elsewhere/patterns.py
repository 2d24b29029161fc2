"""Patterns such as `{melody} [{system}]`, for the headings of a wide table and for clips' paths."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import permutations
from typing import NamedTuple

from analysis.answers import cells
from harmonizers.errors import InputError, shell_word, some, suggestion
from harmonizers.io.spreadsheets import plain_name

PLACEHOLDER = re.compile(r"\{(\w+)\}")
TOKEN = re.compile(r"(\{\w+\}|\*)")
NAMES = ("system", "melody", "criterion", "song", "participant", "trial", "system_a", "system_b")
MOST_TOKENS = 5
LONGEST_NAME = 1000
LONGEST_LITERAL = 30
USUAL_SYSTEM = re.compile(
    r"human|original|reference|ref|gt|ground_?truth|real|proposed|our_(model|system|method)"
    r"|(ours|baseline|anchor|model|system|method)_?([a-z]|\d+)?"
)
USUAL_CRITERION = re.compile(
    r"overall|quality|fit|fits|liking|like|mos|rhythm|(natural|coheren|musicalit|harmonicit|pleasant"
    r"|creativ|interest|similarit|complexit|consonan|enjoy|richness|preference)\w*|harmony"
)
USUAL_MELODY = re.compile(r"(melody|song|tune|piece|excerpt)_?([a-z]|\d+)|(clip|question)_?\d+")
SUFFIX = re.compile(r"\.(wav|mp3|ogg|oga|opus|flac|m4a|aac|aiff?|webm|mp4|midi?)\b", re.IGNORECASE)
# Of two forms that fit equally well, the first is used.
HEADING_FORMS = (
    "{a} - {b} [{c}]", "{a}: {b} [{c}]", "{a} [{b} - {c}]", "{a} [{b}] {c}", "{a} - {b} - {c}",
    "{a} [{b}]", "{a} ({b})", "{a} - {b}", "{a}: {b}", "{a}/{b}", "{a}_{b}", "{a}-{b}", "{a}.{b}",
    "{a} {b}", "{a} {b} [{c}]", "{a}_{b}_{c}", "{a}",
)  # fmt: skip
CLIP_FORMS = ("*/{a}/{b}", "{a}/{b}", "*/{a}_{b}", "{a}_{b}")  # in headings, before the suffix
BLANKS = ("FIRST", "SECOND", "THIRD")
FOLDER_FORMS = ("{a}/{b}", "{a}/{b}_{a}", "{a}/{a}_{b}")
FILE_FORMS = ("{a}_{b}", "{a}-{b}", "{a}.{b}", "{a} - {b}", "{a} {b}", "{a}_{b}_{c}", "{a}")

Parts = dict[str, dict[str, str]]  # by name, then by placeholder


class Proposal(NamedTuple):
    pattern: str
    names: dict[str, list[str]]  # by placeholder, in the pattern's order
    is_sure: bool  # the names themselves show which part is the system

    @property
    def systems(self) -> list[str]:
        return self.names["system"]


def as_hints(readings: Sequence[Proposal], option: str, more: str = "") -> list[str]:
    """Of several readings all but one are wrong, so what they differ in is left to be filled in."""
    if not readings:
        return []
    pattern, names, _ = first = readings[0]
    if len(readings) == 1 or first.is_sure:
        return [
            f"If the systems are {some(first.systems, 8)}: {option} {shell_word(pattern)}{more}"
        ]
    unsure = [x for x in names if any(each.names[x] != names[x] for each in readings)]
    lines = []
    for role, blank in zip(unsure, BLANKS, strict=False):
        pattern = pattern.replace(f"{{{role}}}", f"{{{blank}}}")
        lines.append(f"{blank} stands for {some(names[role], 8)}.")
    advice = f"Put {' or '.join(sorted(unsure, reverse=True))} for each word in capitals"
    return [*lines, f"{advice}: {option} {shell_word(pattern)}{more}"]


def check_pattern(pattern: str, option: str) -> None:
    found = PLACEHOLDER.findall(pattern)
    if blanks := [name for name in found if name in BLANKS]:
        raise InputError(f"{option}: for {blanks[0]}, put what it is: system, melody or criterion.")
    if unknown := [name for name in found if name not in NAMES]:
        advice = suggestion(unknown[0], NAMES)
        raise InputError(f"{option}: {{{unknown[0]}}} is not ours. {advice} * stands for any text.")
    between = TOKEN.split(pattern)[2:-1:2]
    if not found or not all(between) or len(between) >= MOST_TOKENS:
        raise InputError(
            f"{option}: write a pattern such as {shell_word('{melody}_{system}')}, with 1 to "
            f"{MOST_TOKENS} placeholders and some text between each two."
        )


def parts_of(
    pattern: str, names: Collection[str], systems: Collection[str], are_paths: bool = False
) -> Parts:
    """For the names that match.

    `{melody}_{system}` can part `old_tune_model_a` in several places. Of the first and the last,
    the one that gives a known system wins, and then the one that gives fewer different names.
    """
    readings = []
    for repeat in ("+?", "+"):
        regex = _regex(pattern, ("[^/]" if are_paths else ".") + repeat, are_paths)
        found = {name: regex.fullmatch(_spaced(name[:LONGEST_NAME])) for name in names}
        readings.append({name: _stripped(each.groupdict()) for name, each in found.items() if each})

    def merit(parts: Parts) -> tuple[bool, int]:
        values = _values(parts).values()
        return any(names_systems(each, systems) for each in values), -sum(map(len, values))

    return max(readings, key=merit)


def proposals(
    names: Collection[str], systems: Collection[str], are_paths: bool = False
) -> list[Proposal]:
    """The form that fits the names best, with each way in which its parts may be meant."""
    best: tuple[tuple[int, ...], list[Proposal]] = (), []
    for form in _path_forms(names) if are_paths else _heading_forms(names):
        parts = parts_of(form, names, systems, are_paths)
        values = _values(parts)
        varying = {key: each for key, each in values.items() if len(each) > 1}
        tells_apart = len({tuple(each.values()) for each in parts.values()}) == len(parts)
        if not (varying and tells_apart) or (are_paths and 2 * len(parts) <= len(names)):
            continue
        for key in values.keys() - varying.keys():
            (text,) = values[key]
            form = form.replace(f"{{{key}}}", text if len(text) <= LONGEST_LITERAL else "*")
        is_crossed = all(len(each) < len(parts) for each in varying.values())
        found = list(_readings(form, varying, systems))
        if found and (is_crossed or found[0].is_sure or len(varying) == 1):
            # A stray name that a loose form lets in adds more parts than it adds matches.
            economy = len(parts) - sum(map(len, varying.values()))
            is_named = names_systems(found[0].systems, systems)
            merit = found[0].is_sure, is_named, is_crossed, economy, len(varying), len(parts)
            if merit > best[0]:
                best = merit, found
    return best[1]


def _readings(
    form: str, values: Mapping[str, list[str]], systems: Collection[str]
) -> Iterator[Proposal]:
    of_systems = [key for key in values if names_systems(values[key], systems)]
    of_criteria = [key for key in values if key not in of_systems and _names_criteria(values[key])]
    # Without a known system, a third part is more likely the rest of a name.
    has_criteria = of_criteria or (of_systems and len(values) == len(BLANKS))
    wanted = ["system", *(["criterion"] if has_criteria else []), "melody"]
    if not len(of_criteria) < len(values) <= len(wanted):
        return
    for roles in permutations(wanted[: len(values)]):
        key_of = dict(zip(roles, values, strict=True))
        if of_systems and key_of["system"] not in of_systems:
            continue
        if of_criteria and key_of["criterion"] not in of_criteria:
            continue
        if any(_names_melodies(values[key]) for role, key in key_of.items() if role != "melody"):
            continue
        pattern = form
        for role, key in key_of.items():
            pattern = pattern.replace(f"{{{key}}}", f"{{{role}}}")
        is_sure = len(of_systems) == 1 and len(of_criteria) == bool(has_criteria)
        yield Proposal(pattern, {role: values[key] for role, key in key_of.items()}, is_sure)


def _heading_forms(names: Collection[str]) -> list[str]:
    suffixes = [found[0] for found in map(SUFFIX.search, names) if found]
    if 2 * len(suffixes) > len(names) and len(set(suffixes)) == 1:
        ends = (suffixes[0] + end for end in ("*", " - {c}", " [{c}]"))
        return [*(form + end for end in ends for form in CLIP_FORMS), *HEADING_FORMS]
    lead = "Answer." if all(name.casefold().startswith("answer.") for name in names) else ""
    return [lead + form for form in HEADING_FORMS]


def _path_forms(paths: Collection[str]) -> list[str]:
    """With the folder that most clips share, since a stray `audio/practice` is not of `audio`."""
    above = Counter(path.split("/")[-3] for path in paths if path.count("/") > 1)
    lead = "".join(f"{name}/" for name, n in above.most_common(1) if 2 * n > len(paths))
    return [*(lead + form for form in FOLDER_FORMS), *FILE_FORMS]


def _regex(pattern: str, some_text: str, is_path: bool) -> re.Pattern[str]:
    pieces, seen = ["(?:.*/)?" if is_path else ""], set()
    for token in TOKEN.split(_spaced(pattern)):
        if token == "*":
            pieces.append(some_text.replace("+", "*"))
        elif found := PLACEHOLDER.fullmatch(token):
            pieces.append(f"(?P={found[1]})" if token in seen else f"(?P<{found[1]}>{some_text})")
            seen.add(token)
        else:
            pieces.append(re.escape(token))
    return re.compile("".join(pieces), re.IGNORECASE)


def _spaced(text: str) -> str:
    """With single spaces, and a hyphen for the dash that an editor made of one."""
    return re.sub(" [\u2013\u2014] ", " - ", " ".join(text.split()))


def _stripped(groups: Mapping[str, str]) -> dict[str, str]:
    return {key: text.strip() for key, text in groups.items()}


def _values(parts: Parts) -> dict[str, list[str]]:
    keys = next(iter(parts.values()), {})
    return {key: list(dict.fromkeys(each[key] for each in parts.values())) for key in keys}


def names_systems(names: Collection[str], known: Collection[str]) -> bool:
    folded = set(map(cells.folded, known))
    return any(cells.folded(x) in folded or USUAL_SYSTEM.fullmatch(plain_name(x)) for x in names)


def _names_melodies(names: Collection[str]) -> bool:
    return all(USUAL_MELODY.fullmatch(plain_name(name)) for name in names)


def _names_criteria(names: Collection[str]) -> bool:
    """Words that all the names share, such as those of one question, tell nothing."""
    words = [set(re.findall(r"[^\W\d_]+", name.casefold())) for name in names]
    shared = set.intersection(*words)
    fitting = [any(map(USUAL_CRITERION.fullmatch, each - shared)) for each in words]
    return 2 * sum(fitting) >= len(names)
