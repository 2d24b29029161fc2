"""Response tables for tests."""

from analysis.answers.reading import parse_responses, table_of


def responses(text):
    """A small table, with spaces between cells and `.` for an empty one."""
    header, *rows = (line.split() for line in text.strip().splitlines())
    cells = [["" if cell == "." else cell for cell in row] for row in rows]
    return parse_responses(table_of(header, cells), "test")


def parsed(frame):
    """A data frame, read as if it were a file."""
    rows = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
    return parse_responses(table_of(list(frame), rows), "test")


def votes(*meetings):
    """From (system_a, system_b, wins of a, wins of b), each vote by a participant of its own."""
    rows = [
        (a, b, winner)
        for a, b, a_wins, b_wins in meetings
        for winner in "a" * a_wins + "b" * b_wins
    ]
    numbered = [(number, *row) for number, row in enumerate(rows)]
    columns = ["participant", "system_a", "system_b", "winner"]
    return parse_responses(table_of(columns, numbered), "test")
