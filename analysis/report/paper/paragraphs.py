"""The methods and the findings as LaTeX paragraphs, with \\cite for each work."""

from collections.abc import Iterable
from textwrap import fill

from analysis.report.latex.characters import as_prose
from analysis.report.text.citations import cited_works
from analysis.report.text.gaps import GAP


def as_paragraphs(paragraphs: Iterable[str], stamp: str) -> str:
    texts = list(map(_paragraph, paragraphs))
    if stamp:
        texts[0] = rf"\textbf{{{as_prose(stamp.strip())}}} {texts[0]}"
    return "\n\n".join(fill(x, 100, break_long_words=False, break_on_hyphens=False) for x in texts)


def _paragraph(text: str) -> str:
    """Every second piece is a gap, which is bold so that nobody submits it."""
    pieces = [as_prose(piece) for piece in GAP.split(text)]
    pieces[1::2] = [rf"\textbf{{{gap}}}" for gap in pieces[1::2]]
    latex = "".join(pieces)
    for work in cited_works([text]):
        names, cite = as_prose(work.names), rf"~\cite{{{work.key}}}"
        latex = latex.replace(f"{names} ({work.year})", names + cite)
        latex = latex.replace(f" ({names} {work.year})", cite)
        latex = latex.replace(f"{names} {work.year}", names + cite)
    return latex
