"""The comments that a report lists. They are free text, so only report.html holds them."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from analysis.answers import cleaning
from analysis.answers.design_columns import STUDY
from analysis.answers.participant_columns import OWN_CODE
from analysis.report.page import ListedComment
from harmonizers.printed_names import Names
from survey.export.comments import Comment, comments_by_system
from survey.models import Participant, Study
from survey.reported_comments import remove_comments, writer_of

Comments = dict[str, list[Comment]]  # by system
FREE_TEXT = (
    "report.html lists the listeners' comments. They are free text and may name a person, so read "
    "them before you share it. An erasure removes them only from reports in the data folder."
)


def comments_of_the_analysed(
    studies: Sequence[Study], simulated: bool, judgements: pd.DataFrame, min_seconds: float
) -> Comments:
    kept = judgements[cleaning.analysed(judgements, min_seconds)]
    found: Comments = {}
    for study in studies:
        codes = kept[OWN_CODE][kept[STUDY] == study.slug] if STUDY in kept else kept["participant"]
        analysed, origin = set(codes.unique()), f"{study}: " if len(studies) > 1 else ""
        for system, comments in comments_by_system(study, simulated).items():
            for each in (x for x in comments if x.participant in analysed):
                found.setdefault(system, []).append(each._replace(melody=origin + each.melody))
    return found


def as_listed(comments: Comments, names: Names) -> dict[str, list[ListedComment]]:
    return {names.get(key, key): [_listed(x, names) for x in own] for key, own in comments.items()}


def _listed(comment: Comment, names: Names) -> ListedComment:
    trial = ", ".join([comment.melody, *(f"{x} {level}" for x, level in comment.levels.items())])
    if len(comment.systems) > 1:
        heard = (f"{slot}: {names.get(key, key)}" for slot, key in comment.systems.items())
        trial += ". " + ", ".join(heard)
    return ListedComment(writer_of(comment.participant), trial, comment.text)


def remove_those_erased_meanwhile(comments: Comments, studies: Sequence[Study], page: Path) -> None:
    """Their erasure came before there was a page to remove their words from."""
    writers = {each.participant for theirs in comments.values() for each in theirs}
    still_there = Participant.objects.filter(study__in=studies).values_list("code", flat=True)
    remove_comments(writers - set(still_there), [page])
