"""Splitting each file's path into two names. Which of them is the melody is decided later."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from os.path import commonprefix
from pathlib import PurePosixPath
from typing import NamedTuple

from harmonizers.folder_scan.listing import MUSIC_SUFFIXES

GAP = re.compile(r"[\s_\-.,+~()\[\]\uff08\uff09\u3010\u3011\u3001\uff0c\uff3f\uff0d]+")
EDGES = " _-.,+~\u3001\uff0c\uff3f\uff0d"
BRACKETS = ("()", "[]", "\uff08\uff09", "\u3010\u3011")
FORMAT_FOLDERS = {*(suffix[1:] for suffix in MUSIC_SUFFIXES), "audio", "scores", "midis", "wavs"}
PART = re.compile(r"(?i)(.*?)[\s_\-./]+(mel(ody)?|lead|chords?|acc(omp(animent)?)?|bass|harmony)")
# In place of a name, for a file that is named after the other one alone.
UNNAMED = ""

Pair = tuple[str, str]
Pairs = dict[str, Pair]  # by path, less its suffix


class Split(NamedTuple):
    """`form` shows where the two names stand, as {0} and {1}."""

    form: str
    pairs: Pairs
    parts: Mapping[str, str]


def split_names(paths: Sequence[str]) -> Split:
    """`paths` have no suffixes. One that fits no layout gets no pair."""
    parts = _parts(paths)
    whole = {path: parts[path][0] if parts else path for path in paths}
    steps = _without_shared_folders({each: PurePosixPath(each).parts for each in whole.values()})
    if all(len(each) == 1 for each in steps.values()):
        form, pairs = "{0}_{1}", _within_names({path: each[0] for path, each in steps.items()})
    else:
        form, pairs = "{0}/{1}", _by_folder(steps)
    found = {path: pairs[name] for path, name in whole.items() if name in pairs}
    return Split(form, found, {path: part for path, (_, part) in parts.items()})


def _parts(paths: Sequence[str]) -> dict[str, Pair]:
    """If every clip is a melody's file and an accompaniment's, each one's clip and its part."""
    matches = {path: PART.fullmatch(path) for path in paths}
    parts = {path: (match[1], match[2].lower()) for path, match in matches.items() if match}
    files = Counter(clip for clip, _ in parts.values())
    return parts if len(parts) == len(paths) and len(files) < len(parts) else {}


def _without_shared_folders(steps: Mapping[str, Sequence[str]]) -> dict[str, Sequence[str]]:
    """Drop folders named after a format, and steps that all paths share, as in `a/output.mid`."""
    kept: dict[str, Sequence[str]] = {
        path: [*(step for step in each[:-1] if step.lower() not in FORMAT_FOLDERS), each[-1]]
        for path, each in steps.items()
    }
    for at, rest in ((0, slice(1, None)), (-1, slice(-1))):
        while min(map(len, kept.values())) > 1 and len({each[at] for each in kept.values()}) == 1:
            kept = {path: each[rest] for path, each in kept.items()}
    while min(map(len, kept.values())) > 2 and len({each[-2] for each in kept.values()}) == 1:
        kept = {path: [*each[:-2], each[-1]] for path, each in kept.items()}
    return kept


def _by_folder(steps: Mapping[str, Sequence[str]]) -> Pairs:
    folders: dict[str, dict[str, str]] = defaultdict(dict)
    for path, (*above, name) in steps.items():
        folders["/".join(above)][path] = name
    loose = folders.pop("", {})
    as_named = {path: (at, name) for at, names in folders.items() for path, name in names.items()}
    without_folder = {path: (at, _without(name, at)) for path, (at, name) in as_named.items()}
    without_affixes = {
        path: (at, name) for at, names in folders.items() for path, name in _bare(names).items()
    }
    pairs = min([as_named, without_folder, without_affixes], key=_names_needed)
    inner = {name for _, name in pairs.values()}
    for path, name in loose.items():
        if name in folders or name in inner:
            pairs[path] = (name, UNNAMED) if name in folders else (UNNAMED, name)
    return pairs


def _names_needed(pairs: Pairs) -> int:
    """A cost: the distinct inner names, plus a penalty for files that get the same pair."""
    lost = len(pairs) - len(set(pairs.values()))
    return len({name for _, name in pairs.values()}) + lost * len(pairs)


def _without(name: str, folder: str) -> str:
    """`tune1/tune1_lstm` is `lstm`."""
    word = re.escape(folder.rpartition("/")[2])
    return _trimmed(re.sub(rf"(?<![^\W_]){word}(?![^\W_])", "", name, count=1, flags=re.I))


def _bare(names: Mapping[str, str]) -> dict[str, str]:
    """Without the words that every name of a folder begins or ends with, as in `01_generated`."""
    if len(names) < 2:
        return dict(names)
    ends = list(names.values()), [name[::-1] for name in names.values()]
    shared = map(commonprefix, ends)
    head, tail = (max((gap.end() for gap in GAP.finditer(each)), default=0) for each in shared)
    return {path: _trimmed(name[head : len(name) - tail]) for path, name in names.items()}


def _within_names(names: Mapping[str, str]) -> Pairs:
    """Cut each name where both halves recur most among the other names."""
    cuts = {path: list(_cuts(name)) for path, name in names.items()}
    heads = Counter(head for each in cuts.values() for head in {head for head, _ in each})
    tails = Counter(tail for each in cuts.values() for tail in {tail for _, tail in each})
    for path, name in names.items():  # such as `tune1` beside `tune1_lstm`
        if heads[name]:
            cuts[path].append((name, UNNAMED))
        elif tails[name]:
            cuts[path].append((UNNAMED, name))
    bare = [each[-1] for each in cuts.values() if each and UNNAMED in each[-1]]
    heads.update(head for head, _ in bare)
    tails.update(tail for _, tail in bare)

    def recurrence(pair: Pair) -> tuple[int, ...]:
        counts = heads[pair[0]], tails[pair[1]]
        return min(counts), counts[0] * counts[1], len(pair[0])

    best = {path: max(each, key=recurrence) for path, each in cuts.items() if each}
    pairs = {path: pair for path, pair in best.items() if recurrence(pair)[1] > 1}
    if len(pairs) * 2 > len(names) or any(recurrence(pair)[0] > 1 for pair in pairs.values()):
        return pairs
    return {path: (name, UNNAMED) for path, name in names.items()}


def _cuts(name: str) -> Iterator[Pair]:
    for gap in GAP.finditer(name):
        # A closing bracket stays with what it closes, and an opening one with what it opens.
        cut = gap.start() + len(gap[0]) - len(gap[0].lstrip("".join(b[1] for b in BRACKETS)))
        head, tail = _trimmed(name[:cut]), _trimmed(name[cut:])
        if head and tail:
            yield head, tail


def _trimmed(name: str) -> str:
    name = name.strip(EDGES)
    for opening, closing in map(tuple, BRACKETS):
        if name.startswith(opening) and name.find(closing) == len(name) - 1:
            return name[1:-1].strip(EDGES)
    return name
