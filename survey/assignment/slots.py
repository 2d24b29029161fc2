"""Which of a trial's systems is A, which B, and so on. Systems are indices here."""

from collections import Counter
from collections.abc import Sequence
from random import Random

from survey.assignment.counts import CountTable

Systems = tuple[int, ...]


class SlotOrder:
    """Orders the systems within each of one participant's trials."""

    def __init__(self, systems: Sequence[str], counts: CountTable, rng: Random) -> None:
        self.rng = rng
        self.stood = [counts.row("slot", system) for system in systems]
        self.sides = [counts.row("sides", system) for system in systems]
        self.earlier = Counter[Systems]()

    def order(self, group: Systems) -> Systems:
        """The order that puts each system where it has stood least; for two, the rarer order."""
        if len(group) == 2:
            group = min([group, group[::-1]], key=self._uses_of_two)
            self.earlier[group] += 1
        elif len(group) > 2:
            group = tuple(group[row] for row in cheapest_assignment(list(map(self._costs, group))))
        for slot, system in enumerate(group):
            self.stood[system][slot] += 1
        return group

    def _uses_of_two(self, sides: Systems) -> tuple[float, ...]:
        a, b = self.stood[sides[0]], self.stood[sides[1]]
        # The given order stands unless a system has been on that side clearly more often.
        lopsided = max(1, a[0] - a[1], b[1] - b[0])
        return self.earlier[sides], self.sides[sides[0]][sides[1]], lopsided

    def _costs(self, system: int) -> list[float]:
        stood, random = self.stood[system], self.rng.random
        mean = sum(stood) / len(stood)
        # Cubes, so that filling a gap of 2 goes before filling two gaps of 1. Chance breaks ties.
        return [(times - mean + 0.5) ** 3 + 1e-6 * random() for times in stood]


def cheapest_assignment(costs: list[list[float]]) -> list[int]:
    """The row for each column of a square matrix, such that their costs have the least sum.

    The Hungarian method, by shortest augmenting paths. SciPy has it, but a web worker loads none.
    """
    columns = range(len(costs))
    prices = [0.0 for _ in columns]
    rows: dict[int, int] = {}  # by column
    for row, own in enumerate(costs):
        distance = [own[column] - prices[column] for column in columns]
        previous: dict[int, int] = {}
        unreached, reached = list(columns), []
        while (nearest := min(unreached, key=distance.__getitem__)) in rows:
            unreached.remove(nearest)
            reached.append(nearest)
            theirs = costs[rows[nearest]]
            so_far = distance[nearest] - theirs[nearest] + prices[nearest]
            for column in unreached:
                if (further := so_far + theirs[column] - prices[column]) < distance[column]:
                    distance[column], previous[column] = further, nearest
        for column in reached:
            prices[column] += distance[column] - distance[nearest]
        while nearest in previous:
            rows[nearest] = rows[previous[nearest]]
            nearest = previous[nearest]
        rows[nearest] = row
    return [rows[column] for column in columns]
