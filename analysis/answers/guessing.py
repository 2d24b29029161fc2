"""The refusal of a table whose headers we do not know, with the options that seem to fit them."""

import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from analysis.answers.reshaping import MAY_LACK, raters_in
from harmonizers.errors import InputError, shell_word

MOST_HEADERS_SHOWN = 40
NAMED = r"(_?(id|uuid|code|name|no|number))?"
A, B = r"(a|1|left|first|home)", r"(b|2|right|second|away)"
SYSTEM = r"(system|model|condition|method|stimulus|algorithm|version|treatment)"
# What other people call our columns. A header goes to the first that it fits.
USUAL_NAMES = {
    "wins_a": rf"{A}_?wins?|wins?_?{A}",
    "wins_b": rf"{B}_?wins?|wins?_?{B}",
    "ties": r"ties?|draws?",
    "rating_a": rf"{A}_(rating|score)|(rating|score)_?{A}",
    "rating_b": rf"{B}_(rating|score)|(rating|score)_?{B}",
    "winner": r"(.*_)?(winner|choice|chosen|preferred|preference|selected|vote)(_.*)?|answer",
    "loser": r"(.*_)?(loser|rejected)(_.*)?",
    "participant": r"(participant|listener|subject|rater|judge|user|worker|respondent|annotator"
    rf"|assessor|evaluator|session|person){NAMED}|(prolific_)?[pu]?id",
    "system_a": rf"{A}(_[a-z]+)?|[a-z]+_{A}|[a-z]+1|{SYSTEM}a",
    "system_b": rf"{B}(_[a-z]+)?|[a-z]+_{B}|[a-z]+2|{SYSTEM}b",
    "system": SYSTEM + NAMED,
    "rating": r"(.*_)?(rating|score|mos|grade|value)|response",
    "rank": r"ranking|place",
    "label": r"guess|category",
    "melody": r"(melody|tune|piece|excerpt|item|track|programme|program|clip|sample)"
    rf"{NAMED}|song_?(id|name)",
    "criterion": r"criteria|attribute|dimension|aspect|metric|question",
}
RESHAPING = (
    "A row must hold one pair, or one judgement of one clip: if each system has a column, stack "
    "them into the two columns system and rating."
)


def refusal(
    path: Path, header: Sequence[str], theirs: Mapping[str, str], shapes: Sequence[Sequence[str]]
) -> InputError:
    """`theirs` holds the options that were given, and `shapes` the sets of columns that will do."""
    raters = raters_in(header)
    free = [name for name in header if name not in (*theirs.values(), *raters)]
    known = {*free, *(ours for ours, name in theirs.items() if name in header)}
    known |= {ours for ours in MAY_LACK if theirs.get(ours) == ""}
    known |= {"participant", "rating"} if raters else set()
    guessed = _guesses(free, known)
    fitting = known | set(guessed)
    shape = max(shapes, key=lambda each: 2 * len(fitting & set(each)) - len(each))

    missing = [ours for ours in shape if ours not in known]
    extras = ["melody", "criterion", *(["ties"] if "wins_a" in shape else [])]
    wanted = [*missing, *(ours for ours in extras if ours in guessed)]
    pairs = (f"{ours}={guessed.get(ours, 'HEADER')}" for ours in wanted)
    options = " ".join(f"--column {shell_word(pair)}" for pair in pairs)
    found = ", ".join(name[:60] for name in header[:MOST_HEADERS_SHOWN]) or "none"
    lines = [
        f"{path}: no header row with the column(s) {', '.join(missing)}.",
        f"The headers found are: {found}{', ...' if len(header) > MOST_HEADERS_SHOWN else '.'}",
        f"These options may fit: {options}",
    ]
    if unguessed := [ours for ours in missing if ours not in guessed]:
        lines.append("For HEADER, put the name of your column.")
        if "system" in unguessed:
            lines.append("If all clips are of one system, put nothing: --column system=")
        if "participant" in unguessed:
            lines.append("If it is not known who answered, put nothing: --column participant=")
        if set(unguessed) - set(MAY_LACK):
            lines.append(RESHAPING)
    return InputError("\n".join(lines))


def _guesses(header: Sequence[str], known: Collection[str]) -> dict[str, str]:
    guessed: dict[str, str] = {}
    for name in header:
        word = re.sub(r"[\W_]+", "_", name[:100]).strip("_")
        fits = (ours for ours, usual in USUAL_NAMES.items() if re.fullmatch(usual, word))
        if name not in USUAL_NAMES and (ours := next(fits, None)) and ours not in known:
            guessed.setdefault(ours, name)
    return guessed
