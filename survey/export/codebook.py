"""The archive's description of itself, in Markdown, made from the tables' own columns."""

import re
from collections.abc import Iterable, Mapping

from survey.export.table import ExportTable
from survey.models import Study

INTRODUCTION = """\
# Codebook of the study {slug}

{notice}

Participants heard a melody and then two harmonizations of it, A and B, without knowing whose they
were. The tables are CSV in UTF-8. Text that a spreadsheet would run as a formula has an apostrophe
put before it. To repeat the analysis: `chordjury run_study_analysis --responses responses.csv`.

`study.toml` is the study file as written. `manifest.json` has every setting, the seeds and the
versions. `midi/` holds each stimulus; the music stays under the licence of its corpus.
"""
SIMULATED = "**These answers are simulated. No person gave them.**"
IDENTIFYING = "**This archive can identify participants. Do not publish it.**"
ANONYMOUS = "It holds no recruiter's IDs and no free text."


def codebook(
    study: Study, tables: Iterable[ExportTable], simulated: bool, identifying: bool
) -> str:
    notices = [IDENTIFYING if identifying else ANONYMOUS]
    if simulated:
        notices.insert(0, SIMULATED)
    sections = [INTRODUCTION.format(slug=study.slug, notice="\n\n".join(notices))]
    sections += [f"## {table.name}.csv\n\n{describe(table.columns)}" for table in tables]
    sections.append(f"## Criteria\n\n{describe(_criteria(study), 'Criterion')}")
    return "\n".join(sections)


def describe(meanings: Mapping[str, str], heading: str = "Column") -> str:
    rows = [f"| `{name}` | {_in_a_cell(meaning)} |\n" for name, meaning in meanings.items()]
    return f"| {heading} | Meaning |\n|---|---|\n{''.join(rows)}"


def _criteria(study: Study) -> dict[str, str]:
    meanings = {}
    for each in study.protocol.criteria:
        ranked = " Ranked." * each.ranked
        rated = f" Rated from 1 ({each.low}) to 5 ({each.high})." * each.rated
        meanings[each.name] = f"{each.label}. {each.description}".strip() + ranked + rated
    return meanings


def _in_a_cell(text: str) -> str:
    """A researcher's wording must neither break the table nor turn into markup."""
    return re.sub(r"[\\|<*\[]", r"\\\g<0>", " ".join(text.split()))
