"""Qualtrics: a row for each response, under a row of questions and a row of import IDs."""

import re
from collections.abc import Collection, Hashable

from analysis.answers.elsewhere.table import Table
from analysis.answers.elsewhere.tools.tool import Tool
from harmonizers.io.spreadsheets import plain_name

RESPONSE = "responseid"
CLERICAL = re.compile(
    r"startdate|enddate|status|ipaddress|progress|duration_\(in_seconds\)|finished|recordeddate"
    r"|responseid|recipient\w+|external\w*reference|location\w+|distributionchannel|userlanguage"
    r"|q_[a-z]\w+|sc\d+|.*_(first_click|last_click|page_submit|click_count|text|do(_.*)?)"
)
# As choice text, or as numbers: 1 is a preview, 2 a test, 8 spam, and 16 offline, added up.
NOT_BY_A_LISTENER = re.compile(r".*(preview|test|spam).*|1|2|8|9|12|17")


def _has_saved(columns: Collection[str]) -> bool:
    return RESPONSE in columns and any(x in columns for x in ("startdate", "finished", "status"))


def _kind(table: Table) -> Hashable:
    """Two surveys may ask different questions under the same headings."""
    return tuple(_questions(table).items()), frozenset(table.headings)


def _questions(table: Table) -> dict[str, str]:
    is_header = table.cells[RESPONSE].map(plain_name).isin(["response_id", RESPONSE])
    rows = table.cells.loc[is_header.astype(bool), list(table.headings)]
    return rows.iloc[0].to_dict() if len(rows) else {}


def _prepare(table: Table) -> None:
    table.texts = _questions(table)
    headers = table.cells[RESPONSE].str.fullmatch(r"(?i)response ?id|\{.*ImportId.*")
    table.drop(headers, "of Qualtrics' further headers")
    table.clerical |= set(filter(CLERICAL.fullmatch, table.headings))
    table.drop_by(
        "status", lambda x: bool(NOT_BY_A_LISTENER.fullmatch(x)), "of previews, tests or spam"
    )
    if "status" not in [plain_name(each.column) for each in table.options.where]:
        table.drop_by(
            "distributionchannel", lambda x: x in ("preview", "test"), "of previews, tests or spam"
        )
    table.drop_by("finished", lambda x: x in ("false", "0", "0.0"), "of unfinished responses")
    if not table.column("participant"):
        table.take("participant", RESPONSE)
    table.answers = [x for x in table.free() if re.fullmatch(r"q[\d._]+", x)]


TOOL = Tool("Qualtrics", _has_saved, _prepare, _kind)
