"""Tables of answers for tests."""

from analysis.answers.defaults import PAPER_PROTOCOL
from analysis.answers.derived import answers_in
from analysis.answers.design_columns import FACTOR
from analysis.answers.reader import parse_judgements, table_of


def responses(text, protocol=PAPER_PROTOCOL):
    """A small table, with spaces between cells and `.` for an empty one."""
    header, *rows = (line.split() for line in text.strip().splitlines())
    cells = [["" if cell == "." else cell for cell in row] for row in rows]
    return parse_judgements(table_of(header, cells), "test", protocol)


def parsed(frame):
    """A data frame, read as if it were a file."""
    rows = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
    return parse_judgements(table_of(list(frame), rows), "test")


def votes(*meetings, in_order=False):
    """From (system_a, system_b, wins of a, wins of b[, ties]), each by a participant of its own.

    The sides are known only `in_order`, or if some pair is listed both ways.
    """
    rows = [
        (a, b, winner)
        for a, b, *counts in meetings
        for winner, count in zip(("a", "b", "tie"), counts, strict=False)
        for _ in range(count)
    ]
    numbered = [(number, *row) for number, row in enumerate(rows)]
    columns = ["participant", "system_a", "system_b", "winner"]
    table = parse_judgements(table_of(columns, numbered), "test")
    pairs = {meeting[:2] for meeting in meetings}
    if in_order or any(pair[::-1] in pairs for pair in pairs):
        return table
    return table.assign(position=float("nan"))


def votes_of(judgements):
    return answers_in(judgements, PAPER_PROTOCOL).votes["overall"]


def ratings_of(judgements):
    return answers_in(judgements, PAPER_PROTOCOL).ratings["overall"]


def with_moods(judgements):
    """With a factor whose two levels alternate from trial to trial."""
    moods = (judgements["trial"].astype(int) % 2).map({0: "glad", 1: "sad"})
    return judgements.assign(**{f"{FACTOR}mood": moods.astype("category")})
