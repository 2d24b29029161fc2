"""Compiling LaTeX as its user would, and what went wrong according to the log."""

import re
import subprocess

from tests.lacking import program

# A paragraph's line may be overfull too, but not by enough to see.
OVERFULL = re.compile(r"Overfull \\[hv]box \((?!0\.)[^\n]*")
FAULTS = re.compile(
    r"^!.*|.*(?:undefined|multiply defined|Missing character|Float too large).*", re.MULTILINE
)
NARROW_PAGE = r"""\documentclass[twocolumn]{article}
\usepackage[a4paper,textwidth=170mm,columnsep=6mm,textheight=220mm]{geometry}
%s
\begin{document}
%s
\end{document}
"""


def _run(folder, name, *arguments):
    done = subprocess.run([program(name), *arguments], cwd=folder, capture_output=True, check=False)
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-2000:]
    return done.stdout.decode(errors="replace")


def _latex(folder, engine, stem):
    _run(folder, engine, "-interaction=nonstopmode", "-halt-on-error", stem)


def _faults(folder, stem):
    log = (folder / f"{stem}.log").read_text("utf-8", errors="replace")
    return OVERFULL.findall(log) + FAULTS.findall(log)


def compiled_example(folder):
    """Run the commands at the top of example.tex. Gives the PDF's text."""
    commands = re.findall(r"^%   (\w+) example$", (folder / "example.tex").read_text("utf-8"), re.M)
    for name in commands:
        if name == "bibtex":
            assert "Warning" not in _run(folder, name, "example")
        else:
            _latex(folder, name, "example")
    assert _faults(folder, "example") == []
    return text_of(folder, "example")


def compiled_alone(folder, *files):
    """In a paper that has only the packages which the files name. Gives the PDF's text."""
    heads = " ".join((folder / file).read_text("utf-8").partition("\n")[0] for file in files)
    packages = dict.fromkeys(re.findall(r"\\usepackage\S+", heads))
    engine = "xelatex" if "fontspec" in heads else "pdflatex"
    preamble = "".join(x for x in packages if engine == "pdflatex" or "fontenc" not in x)
    # Without it, a small TeX would have to make bitmaps of its fonts.
    preamble += r"\usepackage{lmodern}" if engine == "pdflatex" else ""
    body = "".join(rf"\input{{{file}}}\clearpage" for file in files)
    (folder / "mine.tex").write_text(NARROW_PAGE % (preamble, body), "utf-8")
    _latex(folder, engine, "mine")
    assert _faults(folder, "mine") == []
    return text_of(folder, "mine")


def text_of(folder, stem):
    return " ".join(_run(folder, "pdftotext", "-raw", "-enc", "UTF-8", f"{stem}.pdf", "-").split())
