"""Filling lines of a given width, for figures and for LaTeX tables."""

from collections.abc import Callable, Iterable


def filled_lines(words: Iterable[str], width: float, width_of: Callable[[str], float]) -> list[str]:
    """Words and lines keep their trailing spaces. A word that is too wide by itself is cut."""
    lines = [""]
    for word in words:
        for part in [word] if width_of(word.rstrip(" ")) <= width else word:
            if lines[-1] and width_of((lines[-1] + part).rstrip(" ")) > width:
                lines.append("")
            lines[-1] += part
    return lines
