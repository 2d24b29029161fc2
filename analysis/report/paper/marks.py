"""Which system the paper's table may mark as the best. It reads only the findings' claims."""

from collections.abc import Mapping
from typing import NamedTuple

from analysis.report.text.claims import Family, may_be_planned
from analysis.report.text.factor_findings import depends_on
from analysis.result_types import Claim, Results, Standing


class Mark(NamedTuple):
    is_exploratory: bool
    is_apart_from_human: bool


def marks_of(results: Results, family: Family, merits: Mapping[str, float]) -> dict[str, Mark]:
    """`merits` has the value that the table prints for each system, so that higher is better.

    Labels and a neutral scale have no best, and neither has a mean over levels that disagree.
    """
    if family.label or family.is_neutral or depends_on(results, family.criterion, family):
        return {}
    leads: dict[tuple[str, str], Standing] = {
        (claim["subject"], claim["against"]): standing
        for claims, standing in zip(results["claims"], results["standing"], strict=True)
        for claim in claims
        if _is_unreserved_lead(results, family, claim)
    }
    marks: dict[str, Mark] = {}
    for left_out in dict.fromkeys([None, results["human"]]):
        field = [system for system in merits if system != left_out]
        best = max(field, key=merits.__getitem__, default="")
        standings = {leads.get((best, other)) for other in field if other != best}
        if standings and None not in standings:
            marks.setdefault(best, Mark(standings != {"result"}, left_out is not None))
    return marks


def _is_unreserved_lead(results: Results, family: Family, claim: Claim) -> bool:
    """Not one that is indirect, has a limit, or holds for these melodies only."""
    kinds = [family.measure.kind, *(["planned"] if may_be_planned(results, family) else [])]
    return (
        claim["criterion"] == family.criterion
        and claim["kind"] in kinds
        and not claim.keys() & {"indirect", "limits"}
    )
