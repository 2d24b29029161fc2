"""What assignment must know of a study's melodies and clips. Each process reads it once."""

from array import array
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import datetime
from functools import cache, lru_cache, partial
from typing import Any

from django.db.models import Aggregate, TextField, Value

from survey.assignment.counts import Located
from survey.assignment.design import SEPARATOR, Item, TrialDesign
from survey.assignment.remaining import Remaining, remaining
from survey.models import PoolMelody, Stimulus, Study
from survey.models.studies import parsed_protocol
from survey.studyfile.schema import WRONG_CHORDS, Protocol

# A `PoolMelody`'s name, song, variant_of, sample and levels.
ItemRow = tuple[str, str, str, str, Mapping[str, str]]


class Joined(Aggregate):
    """A group's texts as one, with a separator. Django 6 has it as `StringAgg`."""

    function = "STRING_AGG"
    output_field = TextField()

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        return self.as_sql(compiler, connection, function="GROUP_CONCAT", **context)


class Pool:
    def __init__(self, study_id: int, protocol_json: str) -> None:
        protocol = parsed_protocol(protocol_json, "")
        # By id, since the stored counts follow this order and databases sort names differently.
        melodies = PoolMelody.objects.filter(study=study_id).order_by("pk")
        self.names: dict[int, str] = dict(melodies.values_list("pk", "name"))
        self.melody_ids = {name: pk for pk, name in self.names.items()}
        # Parsing the levels takes time, and most studies have none.
        levels = "levels" if protocol.factors else Value("")
        rows = melodies.values_list("name", "song", "variant_of", "sample", levels)
        clips = Stimulus.objects.filter(melody__study=study_id)
        gaps = self._gaps(clips, protocol.systems) if protocol.versions == 1 else {}
        self.design = trial_design(protocol, list(rows), gaps)
        decoys = clips.filter(system=WRONG_CHORDS).values_list("melody", flat=True)
        self.with_decoy = (
            [self.names[pk] for pk in sorted(decoys)] if protocol.attention_check else []
        )
        presented = dict.fromkeys([*protocol.systems, *protocol.reference_systems, WRONG_CHORDS])
        self._columns = {system: column for column, system in enumerate(presented)}
        self._clip_ids: dict[str, array[int]] = {}
        # A cache of the counts of inactive participants, which successive consents share.
        # It is by their id and their number of skipped pages, since skipping changes the counts.
        self.inactive: dict[tuple[int, int], Located] = {}
        self._remaining = lru_cache(maxsize=4)(
            partial(remaining, protocol, self.design, self.with_decoy)
        )

    def without(self, withdrawn: Collection[str]) -> Remaining:
        """The pool itself never changes, so a withdrawal needs no process to read it again."""
        return self._remaining(frozenset(withdrawn))

    def load_clips(self, melodies: Iterable[str]) -> None:
        """Load these melodies' clip ids. Loading the whole pool's could be 100,000 rows."""
        missing = {
            self.melody_ids[name]: array("q", [0] * len(self._columns))
            for name in melodies
            if name not in self._clip_ids
        }
        if missing:
            clips = Stimulus.objects.filter(melody__in=missing)
            for melody, system, pk in clips.values_list("melody", "system", "pk"):
                if system in self._columns:
                    missing[melody][self._columns[system]] = pk
            self._clip_ids.update({self.names[melody]: ids for melody, ids in missing.items()})

    def clip_id(self, melody: str, system: str) -> int:
        return self._clip_ids[melody][self._columns[system]]

    def _gaps(self, clips: Any, systems: Sequence[str]) -> dict[str, frozenset[str]]:
        lacking = cache(lambda joined: frozenset(systems).difference(joined.split(SEPARATOR)))
        rows = clips.values_list("melody").annotate(having=Joined("system", Value(SEPARATOR)))
        having = dict(rows)
        return {name: lacking(having.get(pk, "")) for pk, name in self.names.items()}


def trial_design(
    protocol: Protocol, rows: Sequence[ItemRow], gaps: Mapping[str, frozenset[str]]
) -> TrialDesign:
    items = {
        name: Item(melody or name, tuple(levels[each] for each in protocol.factors), sample)
        for name, _, melody, sample, levels in rows
        if melody or sample or protocol.factors
    }
    return TrialDesign(
        protocol.systems,
        {row[0]: row[1] for row in rows},
        protocol.trials,
        protocol.versions,
        gaps if any(gaps.values()) else {},
        items,
        protocol.against,
        protocol.shares,
        protocol.practice,
        protocol.optional_trials,
    )


def pool_of(study: Study) -> Pool:
    return _pool(study.pk, study.created_at, study.protocol_json)


def design_of(study: Study) -> TrialDesign:
    return pool_of(study).design


def pages_skipped_by_newcomers(study: Study) -> list[int]:
    return list(pool_of(study).without(study.withdrawn).skipped_pages) if study.withdrawn else []


@lru_cache(maxsize=16)
def _pool(study_id: int, built_at: datetime, protocol_json: str) -> Pool:
    """A study that is built anew keeps its id, and gets another `created_at`."""
    return Pool(study_id, protocol_json)
