"""Language codes such as `pt-br`: which stand for which, and what each language is called."""

from collections.abc import Iterable, Sequence
from functools import cache

from babel import Locale, UnknownLocaleError

ENGLISH = "en"
# Each has a catalogue in survey/locale/. `write_catalogue --shipped CODE` adds new strings to it.
SHIPPED = ("zh-hant", "zh-hans", "ja", "ko", "de", "fr", "es")
# Browsers name a region where catalogues name a script.
TRADITIONAL_CHINESE = {"hant", "tw", "hk", "mo"}


def normal_code(written: str) -> str:
    """People write codes as `zh-Hant` and `pt_BR` too."""
    return written.lower().replace("_", "-")


def lineage(code: str) -> list[str]:
    """The code and its fallbacks, the nearest first: `zh-tw`, `zh-hant`, `zh`."""
    parts = code.split("-")
    codes = ["-".join(parts[:length]) for length in range(len(parts), 0, -1)]
    if parts[0] == "zh":
        is_traditional = "hans" not in parts and TRADITIONAL_CHINESE.intersection(parts)
        codes.insert(-1, "zh-hant" if is_traditional else "zh-hans")
    return list(dict.fromkeys(codes))


def best_match(wanted: Iterable[str], offered: Sequence[str]) -> str | None:
    """The offered language that is nearest to the first wanted one that has any near it."""
    for code in wanted:
        for wider in lineage(code):
            if wider in offered:
                return wider
            if alike := [each for each in offered if wider in lineage(each)]:
                return alike[0]
    return None


@cache
def locale_of(code: str) -> Locale | None:
    """What Unicode's CLDR knows of a language."""
    for wider in lineage(code):
        try:
            return Locale.parse(wider, sep="-")
        except (UnknownLocaleError, ValueError):
            continue
    return None


@cache
def name_of(code: str) -> str:
    """In that language, as its speakers look for it in a list."""
    if code in ("zh-hant", "zh-hans"):  # CLDR has "Chinese (Traditional)"
        return "繁體中文" if code == "zh-hant" else "简体中文"
    name = (locale := locale_of(code)) and locale.display_name
    return name[0].upper() + name[1:] if name else code


def english_name_of(code: str) -> str:
    return ((locale := locale_of(code)) and locale.english_name) or code


@cache
def direction_of(code: str) -> str:
    if code == ENGLISH:  # an English site loads none of CLDR
        return "ltr"
    return locale.text_direction if (locale := locale_of(code)) else "ltr"
