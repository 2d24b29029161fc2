"""What a researcher can decide about the page. The admin reads this, so it loads no NumPy."""

from collections.abc import Sequence
from dataclasses import dataclass

from survey.models import Study

USUAL_EXAMPLES = 6


@dataclass(frozen=True)
class ShowcaseOptions:
    """Named `melodies` take the place of the draw. With `examples` as None, all are shown."""

    examples: int | None = USUAL_EXAMPLES
    melodies: Sequence[str] = ()
    title: str = ""
    credit: str = ""
    simulated: bool = False
    anonymous: bool = False

    def folder_name(self, study: Study) -> str:
        return f"{study}-showcase" + "-simulated" * self.simulated


def unblinding_warning(study: Study) -> str:
    """Empty once the study is closed."""
    if study.state == Study.State.CLOSED:
        return ""
    states: dict[str, str] = {
        Study.State.DRAFT: "has not opened yet",
        Study.State.PILOT: "is in its pilot",
        Study.State.OPEN: "is still open",
        Study.State.PAUSED: "is only paused",
    }
    return (
        f"The study '{study}' {states[study.state]}. The page names the system behind each clip, "
        "so a listener who sees it is no longer blind. Close the study before you publish the page."
    )
