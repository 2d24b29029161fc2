"""Which works some paragraphs cite. A report's list and references.bib both come from here."""

from collections.abc import Iterable

from analysis.report.text.works import WORKS, Work


def cited_works(paragraphs: Iterable[str]) -> list[Work]:
    text = " ".join(paragraphs).replace("(", "")
    return [work for work in WORKS if work.cited_as in text]


def cited_in(paragraphs: Iterable[str]) -> list[str]:
    """As a list of references prints them."""
    return list(map(str, cited_works(paragraphs)))
