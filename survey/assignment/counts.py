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

import copy
import zlib
from array import array
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, product
from operator import add
from typing import Any, NamedTuple, Self

CountKey = tuple[str, str, str]
Counts = Counter[CountKey]
Located = list[tuple[int, int]]  # counts by their cells in a `CountTable`, which are quick to add

PLACES: CountKey = ("places", "", "")
DROPOUTS: CountKey = ("dropouts", "", "")
# Expected counts are in 128ths, which add up exactly, so that equal counts still tie.
PARTS = 128


class TrialDesign(NamedTuple):
    systems: Sequence[str]
    songs: Mapping[str, str]  # each melody's
    trials: int
    versions: int = 2
    # By melody, the systems that have no clip of it. Only trials of one version can do without.
    gaps: Mapping[str, frozenset[str]] = {}


class PlannedTrial(NamedTuple):
    melody: str
    systems: tuple[str, ...]  # A, B, ...


class _Matrix(NamedTuple):
    """Where the counts of one kind lie, row after row."""

    start: int
    rows: dict[str, int]
    columns: dict[str, int]

    @property
    def stop(self) -> int:
        return self.start + len(self.rows) * len(self.columns)


class CountTable:
    """A design's counts in one array, since there can be 110,000 and every consent reads them.

    The order of the cells is a stored format (`Tally.packed`): changing it takes a migration.
    """

    def __init__(self, design: TrialDesign, packed: bytes = b"") -> None:
        systems, melodies = _numbered(design.systems), _numbered(design.songs)
        slots, positions = (_numbered(map(str, range(n))) for n in (design.versions, design.trials))
        one = {"": 0}
        self._matrices: dict[str, _Matrix] = {}
        size = 0
        for kind, rows, columns in [
            ("places", one, one),
            ("dropouts", one, one),
            ("system", systems, one),
            ("sides", systems, systems),
            ("slot", systems, slots),
            ("position", systems, positions),
            ("melody", melodies, one),
            ("heard", melodies, systems),
        ]:
            self._matrices[kind] = matrix = _Matrix(size, rows, columns)
            size = matrix.stop
        self._cells: array[Any] = array("i", zlib.decompress(packed) if packed else bytes(4 * size))
        if len(self._cells) != size:
            raise ValueError("The stored counts are those of another design.")

    def __getitem__(self, key: CountKey) -> float:
        return self._cells[self._index(key)]

    def row(self, kind: str, first: str) -> list[float]:
        start, rows, columns = self._matrices[kind]
        start += rows[first] * len(columns)
        return self._cells[start : start + len(columns)].tolist()

    def column(self, kind: str, second: str = "") -> list[float]:
        start, _, columns = matrix = self._matrices[kind]
        return self._cells[start + columns[second] : matrix.stop : len(columns)].tolist()

    def locate(self, counts: Counts) -> Located:
        return [(self._index(key), count) for key, count in counts.items()]

    def add(self, located: Located, times: float = 1) -> None:
        cells = self._cells
        for index, count in located:
            cells[index] += times * count

    def update(self, counts: Counts, times: int = 1) -> None:
        self.add(self.locate(counts), times)

    def expected(self, inactive: Iterable[tuple[float, Located]]) -> Self:
        """The counts, less those of participants under way by how surely they have left.

        Counting them in full until their places expire would steer others away from their pairs.
        """
        expected = copy.copy(self)
        expected._cells = array("d", self._cells.tolist())
        for share_of_idle_limit, theirs in inactive:
            if parts := round(PARTS * share_of_idle_limit):
                expected.add(theirs, -parts / PARTS)
        return expected

    def by_key(self) -> Counts:
        keys = (
            key
            for kind, matrix in self._matrices.items()
            for key in product([kind], matrix.rows, matrix.columns)
        )
        return Counter({key: count for key, count in zip(keys, self._cells, strict=True) if count})

    def packed(self) -> bytes:
        return zlib.compress(self._cells, level=1)

    def _index(self, key: CountKey) -> int:
        kind, first, second = key
        start, rows, columns = self._matrices[kind]
        return start + rows[first] * len(columns) + columns[second]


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


def meetings(counts: Counts | CountTable, one: str, other: str) -> float:
    return counts["sides", one, other] + counts["sides", other, one]


def all_meetings(counts: CountTable, systems: Sequence[str]) -> list[list[float]]:
    """How often each two systems met, by their indices."""
    sides = [counts.row("sides", system) for system in systems]
    return [list(map(add, *both)) for both in zip(sides, zip(*sides, strict=True), strict=True)]


def _numbered(names: Iterable[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(names)}
