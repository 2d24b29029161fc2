"""Finding our columns in a file of answers, and suggesting --column options where that fails."""

import re
from collections.abc import Collection, Mapping, Sequence

from analysis.answers import foreign_tables
from analysis.answers.foreign_tables import MAY_LACK, raters_in
from analysis.answers.layouts import LAYOUTS, OF_THE_TRIAL
from analysis.answers.participant_columns import (
    DECIDING,
    DETAILS,
    QUESTION,
    describes_a_participant,
)
from analysis.answers.table_source import SCALE_ENDS, TableOptions
from harmonizers.errors import InputError, shell_word, some, suggestion
from harmonizers.io.spreadsheets import (
    NoHeader,
    Row,
    Spreadsheet,
    TableFile,
    plain_name,
    read_table,
)

OUR_COLUMNS = (
    *OF_THE_TRIAL,
    *dict.fromkeys(name for layout in LAYOUTS for name in (*layout.systems, *layout.optional)),
    *foreign_tables.COUNTS,
    *SCALE_ENDS,
    *DECIDING,
    *DETAILS,
)
# Any one of these sets of columns makes a table of answers.
SHAPES = (
    *((*layout.required, *answers) for layout in LAYOUTS for answers in layout.answers),
    foreign_tables.COUNTED,
)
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


def open_table(path: TableFile, options: TableOptions) -> Spreadsheet:
    theirs = {plain_name(ours): plain_name(name) for ours, name in options.columns.items()}
    for ours in theirs:
        if ours not in OUR_COLUMNS and not describes_a_participant(ours):
            advice = suggestion(ours, OUR_COLUMNS)
            raise InputError(f"--column takes OURS=THEIRS, and '{ours}' is not ours. {advice}")
    lacking = {ours for ours, name in theirs.items() if not name} & set(foreign_tables.MAY_LACK)
    headers = [[theirs.get(n) or n for n in shape if n not in lacking] for shape in SHAPES]
    headers += [list(form.values()) for form in foreign_tables.WEBMUSHRA]
    named = {*theirs.values(), *map(plain_name, options.splits), foreign_tables.SESSION}

    def is_read(column: str) -> bool:
        is_ours = column in OUR_COLUMNS or describes_a_participant(column)
        return column in named or (is_ours and column not in theirs)

    try:
        table = read_table(path, *headers, is_read=is_read)
    except NoHeader as error:
        if not (raters := foreign_tables.raters_in(error.found)):
            raise _unknown_headers(path, error.found, theirs, SHAPES) from None
        table = read_table(path, raters, is_read=is_read)

    header = table.columns
    if unknown := [name for name in theirs.values() if name and name not in header]:
        raise InputError(f"{path}: no column {some(unknown)}. It has: {', '.join(header)}.")
    for name in map(plain_name, options.splits):
        if name in header and not describes_a_participant(name):
            theirs[QUESTION + name] = name
    table = foreign_tables.from_webmushra(table, path, theirs, options)
    table = foreign_tables.one_row_an_answer(_renamed(table, theirs), path, lacking)
    if not any(set(shape) <= set(table.columns) for shape in SHAPES):
        raise _unknown_headers(path, header, theirs, SHAPES)
    return table


def _renamed(table: Spreadsheet, theirs: Mapping[str, str]) -> Spreadsheet:
    """A column that stands for one of ours no longer counts under its own name."""
    if not theirs:
        return table
    taken: Sequence[str] = [*theirs, *theirs.values()]
    source = {name: name for name in table.columns if name not in taken}
    source |= {ours: name for ours, name in theirs.items() if name}
    rows = (
        Row(number, {ours: cells[name] for ours, name in source.items()})
        for number, cells in table.rows
    )
    return Spreadsheet(tuple(source), rows)


def _unknown_headers(
    path: TableFile,
    header: Sequence[str],
    theirs: Mapping[str, str],
    shapes: Sequence[Sequence[str]],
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
