"""Power and false claims with few songs, beside a mixed model in lme4 on the same tables.

The ratings' SDs are 0.5 by listener, 0.4 by song, 0.3 by listener and song, 0.3 by listener and
system, 0.2 by song and system, and 0.8 of noise. lme4 fits just those effects, so it has the true
model. An erratic system equals the others on average, but varies by song with an SD of 0.8.
"""

import argparse
import math
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from itertools import permutations, product
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from analysis.report.text.claims import families
from analysis.stats.multiplicity import ALPHA
from benchmarks.support.measure import on_all_cores, report
from benchmarks.support.small_studies import DIFFER, EQUAL, ERRATIC, SYSTEMS, TASKS, SmallStudy

WORLDS = {"differ": DIFFER, "equal": EQUAL, "erratic": ERRATIC}
LEAST_POWER = {4: 0.4, 6: 0.6, 10: 0.84}  # of ratings, by songs
MIXED_MODEL = Path(__file__).parent / "peers" / "mixed_model.R"
WITHOUT_R = (
    "There is no Rscript on the PATH, so lme4 is left out. To get it: "
    "micromamba create -n r -c conda-forge r-base r-lme4 r-lmertest, and activate r."
)

Leads = set[tuple[str, str]]  # the pairs that one study separates, with the better system first


class Outcome(NamedTuple):
    leads: Leads
    excludes_zero: bool  # the interval of human against m1, which a planned comparison goes by


def outcome(study: SmallStudy, seed: int) -> Outcome:
    results = study.analysed(seed)
    family = next(families(results))
    leads = {
        (claim["subject"], claim["against"])
        for claims in results["claims"]
        for claim in claims
        if claim["kind"] == family.measure.kind
    }
    (pair,) = (x for x in family.contrasts if {x["a"], x["b"]} == set(SYSTEMS[:2]))
    return Outcome(leads, (pair["low"] or 0) > 0 or (pair["high"] or 0) < 0)


def leads_in_lme4(study: SmallStudy, studies: int) -> list[Leads]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "ratings.csv"
        pd.concat(study.table(seed).assign(study=seed) for seed in range(studies)).to_csv(file)
        printed = subprocess.check_output(["Rscript", MIXED_MODEL, file], text=True)
    found: list[Leads] = [set() for _ in range(studies)]
    for seed, ahead, behind in map(str.split, printed.splitlines()):
        found[int(seed)].add((ahead, behind))
    return found


def rates(study: SmallStudy, found: Sequence[Leads]) -> tuple[float | None, float]:
    """The share of true differences that are found, and of studies with a false claim."""
    means = dict(zip(SYSTEMS, study.world.means, strict=True))
    true = {(a, b) for a, b in permutations(SYSTEMS, 2) if means[a] > means[b]}
    power = sum(len(leads & true) for leads in found) / len(true) / len(found) if true else None
    return power, sum(bool(leads - true) for leads in found) / len(found)


def in_words(study: SmallStudy, found: Sequence[Leads]) -> str:
    power, false = rates(study, found)
    return ("" if power is None else f"finds {power:.1%}, ") + f"false claims in {false:.1%}"


def summarise(name: str, study: SmallStudy, outcomes: Sequence[Outcome]) -> None:
    found = [each.leads for each in outcomes]
    power, false = rates(study, found)
    most = ALPHA + 2 * math.sqrt(ALPHA * (1 - ALPHA) / len(found))
    figure, target, met = in_words(study, found), f"at most {most:.1%} false", false <= most
    if power is None:
        missed = sum(each.excludes_zero for each in outcomes) / len(outcomes)
        figure += f"; m1's interval against human misses in {missed:.1%}"
        met &= missed <= most
    elif study.task == "rate" and (least := LEAST_POWER.get(study.songs)):
        target, met = f"{least:.0%} found, {target}", met and power >= least
    report(f"{name}, {len(found)} studies", figure, target, met)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=400, help="for each row")
    parser.add_argument("--in-lme4", type=int, default=60, help="how many of them lme4 fits too")
    parser.add_argument("--tasks", nargs="+", choices=TASKS, default=TASKS)
    parser.add_argument("--songs", nargs="+", type=int, default=list(LEAST_POWER))
    parser.add_argument("--worlds", nargs="+", choices=WORLDS, default=list(WORLDS))
    options = parser.parse_args()
    count, shared = options.studies, min(options.in_lme4, options.studies)
    if shared and not shutil.which("Rscript"):
        print(WITHOUT_R)
        shared = 0
    with on_all_cores() as pool:
        for task, songs, world in product(options.tasks, options.songs, options.worlds):
            study = SmallStudy(task, songs, WORLDS[world])
            outcomes = list(pool.map(outcome, [study] * count, range(count), chunksize=10))
            summarise(f"{task}, {songs} songs, {world}", study, outcomes)
            if task == "rate" and shared:
                ours = in_words(study, [each.leads for each in outcomes[:shared]])
                theirs = in_words(study, leads_in_lme4(study, shared))
                report(f"  the first {shared}", f"ours {ours}; lme4 {theirs}")


if __name__ == "__main__":
    main()
