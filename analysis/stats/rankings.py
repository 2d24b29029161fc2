"""What the forced choices show without a model. Each function takes the rows of one criterion."""

from itertools import combinations

import pandas as pd

from analysis.stats.uncertainty import Clusters, Record, proportion


def votes_in(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["winner"] != ""]


def systems_in(rows: pd.DataFrame) -> list[str]:
    """The systems that these rows mention, in the table's order."""
    mentioned = {*rows["system_a"].unique(), *rows["system_b"].unique()}
    return [system for system in rows["system_a"].cat.categories if system in mentioned]


def win_probabilities(votes: pd.DataFrame) -> dict[str, dict[str, Record]]:
    """`result[x][y]` is how often x beat y, with counts and an interval; NaN if they never met."""
    systems = systems_in(votes)
    clusters = Clusters.of(votes)
    a_won = (votes["winner"] == "a").to_numpy()
    as_a = {system: (votes["system_a"] == system).to_numpy() for system in systems}
    as_b = {system: (votes["system_b"] == system).to_numpy() for system in systems}

    table: dict[str, dict[str, Record]] = {system: {} for system in systems}
    for x, y in combinations(systems, 2):
        met = (as_a[x] & as_b[y]) | (as_a[y] & as_b[x])
        table[x][y] = proportion((a_won == as_a[x])[met], clusters.where(met))
        table[y][x] = _from_the_other_side(table[x][y])
    return table


def _from_the_other_side(share: Record) -> Record:
    return {
        "estimate": 1 - share["estimate"],
        "wins": share["n"] - share["wins"],
        "n": share["n"],
        "low": 1 - share["high"],
        "high": 1 - share["low"],
    }


def side_bias(votes: pd.DataFrame) -> Record:
    """How often the clip shown as A won."""
    return proportion((votes["winner"] == "a").to_numpy(), Clusters.of(votes))
