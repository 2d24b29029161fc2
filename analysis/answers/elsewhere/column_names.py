"""Our columns, the sets of them that make a table of answers, and what others call them."""

import re
from collections.abc import Iterable

from analysis.answers.elsewhere.table import short_name
from analysis.answers.layouts import LAYOUTS, OF_THE_TRIAL
from analysis.answers.participant_columns import DECIDING, DETAILS, describes_a_participant
from analysis.answers.table_source import SCALE_ENDS

COUNTS = {"wins_a": "a", "wins_b": "b", "ties": "tie"}
COUNTED = ("system_a", "system_b", "wins_a", "wins_b")
CLIP_FILE = "clip_file"
MAY_LACK = ("participant", "system")
RATINGS = ("rating", "rating_a", "rating_b")
ANSWERS = (*RATINGS, "winner", "rank", "label")
SYSTEMS = ("system", "system_a", "system_b", "loser")
OUR_COLUMNS = (
    *OF_THE_TRIAL,
    *dict.fromkeys(name for layout in LAYOUTS for name in (*layout.systems, *layout.optional)),
    *COUNTS,
    *SCALE_ENDS,
    *DECIDING,
    *DETAILS,
    CLIP_FILE,
)
# Any one of these sets of columns makes a table of answers.
SHAPES = (
    *((*layout.required, *answers) for layout in LAYOUTS for answers in layout.answers),
    COUNTED,
)
RATER = re.compile(r"(rater|judge|listener|participant|subject|expert|annotator)_?\d+")
NAMED = r"(_?(id|uuid|code|name|no|nr|number))?"
A, B = r"(a|1|left|first|home)", r"(b|2|right|second|away)"
SYSTEM = r"(system|model|condition|method|stimulus|algorithm|version|treatment)"
# A header goes to the first that it fits.
USUAL_NAMES = {
    "wins_a": rf"{A}_?wins?|wins?_?{A}",
    "wins_b": rf"{B}_?wins?|wins?_?{B}",
    "ties": r"ties?|draws?",
    "rating_a": rf"{A}_(rating|score)|(rating|score)_?{A}",
    "rating_b": rf"{B}_(rating|score)|(rating|score)_?{B}",
    "winner": r"(.*_)?(winner|choice|chosen|preferred|preference|selected|vote)(_.*)?|answer",
    "loser": r"(.*_)?(loser|rejected)(_.*)?",
    "participant": r"(participant|listener|subject|subj|rater|judge|user|worker|respondent"
    rf"|annotator|assessor|evaluator|session|person|run){NAMED}|(prolific_?)?[pu]?id",
    "system_a": rf"{A}(_[a-z]+)?|[a-z]+_{A}|[a-z]{{2,}}1|{SYSTEM}a",
    "system_b": rf"{B}(_[a-z]+)?|[a-z]+_{B}|[a-z]{{2,}}2|{SYSTEM}b",
    "system": SYSTEM + NAMED,
    "rating": r"(.*_)?(rating|score|mos|grade|value)|response",
    "rank": r"ranking|place",
    "label": r"guess|category",
    "melody": r"(melody|tune|piece|excerpt|item|track|programme|program|clip|sample)"
    rf"{NAMED}|song_?(id|name)",
    "criterion": r"criteria|attribute|dimension|aspect|metric|question",
}
# Small numbers that stand beside ratings, and are none.
BOOKKEEPING = re.compile(
    r"((trial|presentation)_?)?(order|position|index|number)|block|page|group|rt|seconds|duration"
    r"|((response|reaction|listening)_?)?time|(n_?|num_?)?(re)?plays|(play|click|listen)_?count"
    r"|years(_of_\w+)?|(music|musical|training)_(years|experience)"
)


def is_bookkeeping(column: str) -> bool:
    return bool(BOOKKEEPING.fullmatch(short_name(column)))


def is_ours(column: str) -> bool:
    return column in OUR_COLUMNS or describes_a_participant(column)


def usual_meaning(column: str) -> str | None:
    """Which of our columns people commonly mean by this name."""
    word = re.sub(r"[\W_]+", "_", short_name(column)[:100]).strip("_")
    if word in OUR_COLUMNS:
        return word
    return next((ours for ours, usual in USUAL_NAMES.items() if re.fullmatch(usual, word)), None)


def raters_in(header: Iterable[str]) -> list[str]:
    """Columns such as `rater 1`, if there are several."""
    raters = [name for name in header if RATER.fullmatch(name)]
    return raters if len(raters) > 1 else []
