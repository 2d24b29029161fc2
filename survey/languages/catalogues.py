"""The catalogues that translate our words. They are read as .po files, so nothing is compiled."""

import gettext
import io
import logging
import re
import threading
from contextlib import AbstractContextManager
from functools import cache
from pathlib import Path

from babel.messages import Catalog, Message
from babel.messages.mofile import write_mo
from babel.messages.pofile import PoFileError, read_po
from django.conf import settings
from django.utils import translation
from django.utils.translation import trans_real

from harmonizers.errors import InputError
from harmonizers.io.text import read_text
from survey.languages.codes import ENGLISH, SHIPPED, lineage

logger = logging.getLogger(__name__)
OURS = Path(__file__).parent.parent / "locale"
LIMIT_BYTES = 2_000_000
PLACEHOLDER = re.compile(r"%%|%\(\w+\)[sd]|\{\w*\}|</?\w+[^>]*>|[%{}]")
_loading = threading.Lock()


def speaking(code: str) -> AbstractContextManager[None]:
    """Activates this language for gettext, or English if it has no catalogue."""
    language = page_language(code)
    with _loading:
        _load(trans_real.translation(language), language)
    return translation.override(language)


def page_language(code: str) -> str:
    return _nearest_with_catalogue(code, users_folder())


def users_folder() -> Path:
    return Path(settings.LOCALE_PATHS[0])


def po_file(folder: Path, code: str) -> Path:
    return folder / translation.to_locale(code) / "LC_MESSAGES" / "django.po"


def shipped_for(code: str) -> str | None:
    return next((each for each in lineage(code) if each in SHIPPED), None)


def read_catalogue(path: Path) -> Catalog:
    text = read_text(path, LIMIT_BYTES)
    # The text is decoded by now, whatever its header says.
    lines = io.StringIO(re.sub(r"charset=[\w-]+", "charset=utf-8", text, count=1))
    try:
        return read_po(lines, abort_invalid=True)
    except (PoFileError, ValueError) as error:
        raise InputError(f"{path} cannot be read as a catalogue: {error}") from error


def is_usable(message: Message) -> bool:
    """Whether it is translated, with the placeholders and tags of the English."""
    english = message.id if isinstance(message.id, str) else message.id[-1]
    forms = [message.string] if isinstance(message.string, str) else list(message.string or [""])
    wanted = sorted(PLACEHOLDER.findall(english))
    # Of several plural forms, one may spell its number out.
    allowed = [wanted, []] if len(forms) > 1 else [wanted]
    found = [sorted(PLACEHOLDER.findall(form)) for form in forms]
    return all(forms) and not message.fuzzy and all(each in allowed for each in found)


@cache
def _nearest_with_catalogue(code: str, folder: Path) -> str:
    for wider in lineage(code):
        own = po_file(folder, wider)
        if wider in SHIPPED or own.exists() or own.with_suffix(".mo").exists():
            return wider
    return ENGLISH


@cache
def _load(into: trans_real.DjangoTranslation, code: str) -> None:
    """Django reads only compiled files, so add to what it has read. What comes later wins."""
    if shipped := shipped_for(code):
        into.merge(_compiled(read_catalogue(po_file(OURS, shipped))))
    for wider in reversed(lineage(code)):
        own = po_file(users_folder(), wider)
        if (compiled := own.with_suffix(".mo")).exists():
            into.merge(gettext.GNUTranslations(io.BytesIO(compiled.read_bytes())))
        try:
            if own.exists():
                into.merge(_compiled(read_catalogue(own)))
        except InputError as error:  # a broken catalogue must not take the study down
            logger.error("%s", error)


def _compiled(catalogue: Catalog) -> gettext.GNUTranslations:
    for message in list(catalogue):
        if message.id and not is_usable(message):
            catalogue.delete(message.id, message.context)
    file = io.BytesIO()
    write_mo(file, catalogue)
    return gettext.GNUTranslations(io.BytesIO(file.getvalue()))
