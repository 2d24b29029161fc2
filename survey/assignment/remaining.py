"""What is left to assign once melodies are withdrawn, and how much shorter that makes a visit.

A withdrawn melody stays in the pool and in its counts. It is only barred from new plans.
"""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from survey.assignment.design import TrialDesign
from survey.studyfile.schema import Protocol


class Remaining(NamedTuple):
    design: TrialDesign  # for planning only: the counts keep the layout of the whole design
    with_decoy: list[str]  # empty if there is no attention trial
    skipped_pages: list[int]  # those of a whole visit that a newcomer does not get


def remaining(
    protocol: Protocol, whole: TrialDesign, with_decoy: list[str], withdrawn: Collection[str]
) -> Remaining:
    """With too few melodies, optional trials go first, then required ones, and practice last."""
    if not withdrawn:
        return Remaining(whole, with_decoy, [])
    sizes = sorted(len(own) for name, own in whole.melodies.items() if name not in withdrawn)
    practice = min(whole.practice, len(sizes) - 1)
    # A melody that is practised comes at no other level, and it may be one with the most.
    room = sum(sizes[: len(sizes) - practice])
    trials = min(whole.trials, room)
    optional = min(whole.optional, room - trials)
    with_decoy = [name for name in with_decoy if whole.piece_of[name].melody not in withdrawn]
    last_required = protocol.last_required_page
    skipped = [
        *range(practice + 1, whole.practice + 1),
        *range(whole.practice + trials + bool(with_decoy) + 1, last_required + 1),
        *range(last_required + optional + 1, last_required + whole.optional + 1),
    ]
    design = replace(
        whole, practice=practice, trials=trials, optional=optional, withdrawn=frozenset(withdrawn)
    )
    return Remaining(design, with_decoy, skipped)
