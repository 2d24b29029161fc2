"""Sphinx's settings for `./run docs`. The site loads nothing from other hosts."""

import re
from typing import Any

from harmonizers.version import VERSION

project = "chordjury"
release = VERSION
extensions = ["myst_parser"]
myst_heading_anchors = 4  # the same anchors as on GitHub
myst_enable_extensions = ["html_image"]  # so that the file of an <img> is checked too
highlight_language = "none"
suppress_warnings = ["misc.highlighting_failure"]  # a language such as ABC is shown plain
smartquotes = False  # they would turn the two hyphens of an option into a dash

html_theme = "furo"
html_title = f"chordjury {VERSION}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False
html_use_index = False


def _toctree(text: str, option: str) -> str:
    links = re.findall(r"\[([^\]]+)\]\(([\w-]+)\.md\)", text)
    entries = "".join(f"{' '.join(label.split())} <{page}>\n" for label, page in links)
    return f"\n```{{toctree}}\n:maxdepth: 1\n{option}\n\n{entries}```\n" if links else ""


def _make_menu(app: Any, page: str, source: list[str]) -> None:
    """index.md has plain links under headings, since GitHub would show a toctree as code."""
    if page == "index":
        opening, *groups = re.split(r"^## ", source[0], flags=re.MULTILINE)
        menus = [_toctree(group, f":caption: {group.splitlines()[0]}") for group in groups]
        source[0] = "".join([opening, _toctree(opening, ":hidden:"), *menus])


def setup(app: Any) -> None:
    app.connect("source-read", _make_menu)
