"""Words of the report that speak to the researcher. A paper's readers get only the facts."""

import re
from enum import StrEnum


class Advice(StrEnum):
    """Each goes at the end of a clause or sentence that states the limit without it."""

    # On what to report.
    REPORT_PAIRS = " Report the pairs, and no single order of the systems."
    REPORT_GRADES = " Report the grades beside the wins."
    REPORT_TESTED = " Report the tested difference, and say so."
    REPORT_STRENGTHS = " Report the strengths, which allow for that."
    REPORT_SPREAD = " Report how the ratings are spread, beside the means."
    REPORT_BOTH = " Report both results, and find out why they left."
    REPORT_EACH_STUDY = " Report each study's own."
    RELY_ON_EACH_STUDY = " So rely on the differences within each study."
    # On the next study.
    MORE_SONGS = " To speak of other songs, let every pair meet on several."
    SHUFFLE_CLIPS = " If the clips were heard in this order, repeat the study with them shuffled."
    SHUFFLE_TRIALS = " Repeat the study with the trials shuffled."
    SAME_MELODIES = " Have each system judged on the same melodies."
    SAME_LISTENERS = " Assign them at random, or have each judge all systems."
    COMPARE_DIRECTLY = " Have listeners compare them directly."
    ASK_FOR_A_CHOICE = " To tell, ask for a choice between clips."
    SAME_SONGS = " To tell, play the same songs at each level."
    # On the analysis.
    STATUS_COLUMN = " (a column status would show it)"
    POSITION_COLUMN = " (a column position would show it)"
    MELODY_COLUMN = ": name their column with --column melody=HEADER"
    SCALE_OPTION = " (--scale LOW,HIGH sets it)"
    OTHER_SCALE = "; --scale LOW,HIGH sets it"
    EXCLUDE = " The command run_study_analysis prints their codes, and the admin can exclude them."
    MIN_SECONDS_OPTION = " The command run_study_analysis takes another limit as --min-seconds."
    HUMAN_OPTION = "; --human chooses another"
    MARGIN_OPTION = ", unless --margin gives one"
    CHECK_WORDING = ", so check that both ask the same"
    CHECK_SYSTEM = ", so check that it is the same one"
    SEE_TIES = ": see the table of ties"


# Where the advice also holds a fact.
IN_A_PAPER = {
    Advice.REPORT_PAIRS: " No single order of the systems is claimed.",
    Advice.REPORT_TESTED: " The tested difference allows for that.",
    Advice.REPORT_STRENGTHS: " The tests allow for that.",
    Advice.RELY_ON_EACH_STUDY: " So only differences within one study are reliable.",
}
SONGS_NEEDED = re.compile(r" \(\d+ songs would lower that to \d+%\)")


def songs_needed(songs: int, share: float) -> str:
    return f" ({songs} songs would lower that to {share:.0%})"


def without_advice(text: str) -> str:
    for advice in Advice:
        text = text.replace(advice, IN_A_PAPER.get(advice, ""))
    return SONGS_NEEDED.sub("", text)
