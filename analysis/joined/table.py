"""One table of the judgements of several studies, under the joined names."""

from collections.abc import Mapping, Sequence

import pandas as pd

from analysis.about_study import with_items
from analysis.answers.design_columns import FACTOR, ITEM, STUDY
from analysis.answers.participant_columns import (
    CHECKS,
    OWN_CODE,
    OWN_LIMIT,
    QUESTION,
    SCALE,
    describes_a_participant,
)
from analysis.answers.reader import parse_judgements, table_of
from analysis.joined.listeners import Visit
from analysis.joined.melodies import Matches
from analysis.joined.pool import JoinedPool
from survey.export.judgement_table import judgement_table
from survey.models import Study
from survey.studyfile.keys import MOST_TRIALS
from survey.studyfile.questions import scales_of
from survey.studyfile.schema import Protocol


def stored_rows(
    studies: Sequence[Study], protocol: Protocol, simulated: bool, min_seconds: float | None
) -> pd.DataFrame:
    """The exported rows of all studies, with the criteria and questions that they share."""
    frames = []
    for place, study in enumerate(studies):
        stored = judgement_table(study, simulated)
        frame = pd.DataFrame(list(stored.rows), columns=list(stored.columns), dtype=object)
        frame["trial"] += place * 2 * MOST_TRIALS  # a listener's later visit follows the earlier
        frame[STUDY], frame[OWN_CODE] = study.slug, frame["participant"]
        frame[OWN_LIMIT] = study.protocol.min_seconds if min_seconds is None else min_seconds
        # `with_items` knows a factor's column by the name that it has once it is read.
        named = frame.rename(columns={x: FACTOR + x for x in protocol.factors}).fillna("")
        frame[ITEM] = with_items(named, study).get(ITEM, frame["melody"])
        frames.append(frame)
    rows = pd.concat(frames, ignore_index=True)
    asked = [QUESTION + each.name for each in protocol.questions]
    asked += [SCALE + name for name in scales_of(protocol.questions)]
    unused = [x for x in rows if x.startswith((QUESTION, SCALE)) and x not in asked]
    if protocol.task_options["preference"] != "graded":
        unused.append("preference")
    is_kept = rows["criterion"].isin([each.name for each in protocol.criteria])
    return rows[is_kept].drop(columns=unused)


def analysed_visits(rows: pd.DataFrame) -> dict[Visit, bool]:
    firsts = rows.drop_duplicates([STUDY, OWN_CODE])
    passes = (firsts["status"] == "completed") & (firsts["duration_seconds"] >= firsts[OWN_LIMIT])
    return dict(zip(_pairs(firsts, OWN_CODE), passes.tolist(), strict=True))


def joined_judgements(
    rows: pd.DataFrame,
    joined: JoinedPool,
    matches: Matches,
    spelling: Mapping[str, str],
    listener_of: Mapping[Visit, Visit],
) -> pd.DataFrame:
    protocol = joined.pool.protocol
    rows = rows[[visit in listener_of for visit in _pairs(rows, OWN_CODE)]].reset_index(drop=True)
    # Two studies may give one code, as simulations with one seed do.
    numbers = {listener: at for at, listener in enumerate(dict.fromkeys(listener_of.values()))}
    melodies = _pairs(rows, "melody")
    rows = rows.assign(
        participant=[numbers[listener_of[visit]] for visit in _pairs(rows, OWN_CODE)],
        system=rows["system"].map(spelling),
        melody=[matches.melodies[each] for each in melodies],
        song=[matches.songs[each] for each in melodies],
    )
    _give_one_profile(rows)
    cells = rows.astype(object).where(rows.notna(), None).itertuples(index=False, name=None)
    name = f"the studies {protocol.title}"
    judgements = parse_judgements(table_of(list(rows), cells), name, protocol, joined.pool.songs)
    judgements[STUDY] = pd.Categorical(rows[STUDY], list(dict.fromkeys(rows[STUDY])))[
        judgements.index
    ]
    judgements[OWN_CODE] = rows[OWN_CODE].astype("category")
    judgements[OWN_LIMIT] = rows[OWN_LIMIT].astype(float)
    if any(item.variant_of for item in joined.pool.items):
        judgements[ITEM] = pd.Series([joined.item_names.get(x, "") for x in _pairs(rows, ITEM)])
    return judgements


def _pairs(rows: pd.DataFrame, column: str) -> list[tuple[str, str]]:
    return list(zip(rows[STUDY], rows[column], strict=True))


def _give_one_profile(rows: pd.DataFrame) -> None:
    """What a listener said first holds. A check that they failed once counts as failed."""
    listener = rows["participant"]
    for column in [OWN_LIMIT, *filter(describes_a_participant, rows)]:
        values = rows[column].groupby(listener).transform("first")
        if column in CHECKS:
            values = values.mask((rows[column] == "no").groupby(listener).transform("any"), "no")
        rows[column] = values
