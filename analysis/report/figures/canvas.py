"""What all figures share: their style, panels, dots and bars, stamp and files."""

import io
import math
import textwrap
import unicodedata
import warnings
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import matplotlib
import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.text import Text
from matplotlib.ticker import PercentFormatter
from matplotlib.transforms import ScaledTranslation

from analysis.report import stamps
from analysis.report.figures import fonts
from analysis.result_types import Results
from harmonizers.io.progress import note

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE, ORANGE, SKY, VERMILION = "#0072B2", "#E69F00", "#56B4E9", "#D55E00"
GREY = "#555555"
GROUP_COLOURS = (BLUE, VERMILION, "#009E73", "#CC79A7", SKY, GREY)
GROUP_MARKERS = "osD^vP<>X*hp"
STYLE: dict[Any, Any] = {
    "font.family": fonts.USUAL,
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e2e2e2",
    "text.parse_math": False,  # a dollar sign in a name is no formula
    "figure.constrained_layout.h_pad": 0.06,
    "figure.constrained_layout.w_pad": 0.08,
    "figure.constrained_layout.wspace": 0.05,
    "text.usetex": False,  # these three, whatever the user's own matplotlibrc says
    "savefig.bbox": "standard",
    "pdf.use14corefonts": False,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
}
FORMS = ("png", "pdf")
DOTS_PER_INCH = 170
LONGEST_LABEL = 24
STAMP_LETTERS_PER_INCH = 10
# In inches. Scaled to a screen of 390 px, the widest has labels of 9 px.
PHONE_WIDTH, WIDEST_ON_A_PHONE = 3.9, 4.6
is_for_phones = ContextVar("is_for_phones", default=False)
undrawn_texts: ContextVar[set[str]] = ContextVar("undrawn_texts")
BySystem = Mapping[str, Mapping[str, object]]
DIVERGING, NEUTRAL = "PuOr", "#d9d9d9"


@contextmanager
def styled() -> Iterator[set[str]]:
    """Figures are made and saved within it. Gives the texts for which they had no font."""
    token = undrawn_texts.set(undrawn := set[str]())
    try:
        with matplotlib.rc_context(STYLE), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # said once, below
            yield undrawn
    finally:
        undrawn_texts.reset(token)
    for advice in fonts.advice(undrawn):
        note(advice)


@contextmanager
def for_phones() -> Iterator[None]:
    """Figures that are made within it have their panels one below the other."""
    token = is_for_phones.set(True)
    try:
        yield
    finally:
        is_for_phones.reset(token)


def panels(
    titles: Sequence[str], size: tuple[float, float], per_row: int
) -> tuple[Figure, list[Axes]]:
    """A figure with one titled panel of `size` inches for each title."""
    if is_for_phones.get():
        per_row, size = 1, (max(size[0], PHONE_WIDTH), size[1])
    columns = min(per_row, len(titles))
    rows = math.ceil(len(titles) / columns)
    figure = Figure((size[0] * columns, size[1] * rows + 0.5), layout="constrained")
    axes = [figure.add_subplot(rows, columns, place + 1) for place in range(len(titles))]
    for panel, title in zip(axes, short(titles), strict=True):
        panel.set_title(title)
    return figure, axes


def short(names: Sequence[str]) -> list[str]:
    """Long names lose their middle, because import paths differ at either end.

    Two that would then read alike stay whole.
    """
    half = LONGEST_LABEL // 2
    cut = [
        name
        if len(name) <= LONGEST_LABEL
        else f"{name[:half]}\N{HORIZONTAL ELLIPSIS}{name[-half:]}"
        for name in names
    ]
    distinct = list(dict(zip(names, cut, strict=True)).values())
    return [x if distinct.count(x) == 1 else name for name, x in zip(names, cut, strict=True)]


def label_inches(names: Sequence[str]) -> float:
    """A Chinese or Japanese letter takes the room of two others."""
    wide = (sum(unicodedata.east_asian_width(x) in "WF" for x in name) for name in short(names))
    return 0.07 * max(len(name) + more for name, more in zip(short(names), wide, strict=True))


def stamp(figure: Figure, simulated: bool, group: str) -> None:
    letters = round(figure.get_figwidth() * STAMP_LETTERS_PER_INCH)
    if lines := [x for each in stamps(simulated, group) for x in textwrap.wrap(each, letters)]:
        figure.suptitle("\n".join(lines), color=VERMILION if simulated else GREY, fontweight="bold")
        figure.set_figheight(figure.get_figheight() + 0.18 * (len(lines) - 1))


def rendered(figure: Figure) -> dict[str, bytes]:
    """The figure's files by suffix. They hold no date, so the same results give the same bytes."""
    return dict(zip(FORMS, (as_png(figure), as_pdf(figure)), strict=True))


def as_pdf(figure: Figure) -> bytes:
    _choose_fonts(figure)
    figure.savefig(pdf := io.BytesIO(), format="pdf", metadata={"CreationDate": None})
    return pdf.getvalue()


