"""references.bib, from the same records as the report's list of references."""

from collections.abc import Iterable

from analysis.report.text.works import Work

# BibTeX reads bytes, so an accent must be a command for names to sort and shorten properly.
ESCAPES = str.maketrans({"&": r"\&", "_": r"\_", "í": r"{\'\i}", "à": r"{\`a}"})


def references_bib(works: Iterable[Work]) -> str:
    return "\n".join(map(_entry, works))


def _entry(work: Work) -> str:
    kind = "article" if work.journal else "inproceedings" if work.proceedings else "book"
    fields = {
        "author": work.authors if "," in work.authors else f"{{{work.authors}}}",
        "title": " ".join(map(_with_its_capitals, work.title.split())),
        "journal": work.journal,
        "booktitle": work.proceedings,
        "publisher": work.publisher,
        "edition": work.edition,
        "year": str(work.year),
        "volume": work.volume,
        "pages": work.pages.replace("-", "--"),
    }
    fields = {name: value.translate(ESCAPES) for name, value in fields.items()}
    fields |= {"doi": work.doi, "eprint": work.arxiv, "archiveprefix": work.arxiv and "arXiv"}
    lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items() if value)
    return f"@{kind}{{{work.key},\n{lines}}}\n"


def _with_its_capitals(word: str) -> str:
    """Many styles set a title in lower case, but for what stands in braces."""
    return word if word == word.lower() else f"{{{word}}}"
