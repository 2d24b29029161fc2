"""What could give a system away, for readers who are not the researcher."""

from collections.abc import Iterator

from analysis.report.text.phrases import join_words
from analysis.result_types import Results
from harmonizers.errors import counted
from survey.stimuli.clues import CLUES
from survey.stimuli.fairness import StudyWarning

# By the kind of a build's warning, if it is no clue. The caveats already say that songs are few.
UNFAIR = {
    "no_melody": "In {melodies}, {systems} lacks the melody, or a part of it.",
    "no_chords": "In {melodies}, {systems} leaves bars bare that other versions harmonize.",
    "identical": "In {melodies}, clips of {systems} are the same music.",
    "seen_in_training": "The training data of {systems} held {melodies} of the study.",
}


def unfairness(results: Results) -> Iterator[str]:
    return filter(None, map(_fact, results.get("fairness_warnings", [])))


def _fact(warning: StudyWarning) -> str:
    """The fact alone, without the advice and the files' names that the researcher got."""
    for clue in CLUES:
        advice = f"{clue.remedy}."
        if clue.kind == warning["kind"] and warning["message"].endswith(advice):
            return warning["message"].removesuffix(advice).rstrip()
    if warning["kind"] not in UNFAIR:
        return ""
    return UNFAIR[warning["kind"]].format(
        systems=join_words(warning["systems"]),
        melodies=counted(len(warning["melodies"]), "melody", "melodies"),
    )
