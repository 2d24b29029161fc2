"""The main tables and the findings as text for a terminal."""

from collections.abc import Iterator

from rich import box
from rich.console import Console, RenderableType
from rich.table import Column
from rich.table import Table as RichTable
from rich.text import Text

from analysis.report import STAMP
from analysis.report.outline import main_tables
from analysis.report.tables.report_table import Cell, ReportTable
from analysis.report.text.claims import main_first
from analysis.result_types import Results

LEFT_TO_THE_REPORT = ("flow", "ranking")
PROSE_WIDTH = 100
UNLIMITED_WIDTH = 10_000


def as_text(results: Results) -> str:
    """Tables keep their full width: a cut-off number would be worse than a long line."""
    console = Console(width=UNLIMITED_WIDTH)
    prose_width = min(Console().width, PROSE_WIDTH) if console.is_terminal else None
    with console.capture() as captured:
        for part in _parts(results):
            console.print(part, width=prose_width if isinstance(part, Text) else None)
    return captured.get().rstrip()


def _parts(results: Results) -> Iterator[RenderableType]:
    if results["simulated"]:
        yield _text(f"{STAMP}: no person gave these answers.\n", "bold reverse")
    labels = [results["criteria"][name] for name in main_first(results)]
    for table in main_tables(results):
        if table.name in LEFT_TO_THE_REPORT:
            continue
        # Of a table by criterion, the main one's part leaves the findings in view.
        sections = dict(table.shown())
        section = next(label for label in ["", *labels, *sections] if label in sections)
        yield _text(f"{table.title}: {section}" if section else table.title, "bold")
        yield _rich_table(table, sections[section])
        yield _text(f"{table.note}\n", "dim")
    title = f"Findings ({STAMP})" if results["simulated"] else "Findings"
    for heading, sentences in (("Notes", results["notes"]), (title, results["findings"])):
        if sentences:
            yield _text(heading, "bold")
            yield from (_text(f"- {sentence}") for sentence in sentences)
            yield Text()


def _rich_table(table: ReportTable, rows: list[list[Cell]]) -> RichTable:
    columns = [
        Column(_text(column.header), justify="left" if column.is_text else "right")
        for column in table.columns
    ]
    view = RichTable(
        *columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True
    )
    for row in rows:
        view.add_row(*(_text(cell.text) for cell in row))
    return view


def _text(words: str, style: str = "") -> Text:
    """Names come from users' files, so they may neither be markup nor steer the terminal."""
    printable = (sign if sign.isprintable() or sign == "\n" else " " for sign in words)
    return Text("".join(printable), style)
