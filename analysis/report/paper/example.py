"""example.tex: an article with two columns of 82 mm that includes every piece."""

from collections.abc import Mapping

from analysis.report.latex.characters import as_prose
from analysis.report.latex.fonts import as_comment, engine_advice, font_definitions

PREAMBLE = r"""\documentclass[10pt,twocolumn]{article}
\usepackage[a4paper,textwidth=172mm,columnsep=8mm,textheight=247mm]{geometry}
\usepackage{booktabs,graphicx,iftex}
\ifPDFTeX
  \usepackage[T1]{fontenc}
  \usepackage{lmodern}
\else
  \usepackage{fontspec}
\fi
\tracinglostchars=2 % warn of a character that its font lacks
\frenchspacing
\sloppy
% Let tables and figures take most of a page.
\renewcommand{\topfraction}{0.9}
\renewcommand{\dbltopfraction}{0.9}
\renewcommand{\textfraction}{0.1}"""
FOR_XELATEX = r"""\ifPDFTeX\RequireXeTeX\fi
\ifXeTeX\XeTeXlinebreaklocale "zh"\fi % lines may end between Chinese or Japanese characters"""
HOW_TO_REUSE = (
    "For your own paper, copy the files that you want into its folder and \\input them. Each names "
    "the packages that it needs. The citations are plain \\cite commands for a numbered style, "
    "such as ISMIR's or IEEE's, and need no natbib.",
    "The next analysis replaces the files in this folder, so edit copies of them.",
)
# How the example refers to each file with a table or a figure.
FLOATS = {
    "results.tex": r"Table~\ref{tab:results} gives the results of the listening test.",
    "levels.tex": r"Table~\ref{tab:levels-1} gives them level by level.",
    "objective.tex": r"Table~\ref{tab:objective} gives the objective metrics.",
    "figure-one-column.tex": r"Figure~\ref{fig:results} shows the main result in one column.",
    "figure-two-columns.tex": r"Figure~\ref{fig:results-wide} shows the same across both.",
}


def example(title: str, pieces: Mapping[str, str]) -> str:
    """`pieces` has the LaTeX of each other file, by its name."""
    heading = as_prose(title)
    everything = "\n".join([heading, *pieces.values()])
    advice, cites = engine_advice(everything), "\\cite{" in everything
    engine = "xelatex" if advice else "pdflatex"
    programs = [engine, "bibtex", engine, engine] if cites else [engine, engine]
    floats = [name for name in FLOATS if name in pieces]
    lines = [
        f"% !TeX program = {engine}",
        "% To compile it, run these commands in this folder:",
        *(f"%   {program} example" for program in programs),
        "% On Overleaf, upload the folder"
        + (" and choose XeLaTeX as the compiler." if advice else "."),
        *(as_comment(remark) for remark in (advice, *HOW_TO_REUSE) if remark),
        PREAMBLE,
        *([FOR_XELATEX] if advice else []),
        *font_definitions(everything),
        rf"\title{{{heading}}}",
        r"\author{}\date{}",
        r"\begin{document}",
        r"\maketitle",
        *(rf"\input{{{name.removesuffix('.tex')}}}" for name in floats),
        "",
        r"\section{Method}",
        r"\input{methods}",
        "",
        r"\section{Results}",
        *(FLOATS[name] for name in floats if r"\label{" in pieces[name]),
        "",
        r"\input{findings}",
        "",
        *([r"\small\bibliographystyle{unsrt}", r"\bibliography{references}"] if cites else []),
        r"\end{document}",
    ]
    return "\n".join(lines) + "\n"
