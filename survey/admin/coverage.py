"""How often each pair of systems and each melody was judged by those who completed the study."""

import math
from collections import Counter
from typing import NamedTuple

from django.db.models import Count
from django.template.defaultfilters import pluralize

from survey.models import Participants, Stimulus, Study, Trial

SHADES = 4  # as many as admin.css has


class PairCell(NamedTuple):
    trials: int
    row_as_a: int
    shade: int


class MelodyCell(NamedTuple):
    pk: int
    name: str
    trials: int
    shade: int


class Coverage(NamedTuple):
    pairs: list[tuple[str, list[PairCell | None]]]  # a matrix by row, with None on the diagonal
    melodies: list[MelodyCell]
    pair_range: str
    melody_range: str


def coverage(study: Study, participants: Participants) -> Coverage:
    sides, heard = _count_trials(study, participants)
    systems = study.protocol.systems
    met = {(a, b): sides[a, b] + sides[b, a] for a in systems for b in systems if a != b}
    most_met, most_heard = max(met.values()), max(heard.values(), default=0)

    def pair_cell(a: str, b: str) -> PairCell | None:
        return None if a == b else PairCell(met[a, b], sides[a, b], _shade(met[a, b], most_met))

    melodies = [
        MelodyCell(pk, name, heard[pk], _shade(heard[pk], most_heard))
        for pk, name in study.melodies.order_by("pk").values_list("pk", "name")
    ]
    return Coverage(
        [(a, [pair_cell(a, b) for b in systems]) for a in systems],
        melodies,
        _in_words(min(met.values()), most_met),
        _in_words(min(cell.trials for cell in melodies), most_heard),
    )


def _count_trials(
    study: Study, participants: Participants
) -> tuple[Counter[tuple[str, str]], Counter[int]]:
    """Trials by (system A, system B), and by melody."""
    system_of = dict(Stimulus.objects.filter(melody__study=study).values_list("pk", "system"))
    completed = participants.completed()
    trials = Trial.objects.filter(participant__in=completed).exclude(number=None)
    sides, heard = Counter[tuple[str, str]](), Counter[int]()
    groups = trials.values_list("melody", "stimulus_a", "stimulus_b").annotate(Count("pk"))
    for melody, a, b, count in groups:
        sides[system_of[a], system_of[b]] += count
        heard[melody] += count
    return sides, heard


def _in_words(least: int, most: int) -> str:
    span = f"{least:,}" if least == most else f"{least:,} to {most:,}"
    return f"{span} trial{pluralize(most)}"


def _shade(count: int, most: int) -> int:
    return math.ceil(SHADES * count / most) if count else 0
