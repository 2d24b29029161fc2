"""What a researcher should know of the languages that their study offers."""

import io
from collections.abc import Iterator

from babel.messages import Catalog
from babel.messages.mofile import read_mo

from harmonizers.errors import InputError, listed, suggestion
from survey.languages import catalogues
from survey.languages.codes import ENGLISH, SHIPPED, english_name_of, lineage
from survey.studyfile.localize import Levels, in_language, untranslated
from survey.studyfile.schema import Protocol

MOST_NAMED = 8


def language_warnings(protocol: Protocol, levels: Levels | None = None) -> Iterator[str]:
    """Wherever a participant will read another language than they chose."""
    if protocol.factors:
        yield from _misplaced_levels(protocol, levels or {})
    for code in protocol.languages:
        is_english = ENGLISH in lineage(code)
        if catalogues.page_language(code) == ENGLISH and not is_english:
            yield (
                f"There is no catalogue for '{code}', so buttons, notices and default texts are "
                f"in English. Translations are included for {', '.join(SHIPPED)}. To start your "
                f"own, run `write_catalogue {code}`."
            )
        elif not is_english:
            yield from _gaps_in_catalogue(code)
        if keys := untranslated(protocol, code, levels or {}):
            yield (
                f"These texts have no translation in [translations.{code}], so they are shown as "
                f"they were written: {listed(keys, MOST_NAMED)}."
            )


def model_translation_notice(protocol: Protocol) -> str:
    shipped = filter(None, map(catalogues.shipped_for, protocol.languages))
    if not (names := ", ".join(map(english_name_of, dict.fromkeys(shipped)))):
        return ""
    return (
        f"Our pages and default texts in {names} are model-translated. Have a native speaker "
        "read the consent and the criteria in a preview before you recruit."
    )


def _misplaced_levels(protocol: Protocol, levels: Levels) -> Iterator[str]:
    for code, translation in protocol.translations.items():
        for factor, known in levels.items():
            for level in translation.levels.get(factor, {}):
                if level not in known:
                    yield (
                        f"[translations.{code}.levels.{factor}] has '{level}', which is no level "
                        f"in this study. {suggestion(level, known)}"
                    )
        shown = in_language(protocol, code).criteria
        for own, worded in zip(protocol.criteria, shown, strict=True):
            theirs = " ".join(worded.all_words)
            for placeholder in (f"{{{factor}}}" for factor in protocol.factors):
                if placeholder in " ".join(own.all_words) and placeholder not in theirs:
                    yield (
                        f"[translations.{code}.criteria.{own.name}] lacks {placeholder}, so its "
                        "readers are not told the level."
                    )


def _gaps_in_catalogue(code: str) -> Iterator[str]:
    known: set[str] = set()
    for wider in lineage(code):
        own = catalogues.po_file(catalogues.users_folder(), wider)
        if (compiled := own.with_suffix(".mo")).exists():
            known |= _translated(read_mo(io.BytesIO(compiled.read_bytes())))
        try:
            known |= _translated(catalogues.read_catalogue(own)) if own.exists() else set()
        except InputError as error:
            yield str(error)
    if catalogues.shipped_for(code):
        return
    # Any catalogue of ours lists every string, and is quicker to read than the source.
    wanted = _translated(catalogues.read_catalogue(catalogues.po_file(catalogues.OURS, SHIPPED[0])))
    if missing := wanted - known:
        yield (
            f"Your catalogue for '{code}' lacks {len(missing)} of {len(wanted)} strings, which "
            f"stay in English. `write_catalogue {code}` lists them."
        )


def _translated(catalogue: Catalog) -> set[str]:
    usable = (each.id for each in catalogue if each.id and catalogues.is_usable(each))
    return {english if isinstance(english, str) else english[0] for english in usable}
