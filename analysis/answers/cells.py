"""What a cell of a table of answers may say. A ValueError explains what was expected."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from math import isnan, nan

from harmonizers.io.spreadsheets import plain_name
from harmonizers.io.text import name_key
from survey.criteria import MOST_BUTTONS

Parser = Callable[[str], object]

BLANKS = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "\u2013", "\u2014"})
YES_OR_NO = {
    **dict.fromkeys(("yes", "y", "true", "1", "1.0", "pass", "passed"), "yes"),
    **dict.fromkeys(("no", "n", "false", "0", "0.0", "fail", "failed"), "no"),
    **dict.fromkeys(BLANKS, ""),
}
# With the words of MTurk, Prolific and Gorilla.
STATUSES = {
    **dict.fromkeys(("completed", "complete", "approved", "submitted"), "completed"),
    **dict.fromkeys(("incomplete", "returned", "timed-out", "live"), "incomplete"),
    **dict.fromkeys(("excluded", "rejected"), "excluded"),
}
FURTHEST_POINT = 100
DIGIT_GROUPING = re.compile(r"[\s'\u2019]")
THOUSANDS_OR_DECIMALS = re.compile(r"[1-9]\d?[.,]\d{3}")


def one_of(meanings: Mapping[str, str], expected: str) -> Parser:
    def parse(text: str) -> str:
        if text.casefold() not in meanings:
            raise ValueError(f"Write {expected}.")
        return meanings[text.casefold()]

    return parse


yes_or_no = one_of(YES_OR_NO, "yes or no, or leave it empty")
status = one_of(STATUSES, "completed, incomplete or excluded")


def criterion(text: str) -> str:
    return plain_name(_filled(text))


def category(text: str) -> str:
    return plain_name(as_written(text))


def as_written(text: str) -> str:
    return "" if text.casefold() in BLANKS - {"none"} else text


def country(text: str) -> str:
    return "" if text.casefold() in BLANKS - {"na"} else text.upper()  # NA is Namibia


def scale(low: str, high: str) -> range:
    with suppress(ValueError):
        least, most = signed_number(low), signed_number(high)
        if -FURTHEST_POINT <= least < most <= FURTHEST_POINT and least % 1 == most % 1 == 0:
            return range(int(least), int(most) + 1)
    raise ValueError(
        f"Give the lowest and the highest rating, as whole numbers from -{FURTHEST_POINT} to "
        f"{FURTHEST_POINT}, such as 1,7."
    )


def rating(points: range, is_slider: bool = False) -> Parser:
    """A long scale is a slider, which may also stop between its points."""
    is_slider |= len(points) > MOST_BUTTONS

    def parse(text: str) -> float:
        with suppress(ValueError):
            value = signed_number(text)
            if isnan(value) or (points[0] <= value <= points[-1] and (is_slider or value % 1 == 0)):
                return value
        wanted = f"{'a' if is_slider else 'a whole'} number from {points[0]} to {points[-1]}"
        raise ValueError(f"Write {wanted}, or leave it empty.")

    return parse


def signed_number(text: str) -> float:
    if is_blank(text):
        return nan
    plain = text.replace("\N{MINUS SIGN}", "-").replace(",", ".")
    if not re.fullmatch(r"[+-]?\d{1,12}(\.\d*)?([eE][+-]?\d\d?)?", plain):
        raise ValueError("Write a plain number, or leave it empty.")
    return float(plain)


def number_in(text: str) -> float | None:
    """None for a blank, and for anything else that is no number."""
    with suppress(ValueError):
        return None if isnan(value := signed_number(text)) else value
    return None


def numbers_in(texts: Iterable[str]) -> list[float]:
    return [number for number in map(number_in, texts) if number is not None]


def is_blank(text: str) -> bool:
    return text.casefold() in BLANKS


def preference(text: str) -> float:
    """A grade from -2 to 2, or NaN: other people's tables use this column name for other things."""
    return float(text[:2].rstrip(".,")) if re.fullmatch(r"[+-]?[012]([.,]0*)?", text) else nan


def folded(name: str) -> str:
    """Without letter case, width or Unicode form, and with one space for several."""
    return " ".join(name_key(name).split())


def names(column: Iterable[str], known: Iterable[str] = ()) -> Parser:
    """Merge names that are equal when `folded`, into the known spelling or else the commonest."""
    known = set(known)
    spellings = [*sorted(known), *(name for name, _ in Counter(column).most_common())]
    preferred = {folded(name): name for name in reversed(spellings)}
    return lambda text: text if text in known else preferred[folded(_filled(text))]


def choices(column: Iterable[str], offered: Iterable[str]) -> Parser:
    """Names that may be left empty. One that was offered is an answer even if it is `N/A`."""
    offered = set(offered)
    spelling = names(column, offered)
    return lambda text: spelling(text) if text in offered or as_written(text) else ""


def numbers(column: Iterable[str]) -> Parser:
    """Numbers from zero up, with the decimal point or comma that the rest of the column shows."""
    usual_mark = _usual_mark({DIGIT_GROUPING.sub("", text) for text in column})

    def parse(text: str) -> float:
        if is_blank(text):
            return nan
        digits = DIGIT_GROUPING.sub("", text)
        mark = _decimal_mark(digits) or usual_mark
        if mark is None and THOUSANDS_OR_DECIMALS.fullmatch(digits):
            raise ValueError("That may be thousands or decimals. Write it without the separator.")
        point, group = (",", r"\.") if mark == "," else (r"\.", ",")
        whole = rf"(\d{{1,12}}|\d{{1,3}}({group}\d{{3}}){{1,3}})"
        if not re.fullmatch(rf"\+?{whole}({point}\d*)?([eE][+-]?\d\d?)?", digits):
            raise ValueError("Write a plain number from 0 up, or leave it empty.")
        return float(re.sub(group, "", digits).replace(",", "."))

    return parse


def _usual_mark(column: set[str]) -> str | None:
    if marks := {_decimal_mark(digits) for digits in column} - {None}:
        return marks.pop() if len(marks) == 1 else None
    # 1.234 is ambiguous in a column with whole numbers or commas, and a decimal otherwise.
    return None if any(digits.isdigit() or "," in digits for digits in column) else "."


def _decimal_mark(digits: str) -> str | None:
    """The last point or comma, unless it may just as well separate thousands."""
    marks = re.findall(r"[.,]", digits)
    if not marks or THOUSANDS_OR_DECIMALS.fullmatch(digits) or marks.count(marks[-1]) > 1:
        return None
    return marks[-1]


def _filled(text: str) -> str:
    if not text:
        raise ValueError("Fill it in on every row.")
    return text
