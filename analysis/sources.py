"""What a run analyses: the answers of a study or of files, with the music that they are about."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from analysis.about_study import with_items
from analysis.answers.reader import parse_judgements, read_answers, table_of
from analysis.answers.table_options import TableOptions
from analysis.result_types import Joined
from analysis.study_pool import StudyPool, pool_of
from survey.export.judgement_table import judgement_table
from survey.models import Study
from survey.recruiting import hint_at_other_cohort


@dataclass(frozen=True)
class Source:
    """For files that come without a study, `studies` is empty and there is no `pool`."""

    name: str
    judgements: pd.DataFrame
    notes: list[str]  # on how the answers were read
    studies: list[Study]
    pool: StudyPool | None
    joined: Joined | None = None
    withdrawn: Mapping[str, str] = field(default_factory=dict)  # the studies' reasons, by melody
    # Each melody's name among joined studies, by slug and that study's name for it.
    joined_names: Mapping[tuple[str, str], str] = field(default_factory=dict)
    title: str = ""  # of the report, where `name` is a folder's and so may be the user's own
    # An archive has no participants' rows to tell these.
    head_counts: Mapping[str, int] = field(default_factory=dict)
    simulated: bool = False


def from_study(study: Study, simulated: bool) -> Source:
    pool, stored = pool_of(study), judgement_table(study, simulated)
    table = table_of(list(stored.columns), stored.rows)
    judgements = parse_judgements(table, f"study {study}", study.protocol, pool.songs)
    hint_at_other_cohort(study, simulated)
    return of_one_study(study, pool, judgements, [])


def from_files(files: Sequence[Path], options: TableOptions, study: Study | None) -> Source:
    if study is None:
        title = "A listening study" if files[0].is_dir() else ""
        return Source(_name_of(files), *read_answers(files, options=options), [], None, title=title)
    pool = pool_of(study)
    songs = pool.songs
    judgements, notes = read_answers(files, study.protocol, songs, options)
    if songs and "melody" in judgements and "song" not in judgements:
        song = judgements["melody"].astype(object).map(lambda name: songs.get(name, name))
        judgements["song"] = song.astype("category")
    return of_one_study(study, pool, judgements, notes)


def of_one_study(
    study: Study, pool: StudyPool, judgements: pd.DataFrame, notes: list[str]
) -> Source:
    judgements = with_items(judgements, study)
    return Source(study.slug, judgements, notes, [study], pool, withdrawn=study.withdrawn)


def _name_of(files: Sequence[Path]) -> str:
    first = files[0].absolute()
    return first.stem if len(files) == 1 else f"{first.stem} and {len(files) - 1} more"
