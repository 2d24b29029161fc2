"""Qualtrics: a row for each response, under a row of questions and a row of import IDs."""

import re
from collections.abc import Collection, Hashable

import pandas as pd

from analysis.answers.elsewhere.table import Table, column_like
from analysis.answers.elsewhere.tools.tool import Tool
from harmonizers.io.spreadsheets import plain_name

RESPONSE = "responseid"
# Without underscores, so that it also fits the row of questions, which people keep as the header.
CLERICAL = re.compile(
    r"startdate|enddate|status|responsetype|ipaddress|progress|duration\(inseconds\)|finished"
    r"|recordeddate|responseid|recipient\w+|external\w*reference|location\w+|distributionchannel"
    r"|userlanguage|sc\d+|.*(firstclick|lastclick|pagesubmit|clickcount)"
)
SIDE_COLUMNS = re.compile(r"q_[a-z]\w+|.*_(text|do|do_.*)")  # scores, free text, display order
# As choice text, or as numbers: 1 is a preview, 2 a test, 8 spam, and 16 offline, added up.
NOT_BY_A_LISTENER = re.compile(r".*(preview|test|spam).*|(1|2|8|9|12|17)(\.0)?")
PREVIEWS = "of previews, tests or spam"


def _has_saved(columns: Collection[str]) -> bool:
    return all(
        any(column_like(name, columns) for name in names)
        for names in ([RESPONSE], ["startdate", "finished"])
    )


def _kind(table: Table) -> Hashable:
    """Two surveys may ask different questions under the same headings."""
    return tuple(_questions(table).items()), frozenset(table.headings)


def _header_rows(table: Table) -> tuple[pd.Series, pd.Series]:
    """Those of questions and of import IDs. A workbook has only the first."""
    ids = table.cells[column_like(RESPONSE, table.headings)]
    are_import_ids = ids.str.contains("ImportId").astype(bool)
    are_named = ids.map(plain_name).isin(["response_id", RESPONSE])
    return are_named | are_import_ids.shift(-1, fill_value=False), are_import_ids


def _questions(table: Table) -> dict[str, str]:
    rows = table.cells.loc[_header_rows(table)[0], list(table.headings)]
    return rows.iloc[0].to_dict() if len(rows) else {}


def _status(finished: str) -> str:
    return "incomplete" if plain_name(finished) in ("false", "0", "0.0") else "completed"


def _prepare(table: Table) -> None:
    def named(name: str) -> str:
        return column_like(name, table.headings)

    table.texts = _questions(table)
    questions, import_ids = _header_rows(table)
    table.drop(questions | import_ids, "of Qualtrics' further headers")
    for column in table.headings:
        if CLERICAL.fullmatch(column.replace("_", "")) or SIDE_COLUMNS.fullmatch(column):
            table.clerical.add(column)
    status = named("status") or named("responsetype")
    table.drop_by(status, lambda text: bool(NOT_BY_A_LISTENER.fullmatch(text)), PREVIEWS)
    if status not in table.named_by_where():
        table.drop_by(named("distributionchannel"), lambda x: x in ("preview", "test"), PREVIEWS)
    if "finished" in set(table.headings) - table.named_by_where():
        table.make("status", table.each("finished", _status), table.headings["finished"])
    if not table.column("participant"):
        table.take("participant", named(RESPONSE))
    table.answers = [x for x in table.free() if re.fullmatch(r"q[\d._]+", x)]


TOOL = Tool("Qualtrics", _has_saved, _prepare, _kind)
