"""Drawing a dot plot for print, in black and grey, as print_layout.py has arranged it."""

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from analysis.report.figures.print_layout import LINE, Label, Layout, Panel, PlacedPanel
from analysis.report.figures.text_fit import SIZE, widest

BASELINE = 7.2  # below the top of a line
TICK, MOST_TICKS = 2.5, 11
Point = tuple[float, float]


def dot_plot(layout: Layout) -> Figure:
    """All is drawn on one axes that counts in points, which is far quicker than one a panel."""
    figure = Figure((layout.width / 72, layout.height / 72))
    figure.set_layout_engine("none")
    page = figure.add_axes((0, 0, 1, 1), xlim=(0, layout.width), ylim=(layout.height, 0))
    page.set_axis_off()
    for label in layout.labels:
        _write(page, label)
    for each in layout.panels:
        _draw(page, each)
    return figure


def _write(page: Axes, label: Label) -> None:
    weight = "bold" if label.is_bold else "normal"
    for number, line in enumerate(label.lines):
        y = label.top + number * LINE + BASELINE
        page.text(label.x, y, line, size=SIZE, weight=weight, ha=label.align, va="baseline")


def _draw(page: Axes, placed: PlacedPanel) -> None:
    panel, left, right, top, bottom, rows = placed
    dots = {rows[system]: dot for system, dot in panel.dots.items() if system in rows}
    least, most = panel.axis
    number_width = widest(list(map(_number, panel.scale)))
    inset = max(number_width / 2, 3)
    per_unit = (right - left - 2 * inset) / (most - least)

    def x(value: float) -> float:
        return left + inset + (value - least) * per_unit

    ticks = _ticks(panel, (number_width + 7) / per_unit)
    _lines(page, [((left, y), (right, y)) for y in rows.values()], 0.4, "0.8")
    _lines(page, [((x(tick), top), (x(tick), bottom)) for tick in ticks], 0.4, "0.8")
    _lines(page, [((x(tick), bottom), (x(tick), bottom + TICK)) for tick in ticks], 0.6)
    _lines(page, [((left, bottom), (right, bottom))], 0.6)
    for tick in ticks:
        _write(page, Label([_number(tick)], x(tick), bottom + TICK + 1))
    if panel.reference is not None:
        at = x(panel.reference)
        _lines(page, [((at, top), (at, bottom))], 0.7, "0.25", "dashed")

    bars = {y: (a, b) for y, (_, a, b) in dots.items() if a is not None and b is not None}
    _lines(page, [((x(low), y), (x(high), y)) for y, (low, high) in bars.items()], 1)
    _points(page, [(x(dot[0]), y) for y, dot in dots.items() if y in bars], "black")
    _points(page, [(x(dot[0]), y) for y, dot in dots.items() if y not in bars], "white")


def _ticks(panel: Panel, least_step: float) -> range:
    """Evenly from one end of the scale to the other, and at the dashed line if there is room."""
    low, high = panel.scale
    span = high - low
    counts = (count for count in range(MOST_TICKS - 1, 0, -1) if span % count == 0)
    steps = [step for count in counts if (step := span // count) >= least_step]
    if panel.reference is not None:
        steps = [step for step in steps if (panel.reference - low) % step == 0] or steps
    # On a long scale, 15 is a stranger step than 20.
    round_steps = [step for step in steps if span <= 10 or step % 10 == 0 or step in (5, 25)]
    return range(low, high + 1, min(round_steps or steps or [span]))


def _number(value: int) -> str:
    return str(value).replace("-", "\N{MINUS SIGN}")


def _lines(
    page: Axes,
    lines: list[tuple[Point, Point]],
    width: float,
    colour: str = "black",
    style: str = "solid",
) -> None:
    drawn = LineCollection(lines, linewidths=width, colors=colour, linestyles=style)
    page.add_collection(drawn, autolim=False)


def _points(page: Axes, points: list[Point], fill: str) -> None:
    if points:
        x, y = zip(*points, strict=True)
        page.plot(x, y, "o", color="black", markerfacecolor=fill, ms=3.4, mew=0.7, zorder=3)
