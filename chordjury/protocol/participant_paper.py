"""participant.html: the pages of a visit in every language, and what is stored about a person."""

from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from django.conf import settings
from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from django.utils import timezone

from analysis.report.text.gaps import marked_in_html
from chordjury.protocol import stored_data
from chordjury.protocol.printable import (
    WITHHELD,
    button_of,
    likeness,
    printable,
    secrets_of,
    stylesheets,
)
from chordjury.protocol.scratch_copy import scratch_copy
from chordjury.protocol.walk import Seen, Walk
from harmonizers.errors import InputError
from harmonizers.io.progress import track
from harmonizers.version import VERSION
from survey import clips
from survey.models import Participant, Study

EXAMPLE_CODE = "p-xxxxxxxxxx"


class Sheet(NamedTuple):
    caption: str
    html: str
    repeats: int = 0  # how many like it follow
    last_button: str = ""  # of the last of those, if it differs


class Part(NamedTuple):
    """All the pages in one language."""

    language: str
    main_path: list[Sheet]
    other_pages: list[Sheet]
    messages: list[str]
    stylesheets: list[str]


def participant_paper(study: Study) -> str:
    if warning := clips.unplayable_warning(study):
        raise InputError(warning)
    protocol = study.protocol
    languages = sorted(protocol.languages, key=lambda code: code != protocol.default_language)
    with scratch_copy(study) as copy:
        parts = [_part(copy, code) for code in track(languages, "Visiting", len(languages))]
    addresses = dict.fromkeys(address for part in parts for address in part.stylesheets)
    context = {
        "study": study,
        "protocol": protocol,
        "today": timezone.now().date().isoformat(),
        "version": VERSION,
        "withheld": WITHHELD,
        "styles": "\n".join(map(_stylesheet, addresses)),
        "parts": parts,
        "records": [each for each in stored_data.records(protocol) if each.is_used],
        "places": [list(map(marked_in_html, each)) for each in stored_data.places(protocol)],
        "never_stored": stored_data.NEVER_STORED,
    }
    return render_to_string("protocol/participant.html", context)


def _part(study: Study, language: str) -> Part:
    walk = Walk(study, language)
    walk.run()
    secrets, code = secrets_of(study.protocol), Participant.objects.get().code
    messages: dict[str, None] = {}

    def picture(address: str) -> bytes:
        return walk.visitor.fetch(address).getvalue()

    def sheet(seen: Seen, caption: str) -> Sheet:
        html, ready = printable(seen.page, secrets, picture, is_first=seen is walk.main_path[0])
        messages.update(dict.fromkeys(ready))
        return Sheet(caption, html.replace(code, EXAMPLE_CODE))

    main_path, number = [], 1
    for _, alike in groupby(walk.main_path, key=lambda seen: likeness(seen.page)):
        first, *repeats = alike
        last = repeats[-1] if repeats else first
        caption = f"Pages {number} to {number + len(repeats)}" if repeats else f"Page {number}"
        button = button_of(last.page) if button_of(last.page) != button_of(first.page) else ""
        main_path.append(sheet(first, caption)._replace(repeats=len(repeats), last_button=button))
        number += 1 + len(repeats)
    other_pages = [sheet(seen, seen.when) for seen in walk.other_pages]
    used = [x for seen in walk.main_path + walk.other_pages for x in stylesheets(seen.page)]
    return Part(language, main_path, other_pages, list(messages), used)


def _stylesheet(address: str) -> str:
    return Path(str(finders.find(address.removeprefix(settings.STATIC_URL)))).read_text("utf-8")
