"""references.bib, from the same records as the report's list of references."""

from collections.abc import Iterable

from analysis.report.text.citations import Work


def references_bib(works: Iterable[Work]) -> str:
    return "\n".join(map(_entry, works))


def _entry(work: Work) -> str:
    kind = "article" if work.journal else "inproceedings" if work.proceedings else "book"
    fields = {
        "author": work.authors,
        "title": f"{{{work.title}}}",
        "journal": work.journal,
        "booktitle": work.proceedings,
        "publisher": work.publisher,
        "edition": work.edition,
        "year": str(work.year),
        "volume": work.volume,
        "pages": work.pages.replace("-", "--"),
    }
    lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items() if value)
    return f"@{kind}{{{work.key},\n{lines}}}\n".replace("&", r"\&")
