"""A QR code in a terminal."""

from itertools import zip_longest
from typing import TextIO

import segno
from rich.console import Console
from rich.text import Text

# By whether a module is dark. No theme changes these two colours.
COLOURS = ("color(231)", "color(16)")
BLOCKS = {(0, 0): " ", (0, 1): "▄", (1, 0): "▀", (1, 1): "█"}


def print_qr(link: str, output: TextIO) -> None:
    """Two modules to a character, so that it fits a window of 80 by 24."""
    console = Console(file=output)
    rows = [list(row) for row in segno.make_qr(link).matrix_iter(border=3)]
    if not _can_draw(console) or len(rows) > console.width:
        console.print("The study's page in the admin has its QR code.")
        return
    has_colour = console.color_system and not console.no_color
    for upper_row, lower_row in zip_longest(rows[::2], rows[1::2], fillvalue=rows[0]):
        line = Text()
        for upper, lower in zip(upper_row, lower_row, strict=True):
            if has_colour:
                # A full block leaves stripes between the lines of macOS's Terminal.
                style = f"{COLOURS[lower]} on {COLOURS[upper]}"
                line.append(" " if upper == lower else "▄", style)
            else:
                line.append(BLOCKS[upper, lower])
        console.print(line, soft_wrap=True)


def _can_draw(console: Console) -> bool:
    return b"?" not in "".join(BLOCKS.values()).encode(console.encoding, "replace")
