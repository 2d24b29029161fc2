"""Numbers for ratings that are given in words: by `--words`, by the cell, or by a usual scale."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import pairwise
from math import ceil, floor
from typing import NamedTuple

from analysis.answers import cells
from analysis.answers.table_options import TableOptions
from harmonizers.errors import InputError, shell_word
from survey.criteria import PAPER_SCALE

NEUTRAL = "neutral|neither agree nor disagree|neither disagree nor agree|neither agree or disagree"
FAIR = "fair|average|neutral|acceptable|ok|okay|neither good nor bad"
UNMOVED = "neutral|neither satisfied nor dissatisfied"
# From the lowest point up, with | between a point's wordings. The first scale that fits is used.
USUAL_SCALES = (
    ("bad", "poor", "fair", "good", "excellent"),
    ("very poor", "poor", FAIR, "good", "very good|excellent"),
    ("very bad|terrible", "bad|poor", FAIR, "good", "very good|excellent"),
    ("poor", "fair", "good", "very good", "excellent"),
    ("extremely bad", "somewhat bad", FAIR, "somewhat good", "extremely good"),
    ("extremely bad", "moderately bad", "slightly bad", FAIR, "slightly good", "moderately good",
     "extremely good"),
    ("strongly disagree", "disagree", f"{NEUTRAL}|undecided", "agree", "strongly agree"),
    ("strongly disagree", "somewhat disagree", NEUTRAL, "somewhat agree", "strongly agree"),
    ("strongly disagree", "disagree", "somewhat disagree|slightly disagree", NEUTRAL,
     "somewhat agree|slightly agree", "agree", "strongly agree"),
    ("very dissatisfied|extremely dissatisfied", "dissatisfied|somewhat dissatisfied", UNMOVED,
     "satisfied|somewhat satisfied", "very satisfied|extremely satisfied"),
    ("dislike a great deal|strongly dislike", "dislike somewhat|dislike",
     "neither like nor dislike|neutral", "like somewhat|like", "like a great deal|strongly like"),
    ("not at all", "slightly|a little", "moderately|somewhat", "very|very much", "extremely"),
    ("very annoying", "annoying", "slightly annoying", "perceptible but not annoying",
     "imperceptible"),
    ("very unnatural|completely unnatural", "unnatural|somewhat unnatural|mostly unnatural",
     "neutral|equally natural and unnatural", "natural|somewhat natural|mostly natural",
     "very natural|completely natural"),
    ("very unpleasant", "unpleasant", "neutral", "pleasant", "very pleasant"),
    ("very low", "low", "medium|moderate|neutral", "high", "very high"),
    ("never", "rarely", "sometimes", "often", "always"),
)  # fmt: skip
POINTS = [
    {word: point for point, wordings in enumerate(scale) for word in wordings.split("|")}
    for scale in USUAL_SCALES
]
KNOWN_WORDS = {word for scale in POINTS for word in scale}
NUMBER = r"([+\-\N{MINUS SIGN}]?\d{1,3}(?:[.,]\d)?)"
# 4 - Good, 4: Good, (4) Good; and Good (4), Good - 4. `Version 2` is no rating.
NUMBERED = (
    re.compile(rf"\(?{NUMBER}(?:\s|\s*[-\u2013\u2014:=.()])\W*[^\W\d]\D*"),
    re.compile(rf"[^\W\d]\D*?(?:\(|[:=]\s*|\s[-\u2013\u2014]\s+){NUMBER}\)?"),
)
LEAST_SHARE_RATED = 0.8


class Meanings(NamedTuple):
    numbers: dict[str, str]  # by cell; "" for no answer
    ends: tuple[int, int] | None  # of the scale, where the words tell them


def given_words(words: Mapping[str, str]) -> dict[str, str]:
    """`--words`, checked, and with the words folded."""
    for word, value in words.items():
        if value and cells.number_in(value) is None and value.casefold() not in cells.STATUSES:
            raise InputError(
                f"--words: '{word}' is given the value '{value}'. Write a number, nothing for no "
                "answer, or for a status: completed, incomplete or excluded."
            )
    return {cells.folded(word): value for word, value in words.items()}


def looks_rated(texts: Iterable[str], options: TableOptions) -> bool:
    """Whether there are answers, and nearly all are small numbers or words for ratings."""
    filled = [text for text in texts if not cells.is_blank(text)]

    def is_rating(text: str) -> bool:
        if (number := cells.number_in(_numbered(text) or text)) is not None:
            return abs(number) <= cells.FURTHEST_POINT
        return cells.folded(text) in options.words or _wording(text) in KNOWN_WORDS

    rated = {text for text in set(filled) if is_rating(text)}
    return bool(filled) and sum(x in rated for x in filled) >= LEAST_SHARE_RATED * len(filled)


def meanings_of(texts: Collection[str], given: Mapping[str, str], stated: range | None) -> Meanings:
    """For one criterion's different cells, on the `stated` scale. Unknown words are left out."""
    numbers = {text: given[cells.folded(text)] for text in texts if cells.folded(text) in given}
    own = {text: _numbered(text) or text for text in texts if not cells.is_blank(text)}
    own = {text: value for text, value in own.items() if text not in numbers}
    words = [x for x, value in own.items() if value == x and _wording(x) in KNOWN_WORDS]
    plain = set(map(cells.number_in, [*own.values(), *numbers.values()]))
    _refuse_a_falling_scale(own, stated)
    ends = _ends_of(given) if any(numbers.values()) else None
    numbers |= {text: value for text, value in own.items() if value != text}
    if words and (usual := _usual_scale(words, plain, given, stated)):
        numbers |= {text: str(usual[_wording(text)]) for text in words}
        ends = min(usual.values()), max(usual.values())
    return Meanings(numbers, ends)


