"""False claims and power of ratings in incomplete and joined designs, and of the mixed model.

The ratings vary as in `small_studies`. A follow-up has 20 listeners after the first study's 30,
shares two of three systems, and rates half a point higher.
"""

import argparse
from itertools import permutations
from typing import NamedTuple

import numpy as np
import pandas as pd

from analysis.answers.design_columns import STUDY
from analysis.answers.reader import parse_judgements, table_of
from analysis.result_types import Results
from analysis.results import analyse
from analysis.stats.multiplicity import is_significant
from benchmarks.support.measure import report
from benchmarks.support.small_studies import DIFFER, EQUAL, SYSTEMS, SmallStudy, World

LATER_LEVEL = 0.5  # by which a follow-up's listeners rate everything higher


class Part(NamedTuple):
    """One study. Its listeners take its systems in turn, on songs of their own draw."""

    listeners: int
    systems: tuple[int, ...]
    songs: range
    trials: int
    versions: int


FIRST = Part(30, (0, 1, 2), range(8), 8, 3)
DESIGNS = {
    "60 listeners, 2 trials of 2 clips, 30 songs": [Part(60, (0, 1, 2, 3), range(30), 2, 2)],
    "40 listeners, 8 trials of 1 clip, 8 songs": [Part(40, (0, 1, 2, 3), range(8), 8, 1)],
    "a follow-up on the same 8 songs": [FIRST, Part(20, (0, 1, 3), range(8), 8, 3)],
    "a follow-up on 8 other songs": [FIRST, Part(20, (0, 1, 3), range(8, 16), 8, 3)],
}


def analysed(parts: list[Part], world: World, seed: int) -> Results:
    """The standard deviations are those of `SmallStudy`."""
    rng, rows = np.random.default_rng(seed), []
    songs = max(part.songs.stop for part in parts)
    clips = rng.normal(0, 0.4, (songs, 1)) + rng.normal(0, world.song_spreads, (songs, 4))
    for study, part in enumerate(parts):
        for person in range(part.listeners):
            taste = rng.normal(world.means, 0.3) + rng.normal(study * LATER_LEVEL, 0.5)
            turns = np.resize(rng.permutation(part.systems), (part.trials, part.versions))
            for trial, song in enumerate(rng.permutation(part.songs)[: part.trials]):
                felt = taste + clips[song] + rng.normal(0, 0.3) + rng.normal(0, 0.8, 4)
                rows += [
                    (f"{study}-{person}", trial, song, SYSTEMS[x], np.clip(round(felt[x]), 1, 5))
                    for x in rng.permutation(turns[trial])
                ]
    columns = ["participant", "trial", "melody", "system", "rating"]
    judgements = parse_judgements(table_of(columns, rows), "simulated")
    if len(parts) > 1:
        judgements[STUDY] = pd.Categorical(judgements["participant"].str[0])
    return analyse(judgements)


def leads(results: Results) -> set[tuple[str, str]]:
    claims = (claim for claims in results["claims"] for claim in claims)
    return {(each["subject"], each["against"]) for each in claims if each["kind"] == "rating"}


def least_squares(studies: int) -> None:
    means = dict(zip(SYSTEMS, DIFFER.means, strict=True))
    true = {(a, b) for a, b in permutations(SYSTEMS, 2) if means[a] > means[b]}
    for name, parts in DESIGNS.items():
        false, disagree, found = [], [], []
        for seed in range(studies):
            equal = analysed(parts, EQUAL, seed)
            false.append(bool(leads(equal)))
            disagree.append(any(x["kind"] == "studies_differ" for x in equal["limits"]))
            if seed % 3 == 0:  # power needs less precision
                found.append(len(leads(analysed(parts, DIFFER, seed)) & true) / len(true))
        figure = f"false claims {np.mean(false):.1%}, true differences found {np.mean(found):.0%}"
        if len(parts) > 1:
            figure += f", studies falsely said to disagree {np.mean(disagree):.1%}"
        report(name, figure)


def mixed(studies: int) -> None:
    study, by_z, by_findings = SmallStudy("rate", 4, EQUAL), [], []
    for seed in range(studies):
        table = study.table(seed)
        rows = table_of(list(table), table.itertuples(index=False))
        results = analyse(parse_judgements(rows, "simulated"), mixed_model=True)
        if model := results["mixed_model"].get("overall"):
            by_z.append(any(is_significant(each["p_holm"]) for each in model["contrasts"]))
            by_findings.append(bool(leads(results)))
    report(
        f"False claims with 30 listeners on 4 songs, in {len(by_z)} fits of {studies}",
        f"the mixed model's z-tests {np.mean(by_z):.1%}, the findings {np.mean(by_findings):.1%}",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=400, help="for each design")
    parser.add_argument("--fits", type=int, default=150, help="of the mixed model")
    options = parser.parse_args()
    least_squares(options.studies)
    mixed(options.fits)


if __name__ == "__main__":
    main()
