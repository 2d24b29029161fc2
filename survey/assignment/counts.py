"""All that a plan must know of earlier participants, so that its cost does not grow with them.

| Key | Counts trials in which |
|---|---|
| ("system", S, "") | S was judged |
| ("sides", S, T) | S stood before T |
| ("slot", S, N) | S stood in slot N, from 0 for A |
| ("position", S, N) | S was judged, and which were a visit's Nth, from 0 |
| ("melody", M, "") | M was played |
| ("heard", M, S) | M was played with S |
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from itertools import combinations
from typing import NamedTuple

CountKey = tuple[str, str, str]
Counts = Counter[CountKey]
Expected = Mapping[CountKey, float]  # like Counts, it gives 0 for a key that it lacks

PLACES: CountKey = ("places", "", "")
DROPOUTS: CountKey = ("dropouts", "", "")


class PlannedTrial(NamedTuple):
    melody: str
    systems: tuple[str, ...]  # A, B, ...


def counts_of(trials: Iterable[PlannedTrial]) -> Counts:
    """What one participant adds to the counts."""
    keys = [PLACES]
    for position, (melody, systems) in enumerate(trials):
        keys.append(("melody", melody, ""))
        keys += [("sides", first, second) for first, second in combinations(systems, 2)]
        for slot, system in enumerate(systems):
            keys += [
                ("system", system, ""),
                ("slot", system, str(slot)),
                ("position", system, str(position)),
                ("heard", melody, system),
            ]
    return Counter(keys)


def meetings(counts: Expected, one: str, other: str) -> float:
    return counts["sides", one, other] + counts["sides", other, one]


def expected_counts(counts: Counts, silent: Iterable[tuple[float, Counts]]) -> Expected:
    """The counts, less those of participants under way by how surely they have left.

    Counting them in full until their places expire would steer others away from their pairs.
    """
    expected: defaultdict[CountKey, float] = defaultdict(float, counts)
    for share_of_idle_limit, theirs in silent:
        for key, count in theirs.items():
            # In 128ths, which add up exactly, so that equal counts still tie.
            expected[key] -= round(128 * share_of_idle_limit) / 128 * count
    return expected
