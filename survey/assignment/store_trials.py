"""Storing a newcomer's trials, with their references and the attention trial."""

from collections.abc import Sequence
from itertools import chain, count
from random import Random
from typing import NamedTuple

from django.db import connection

from survey.assignment import places
from survey.assignment.design import PlannedTrial
from survey.assignment.pool import Pool, pool_of
from survey.assignment.uncounted import attention_trial
from survey.models import Participant
from survey.studyfile.schema import WRONG_CHORDS

Row = tuple[int | None, ...]
TRIALS = "survey_trial (participant_id, page, number, practice, melody_id)"
PRESENTATIONS = "survey_presentation (trial_id, stimulus_id, judged, position)"


class Page(NamedTuple):
    trial: PlannedTrial
    number: int | None = None
    practice: bool = False


def assign_trials(participant: Participant, rng: Random) -> None:
    """Call it under the study's lock."""
    study, pool = participant.study, pool_of(participant.study)
    practice, required, optional = places.take(participant, rng)
    # An optional trial is known by its number, even where fewer are required than in the study.
    numbered = [*enumerate(required, start=1), *enumerate(optional, study.protocol.trials + 1)]
    pages = [Page(trial, number) for number, trial in numbered]
    if with_decoy := pool.without(study.withdrawn).with_decoy:
        compared = WRONG_CHORDS, study.protocol.sound_system
        check = attention_trial(
            pool.design, practice, required + optional, with_decoy, compared, rng
        )
        # Never first: listeners should know the task before their attention is judged.
        pages.insert(rng.randint(1, len(required)), Page(check))
    _store(participant, pool, [Page(trial, practice=True) for trial in practice] + pages)


def _store(participant: Participant, pool: Pool, pages: list[Page]) -> None:
    pool.load_clips(page.trial.melody for page in pages)
    references = participant.study.protocol.reference_systems
    free = (page for page in count(1) if page not in participant.skipped_pages)
    placed = list(zip(free, pages, strict=False))
    trials = [
        (participant.pk, page, number, practice, pool.melody_ids[trial.melody])
        for page, (trial, number, practice) in placed
    ]
    with connection.cursor() as cursor:
        cursor.execute(*_insert(TRIALS, trials, "RETURNING page, id"))
        trial_ids = dict(cursor.fetchall())
        presentations = [
            (trial_ids[page], pool.clip_id(melody, system), judged, position)
            for page, ((melody, versions), _, _) in placed
            for judged, systems in ((False, references), (True, versions))
            for position, system in enumerate(systems, start=1)
        ]
        cursor.execute(*_insert(PRESENTATIONS, presentations))


def _insert(table: str, rows: Sequence[Row], returning: str = "") -> tuple[str, Row | None]:
    """A multi-row INSERT, for rows of integers or booleans.

    With `bulk_create`, a consent to 40 pairs takes about 19 ms of CPU time in place of 13, and one
    to 1,000 clips twice as long (SQLite). All of that is spent under the study's lock.
    """
    values = ", ".join([f"({', '.join(['%s'] * len(rows[0]))})"] * len(rows))
    statement = f"INSERT INTO {table} VALUES {values} {returning}"
    numbers = tuple(chain.from_iterable(rows))
    if connection.vendor == "postgresql":  # psycopg is slow to bind so many parameters
        return statement % tuple("NULL" if each is None else each for each in numbers), None
    return statement, numbers
