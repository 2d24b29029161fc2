"""What a researcher should know of their `[ethics]` when the study is built."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from django.utils import timezone

from survey.languages.catalogues import speaking
from survey.languages.codes import english_name_of
from survey.studyfile.consent_text import values_in
from survey.studyfile.localize import in_language
from survey.studyfile.schema import Protocol
from survey.studyfile.translations import STUDY_TEXTS


def ethics_warnings(protocol: Protocol) -> Iterator[str]:
    """For a protocol that has its default wording."""
    ethics = protocol.ethics
    languages = defaultdict(list)
    for code in protocol.languages:
        if keys := _not_shown(protocol, code):
            languages[", ".join(keys)].append(english_name_of(code))
    for listed, names in languages.items():
        where = f" in {', '.join(names)}" if len(protocol.languages) > 1 else ""
        yield (
            f"The consent{where} is your own, so these values of [ethics] appear nowhere as you "
            f"wrote them: {listed}. Check that your text agrees with them, or remove it to get "
            "the default consent form."
        )
    if ethics.retention and not ethics.kept:
        yield (
            f"The retention '{ethics.retention}' is not read as a period or a date, so the "
            "dashboard cannot remind you when it has passed. Write it like '10 years', "
            "'18 months' or 2040-12-31."
        )
    if isinstance(ethics.kept, date) and ethics.kept < timezone.localdate():
        yield (
            f"The retention ended on {ethics.kept}, so new participants would be promised a date "
            "in the past."
        )


def _not_shown(protocol: Protocol, code: str) -> list[str]:
    with speaking(code):
        values = values_in(protocol, code)
    if not values:
        return []
    shown = in_language(protocol, code)
    texts = _plain(" ".join(getattr(shown, key) for key in STUDY_TEXTS))
    return [
        key
        for key, value in values.items()
        if not (_holds(texts, value) or _holds(texts, getattr(protocol.ethics, key)))
    ]


def _holds(texts: str, value: str) -> bool:
    """As a whole, since "15 years" does not say "5 years"."""
    return bool(re.search(rf"(?<![a-z0-9]){re.escape(_plain(value))}(?![a-z0-9])", texts))


def _plain(text: str) -> str:
    return " ".join(text.replace("\\", "").lower().split())
