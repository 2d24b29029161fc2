"""Gorilla's task data: a row for each event, of Task Builder 1 (zones) or 2 (objects)."""

import re
from collections.abc import Collection

from analysis.answers.elsewhere.table import Table
from analysis.answers.elsewhere.tools.tool import Tool
from harmonizers.errors import shell_word
from harmonizers.io.spreadsheets import plain_name

PARTICIPANTS = ("participant_private_id", "participant_public_id")
EVENTS = (
    "zone_type", "zone_name", "screen_name", "screen_number", "screen", "response_type",
    "object_name", "object_id", "component_name", "display", "task_name",
)  # fmt: skip
CLERICAL = re.compile(
    r"(event|utc|local|experiment|tree|repeat|schedule|participant|task|trial|screen|zone|reaction"
    r"|response|object|component|question|spreadsheet|randomise|timed|[xy])_.*"
    r"|checkpoint|attempt|correct|incorrect|dishonest|answer|tag|display|screen|response"
)
LAST_VALUE = "response_slider_endvalue"


def _has_saved(columns: Collection[str]) -> bool:
    return "response" in columns and any(name in columns for name in PARTICIPANTS)


def _prepare(table: Table) -> None:
    table.clerical |= set(filter(CLERICAL.fullmatch, table.headings))
    is_end = (table.cells[list(table.headings)] == "END OF FILE").any(axis=1)
    table.drop(is_end, "saying END OF FILE")
    table.drop_by(
        "participant_status",
        lambda text: text not in ("complete", "completed", "included", ""),
        "of participants whose status is not complete",
    )
    zones = set(map(plain_name, table.cells.get("zone_type", [])))
    if any(zone.startswith("response") for zone in zones):
        table.drop_by(
            "zone_type", lambda x: not x.startswith("response"), "of zones without a response"
        )
    if LAST_VALUE in zones:
        option = shell_word("zone_type=response_slider_endValue")
        table.drop_by(
            "zone_type",
            lambda zone: zone.startswith("response_slider") and zone != LAST_VALUE,
            f"with values that a slider passed; its last one counts, as with --where {option}",
        )
    if "response" in set(map(plain_name, table.cells.get("response_type", []))):
        table.drop_by(
            "response_type",
            lambda kind: kind != "response",
            "of other events than the response, as with --where response_type=response",
        )
    table.take("participant", next(name for name in PARTICIPANTS if name in table.headings))
    table.answers = ["response"]
    table.events = [name for name in EVENTS if name in table.headings]
    table.trial_number = "trial_number" if "trial_number" in table.headings else ""


TOOL = Tool("Gorilla", _has_saved, _prepare, lambda table: "Gorilla")