def _refuse_a_falling_scale(values: Mapping[str, str], stated: range | None) -> None:
    """With `1 - Excellent`, the worst system would be found to be rated highest."""
    numbers = {x: n for x, value in values.items() if (n := cells.number_in(value)) is not None}
    worded = {_wording(re.sub(r"^[\W\d]+|[\W\d]+$", "", x)): n for x, n in numbers.items()}
    for points in POINTS:
        pairs = sorted((points[word], n) for word, n in worded.items() if word in points)
        if len(pairs) < max(2, len(KNOWN_WORDS.intersection(worded))):
            continue
        if any(lower <= higher for (_, lower), (_, higher) in pairwise(pairs)):
            return
        low, high = min(numbers.values()), max(numbers.values())
        if stated:
            low, high = stated[0], stated[-1]
        elif len(tops := {point + n for point, n in pairs}) == 1:  # also if nobody chose an end
            high = tops.pop()
            low = high - max(points.values())
        texts = sorted(numbers, key=numbers.__getitem__)
        turned = " ".join(shell_word(f"{x}={low + high - numbers[x]:g}") for x in texts)
        raise InputError(
            f"The ratings count down, from {texts[0]!r} to {texts[-1]!r}, but we take a higher "
            "rating for a better one. --words gives each the number that it is to have.\n"
            f"To turn the scale round: --words {turned}"
        )


def _usual_scale(
    words: Sequence[str], plain: set[float | None], given: Mapping[str, str], stated: range | None
) -> dict[str, int] | None:
    """A scale with all the words, which agrees with `--words` and leaves `plain` numbers room."""
    for points in POINTS:
        if stated and len(stated) != max(points.values()) + 1:
            continue
        scale = {word: point + (stated[0] if stated else 1) for word, point in points.items()}
        if all(_wording(text) in scale for text in words):
            used = [scale[wording] for wording in set(map(_wording, words))]
            unworded = set(scale.values()) - set(used)
            agrees = all(cells.number_in(given[x]) == scale[x] for x in scale if given.get(x))
            if agrees and len(set(used)) == len(used) and plain <= {None, *unworded}:
                return scale
    return None


def _ends_of(given: Mapping[str, str]) -> tuple[int, int] | None:
    values = cells.numbers_in(given.values())
    if not values or PAPER_SCALE[0] <= min(values) <= max(values) <= PAPER_SCALE[1]:
        return None
    low, high = floor(min(values)), ceil(max(values))
    return (low, high) if low < high else None


def _numbered(text: str) -> str | None:
    return next((found[1] for form in NUMBERED if (found := form.fullmatch(text[:200]))), None)


def _wording(text: str) -> str:
    """`Good - Mostly natural` is `good`."""
    head = re.split(r" [-\u2013\u2014] |:|\(", cells.folded(text))[0]
    return " ".join(re.sub(r"[,._]", " ", head).split())