def as_png(figure: Figure) -> bytes:
    _choose_fonts(figure)
    png = io.BytesIO()
    # Laid out here, because with a layout still to do, each saving draws the figure twice.
    if layout := figure.get_layout_engine():
        figure.set_dpi(DOTS_PER_INCH)
        FigureCanvasAgg(figure)
        layout.execute(figure)
        figure.set_layout_engine(None)
    figure.savefig(png, format="png", dpi=DOTS_PER_INCH)
    return png.getvalue()


def _choose_fonts(figure: Figure) -> None:
    texts = [text for text in figure.findobj(Text) if fonts.is_unusual(text.get_text())]
    families = fonts.families_for("".join(text.get_text() for text in texts))
    for text in texts:
        text.set_fontfamily(families)
        if not fonts.can_draw(text.get_text()):
            undrawn_texts.get().add(text.get_text())


def titles(results: Results, criteria: Collection[str]) -> list[str]:
    return [results["criteria"][criterion] for criterion in criteria]


def column_of(records: BySystem, key: str) -> np.ndarray:
    return np.array([record[key] for record in records.values()], dtype=float)


def panels_of_rows(
    headings: Sequence[str], rows: Sequence[str], per_row: int = 3, more_inches: float = 0
) -> tuple[Figure, list[Axes]]:
    per_row = 2 if len(headings) == 4 else per_row
    is_narrow = is_for_phones.get() or (per_row > 2 and len(headings) > 2)
    width = (2.2 if is_narrow else 3.6) + label_inches(rows)
    figure, axes = panels(headings, (width, 0.27 * len(rows) + 0.6 + more_inches), per_row)
    for panel in axes:
        panel.grid(axis="x")
    return figure, axes


def name_rows(panel: Axes, names: Sequence[str]) -> range:
    places = range(len(names))
    panel.set_yticks(places, short(names))
    panel.set_ylim(len(names) - 0.4, -0.6)
    panel.tick_params(axis="y", length=0)
    return places


def dots(panel: Axes, intervals: BySystem, value: str, human: str | None) -> None:
    places = name_rows(panel, list(intervals))
    colours = [ORANGE if system == human else BLUE for system in intervals]
    panel.hlines(places, column_of(intervals, "low"), column_of(intervals, "high"), colours)
    panel.scatter(column_of(intervals, value), places, 20, colours, zorder=3, clip_on=False)


def series(panel: Axes, groups: Sequence[Sequence[Mapping[str, Any] | None]]) -> list[Artist]:
    """Each has an estimate with its interval, or None, for each row. Gives a mark for each."""
    few = len(groups) <= len(GROUP_COLOURS)
    colours = GROUP_COLOURS if few else colormaps["viridis"](np.linspace(0, 0.9, len(groups)))
    marks: list[Artist] = []
    for number, (rows, colour) in enumerate(zip(groups, colours, strict=False)):
        means = {str(at): each for at, each in enumerate(rows) if each}
        places = np.array(list(means), dtype=float) + 0.7 * ((number + 0.5) / len(groups) - 0.5)
        value, low, high = (column_of(means, key) for key in ("estimate", "low", "high"))
        panel.hlines(places, low, high, [colour], linewidth=1.2)
        marker = GROUP_MARKERS[number % len(GROUP_MARKERS)]
        marks.append(panel.scatter(value, places, 16, color=colour, marker=marker, zorder=3))
    return marks


def in_percent(panel: Axes) -> None:
    panel.set_xlim(0, 1)
    panel.xaxis.set_major_formatter(PercentFormatter(1))


def stacked(
    panel: Axes, names: Sequence[str], counts: np.ndarray, reverse: bool = False
) -> list[Patch]:
    """`counts` has the shape (rows, bands). Gives a swatch for each band."""
    bands = counts.shape[1]
    colours = colormaps[DIVERGING](np.linspace(0.12, 0.88, bands))[:: -1 if reverse else 1]
    if bands % 2:  # the colour map's own middle is too near the paper's white
        colours[bands // 2] = to_rgba(NEUTRAL)
    shares, places = counts / counts.sum(axis=1, keepdims=True), name_rows(panel, names)
    for share, end, colour in zip(shares.T, shares.cumsum(axis=1).T, colours, strict=True):
        panel.barh(places, share, 0.75, left=end - share, color=colour, edgecolor="white")
    in_percent(panel)
    return [Patch(color=colour) for colour in colours]


def legend_below(
    panel: Axes, marks: Sequence[Artist], names: Sequence[str], columns: int, more_lines: int = 0
) -> None:
    """A legend for this panel alone, under ticks whose labels have `more_lines` than one."""
    drop = ScaledTranslation(0, -0.25 - 0.13 * more_lines, panel.figure.dpi_scale_trans)
    panel.legend(
        marks, names, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=columns,
        bbox_transform=panel.transAxes + drop, frameon=False, fontsize=8, handlelength=1,
        handletextpad=0.4, columnspacing=0.9, borderaxespad=0,
    )  # fmt: skip
