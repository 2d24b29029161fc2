"""Finding every string that needs a translation, and writing a catalogue, without gettext."""

import io
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog, Message
from babel.messages.extract import DEFAULT_KEYWORDS, extract
from babel.messages.pofile import write_po
from django.template import Engine
from django.templatetags.i18n import BlockTranslateNode, TranslateNode

from harmonizers.io.home import atomic_write
from survey.languages.catalogues import read_catalogue
from survey.languages.codes import locale_of

SURVEY = Path(__file__).parent.parent
# Where there are words for participants. The admin is in English.
SOURCES = (SURVEY, SURVEY.parent / "chordjury")
TEMPLATES = (SURVEY / "templates" / "survey", SURVEY / "tasks")
KEYWORDS = DEFAULT_KEYWORDS | {"gettext_lazy": None, "gettext_noop": None}


def english_strings() -> list[Message]:
    found = Catalog()
    for path in sorted(path for folder in TEMPLATES for path in folder.rglob("*.html")):
        for message in _in_template(path):
            found.add(message.id, context=message.context)
    for path in sorted(path for folder in SOURCES for path in folder.rglob("*.py")):
        if b"gettext" in (source := path.read_bytes()):
            for _, text, _, context in extract("python", io.BytesIO(source), KEYWORDS):
                found.add(text, context=context)
    return [message for message in found if message.id]


def write_catalogue(path: Path, code: str, start_from: Path | None = None) -> Catalog:
    """List today's strings, and keep every translation that the file has."""
    source = path if path.exists() else start_from
    if source:
        catalogue = read_catalogue(source)
    else:
        catalogue = Catalog(locale_of(code), project="chordjury", header_comment="", fuzzy=False)
    for message in english_strings():
        if catalogue.get(message.id, message.context) is None:
            blank = ("",) * catalogue.num_plurals if message.pluralizable else ""
            catalogue.add(message.id, blank, context=message.context)
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic_write(path) as scratch, scratch.open("wb") as file:
        write_po(file, catalogue, width=0, no_location=True)
    return catalogue


def _in_template(path: Path) -> Iterator[Message]:
    nodes = Engine.get_default().from_string(path.read_text(encoding="utf-8")).nodelist
    for node in nodes.get_nodes_by_type(TranslateNode):
        assert isinstance(node, TranslateNode)
        context = node.message_context and str(node.message_context.var)
        yield Message(str(node.filter_expression.var.literal), context=context or None)
    for block in nodes.get_nodes_by_type(BlockTranslateNode):
        assert isinstance(block, BlockTranslateNode)
        one, _ = block.render_token_list(block.singular)
        many, _ = block.render_token_list(block.plural or [])
        yield Message((one, many) if many else one)
