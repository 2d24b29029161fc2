"""The tools whose exports are known by their columns. A Google Form is a plain wide table."""

from collections.abc import Collection

from analysis.answers.elsewhere.tools import gorilla, jspsych, mturk, psychopy, qualtrics, webmushra
from analysis.answers.elsewhere.tools.tool import Tool

TOOLS = (*webmushra.PAGES, qualtrics.TOOL, mturk.TOOL, gorilla.TOOL, jspsych.TOOL, psychopy.TOOL)


def tool_of(columns: Collection[str]) -> Tool | None:
    return next((tool for tool in TOOLS if tool.has_saved(columns)), None)
