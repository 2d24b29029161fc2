"""The main tables and the findings as text for a terminal."""

from collections.abc import Iterator

from rich import box
from rich.cells import cell_len
from rich.console import Console, RenderableType
from rich.table import Column
from rich.table import Table as RichTable
from rich.text import Text

from analysis.report import STAMP
from analysis.report.outline import main_tables
from analysis.report.tables.report_table import ReportTable, ShownCell
from analysis.report.text.claims import main_first
from analysis.result_types import Results

LEFT_TO_THE_REPORT = ("flow", "ranking", "listener_agreement", "groups")
PROSE_WIDTH = 100
GUTTER = 2
UNLIMITED_WIDTH = 10_000


def as_text(results: Results) -> str:
    """A terminal gets lines that fit it. A file or a pipe gets whole tables and sentences."""
    console = Console(width=UNLIMITED_WIDTH)
    width = Console().width if console.is_terminal else UNLIMITED_WIDTH
    prose_width = min(width, PROSE_WIDTH) if console.is_terminal else None
    with console.capture() as captured:
        for part in _parts(results, width):
            console.print(part, width=None if isinstance(part, RichTable) else prose_width)
    return captured.get().rstrip()


def _parts(results: Results, width: int) -> Iterator[RenderableType]:
    if results["simulated"]:
        yield _text(f"{STAMP}: no person gave these answers.\n", "bold reverse")
    labels = [results["criteria"][name] for name in main_first(results)]
    for table in main_tables(results):
        if table.name in LEFT_TO_THE_REPORT:
            continue
        # Only the main criterion's section is printed, so that the findings stay on the screen.
        sections = dict(table.shown())
        section = next(label for label in ["", *labels, *sections] if label in sections)
        yield _text(f"{table.title}: {section}" if section else table.title, "bold")
        view = _rich_table(table, sections[section], width)
        rest = "" if len(view.columns) == len(table.columns) else " The report has more columns."
        yield view
        yield _text(f"{table.note}{rest}\n", "dim")
    title = f"Findings ({STAMP})" if results["simulated"] else "Findings"
    for heading, sentences in (("Notes", results["notes"]), (title, results["findings"])):
        if sentences:
            yield _text(heading, "bold")
            yield from (_text(f"- {sentence}") for sentence in sentences)
            yield Text()


def _rich_table(table: ReportTable, rows: list[list[ShownCell]], width: int) -> RichTable:
    """With as many whole columns as fit, since a cut-off number would mislead."""
    columns: list[Column] = []
    for at, column in enumerate(table.columns):
        width -= max(map(cell_len, [column.header, *(row[at].text for row in rows)])) + GUTTER
        # Names alone would say nothing, so the first column of numbers always stays.
        if width < -GUTTER and not all(each.is_text for each in table.columns[:at]):
            break
        columns.append(Column(_text(column.header), justify="left" if column.is_text else "right"))
    view = RichTable(
        *columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True
    )
    for row in rows:
        view.add_row(*(_text(cell.text) for cell in row[: len(columns)]))
    return view


def _text(words: str, style: str = "") -> Text:
    """Names come from users' files, so they are kept free of markup and control characters."""
    printable = (sign if sign.isprintable() or sign == "\n" else " " for sign in words)
    return Text("".join(printable), style)
