"""What all figures share: their style, their panels, their stamp and their files."""

import io
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from analysis.report import STAMP

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE, ORANGE, SKY, VERMILION = "#0072B2", "#E69F00", "#56B4E9", "#D55E00"
GREY = "#555555"
STYLE: dict[Any, Any] = {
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
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
}
FORMS = ("png", "pdf")
DOTS_PER_INCH = 170
LONGEST_LABEL = 24
# In inches. Scaled to a screen of 390 px, the widest has labels of 9 px.
PHONE_WIDTH, WIDEST_ON_A_PHONE = 3.9, 4.6
is_for_phones = ContextVar("is_for_phones", default=False)


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the tables show any script
        yield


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
    """Long names lose their middle, because import paths differ at either end."""
    half = LONGEST_LABEL // 2
    return [
        name
        if len(name) <= LONGEST_LABEL
        else f"{name[:half]}\N{HORIZONTAL ELLIPSIS}{name[-half:]}"
        for name in names
    ]


def label_inches(names: Sequence[str]) -> float:
    return 0.07 * max(map(len, short(names)))


def stamp_as_simulated(figure: Figure) -> None:
    figure.suptitle(STAMP, color=VERMILION, fontweight="bold")


def rendered(figure: Figure) -> dict[str, bytes]:
    """The figure's files by suffix. They hold no date, so the same results give the same bytes."""
    png, pdf = as_png(figure), io.BytesIO()
    figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return dict(zip(FORMS, (png, pdf.getvalue()), strict=True))


def as_png(figure: Figure) -> bytes:
    png = io.BytesIO()
    # Laid out here, because with a layout still to do, each saving draws the figure twice.
    if layout := figure.get_layout_engine():
        figure.set_dpi(DOTS_PER_INCH)
        FigureCanvasAgg(figure)
        layout.execute(figure)
        figure.set_layout_engine(None)
    figure.savefig(png, format="png", dpi=DOTS_PER_INCH)
    return png.getvalue()
