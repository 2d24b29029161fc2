"""The list of countries, in the language of the page."""

import unicodedata

from django.utils.translation import get_language
from django_countries import countries

from survey.languages.codes import ENGLISH, lineage, locale_of

# Each of these lists its common characters as readers expect: by pinyin, strokes and reading.
ORDERED_LIKE = {"zh-hans": "gb18030", "zh-hant": "big5", "ja": "euc_jp"}


def country_choices() -> list[tuple[str, str]]:
    language = get_language() or ENGLISH
    locale = None if language == ENGLISH else locale_of(language)
    choices = [(code, str(name)) for code, name in countries]
    if not locale:
        return choices
    encoding = next((ORDERED_LIKE[x] for x in lineage(language) if x in ORDERED_LIKE), "")
    # CLDR has every name in every language. django-countries lacks Korean, for one.
    named = [(code, locale.territories.get(code, name)) for code, name in choices]
    return sorted(named, key=lambda choice: _place(choice[1], encoding))


def _place(name: str, encoding: str) -> bytes:
    if encoding:
        return name.encode(encoding, "replace")
    letters = unicodedata.normalize("NFKD", name.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).encode()
