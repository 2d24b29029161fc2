"""Which systems are judged together in each of a participant's trials, for any number but two.

There are too many groups to try them all. So the systems are dealt out, and then exchanged for as
long as that evens out how often each is heard and how often each two meet.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations
from random import Random

from survey.assignment.counts import Expected, meetings

Group = list[int]  # of indices into the systems
Change = tuple[Group, int, int]  # in this group, that system leaves and this one enters
# The search starts afresh until it has weighed this many exchanges, which takes some 20 ms.
EXCHANGES_WEIGHED = 2_000
MOST_STARTS = 6


def choose_groups(
    systems: Sequence[str], versions: int, trials: int, counts: Expected, rng: Random
) -> list[tuple[str, ...]]:
    """Nobody hears one system twice more than another."""
    if versions == len(systems):
        return [tuple(systems)] * trials
    deals: list[_Deal] = []
    budget = EXCHANGES_WEIGHED * max(1, trials // 3)
    while budget > 0 and len(deals) < MOST_STARTS:
        deals.append(_Deal(systems, versions, trials, counts, rng))
        budget = deals[-1].improve(budget, rng)
    best = min(deals, key=_Deal.unevenness)
    return [tuple(systems[index] for index in group) for group in best.groups]


class _Deal:
    """`surplus[i][j]` is how far two systems' meetings lie over the mean; `[i][i]`, i's trials."""

    def __init__(
        self, systems: Sequence[str], versions: int, trials: int, counts: Expected, rng: Random
    ) -> None:
        self.everyone = range(len(systems))
        self.surplus = [
            [counts["system", a, ""] if a == b else meetings(counts, a, b) for b in systems]
            for a in systems
        ]
        self.heard = Counter[int]()
        self.groups = [self._deal(versions, rng) for _ in range(trials)]
        diagonal = [(index, index) for index in self.everyone]
        for cells in diagonal, list(combinations(self.everyone, 2)):
            mean = sum(self.surplus[i][j] for i, j in cells) / len(cells)
            for i, j in cells:
                self.surplus[i][j] = self.surplus[j][i] = self.surplus[i][j] - mean

    def unevenness(self) -> float:
        # The fourth power, since one count far from the rest is worse than many a little off.
        return sum(self.surplus[i][j] ** 4 for i in self.everyone for j in range(i + 1))

    def improve(self, budget: int, rng: Random) -> int:
        """Make exchanges while they help. Gives what is left of the budget."""
        improved = True
        while improved:
            improved = False
            for changes in self._exchanges(rng):
                if (budget := budget - 1) < 0:
                    return 0
                if sum(self._make(*change) for change in changes) < -1e-9:
                    improved = True
                else:
                    for group, left, entered in reversed(changes):
                        self._make(group, entered, left)
        return budget

    def _deal(self, versions: int, rng: Random) -> Group:
        group: Group = []

        def cost(system: int) -> tuple[float, ...]:
            row = self.surplus[system]
            return self.heard[system], row[system] + sum(row[i] for i in group), rng.random()

        for _ in range(versions):
            self._count(group, system := min(set(self.everyone) - set(group), key=cost), 1)
            group.append(system)
        return group

    def _exchanges(self, rng: Random) -> Iterator[list[Change]]:
        """A system leaves a group for one that is heard less, or that leaves another for it."""
        for group in rng.sample(self.groups, len(self.groups)):
            for entering in rng.sample(self.everyone, len(self.everyone)):
                for leaving in list(group):
                    if entering in group:
                        break
                    change = group, leaving, entering
                    if self.heard[entering] < self.heard[leaving]:
                        yield [change]
                    others = [g for g in self.groups if entering in g and leaving not in g]
                    if others and entering not in group:
                        yield [change, (rng.choice(others), entering, leaving)]

    def _make(self, group: Group, leaving: int, entering: int) -> float:
        """Gives the change in unevenness."""
        group.remove(leaving)
        change = self._count(group, leaving, -1) + self._count(group, entering, 1)
        group.append(entering)
        return change

    def _count(self, others: Group, system: int, step: int) -> float:
        self.heard[system] += step
        row, change = self.surplus[system], 0.0
        for other in (*others, system):
            before = row[other]
            row[other] = self.surplus[other][system] = before + step
            change += (before + step) ** 4 - before**4
        return change
