"""What a figure says under its panels, since it travels without the findings."""

from textwrap import wrap

from matplotlib.figure import Figure

from analysis.report.text.limits import in_short
from analysis.result_types import Limit, Results
from analysis.stats.records import LevelMeasure
from harmonizers.errors import counted

LETTERS_UNDER_A_PANEL = 44
INCHES_OF_A_LINE = 0.15


def indirectly(results: Results) -> str:
    """A line for a figure that sets systems side by side which no trial did."""
    if not (unmet := results["design"].get("never_met")):
        return ""
    return f"\n{counted(len(unmet), 'pair')} never met: compared only indirectly"


def foot(figure: Figure, label: str, limits: list[Limit]) -> None:
    """The label, and a caution for each limit. A legend at the foot gets them as its title."""
    cautions = (f"Caution: {clause}" for clause in in_short(limits))
    lines = [line for caution in cautions for line in wrap(caution, LETTERS_UNDER_A_PANEL)]
    figure.set_figheight(figure.get_figheight() + INCHES_OF_A_LINE * len(lines))
    text = "\n".join(filter(None, [label, *lines]))
    if figure.legends:
        figure.legends[0].set_title(text)
    elif text:
        figure.supxlabel(text, fontsize="medium")


def measure_of_wins(results: Results) -> LevelMeasure:
    return "choices" if results["design"]["ranked"] else "ratings"


def of_plain_answers(limits: list[Limit]) -> list[Limit]:
    """Counts and plain means hold whether or not the ranking model fits."""
    return [limit for limit in limits if limit["kind"] not in ("misfit", "mean_ranks")]
