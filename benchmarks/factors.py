"""False claims and power of the findings on factors, through the command's own analysis.

A study has 6 trials, three systems and two levels. Songs and tastes vary for each system, and again
at each level, with SDs of 0.35 of an impression's noise. The planted change is one SD of that
noise, in one system at one level.
"""

import argparse
from collections import Counter
from functools import partial
from itertools import product

from benchmarks.support.factor_studies import VERSIONS, FactorStudy
from benchmarks.support.measure import on_all_cores, report

LISTENERS = 60
POOLS = ((6, True), (12, False))  # songs, and whether each is at one level only
CHANGE = 1.0


def kinds_claimed(study: FactorStudy, seed: int) -> set[str]:
    return {claim["kind"] for claims in study.analysed(seed)["claims"] for claim in claims}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=100, help="half as many give the power")
    count = parser.parse_args().studies
    with on_all_cores() as pool:
        for (songs, is_nested), task in product(POOLS, VERSIONS):
            for change, studies in ((0.0, count), (CHANGE, count // 2)):
                study = FactorStudy(task, LISTENERS, songs, is_nested, change)
                found = pool.map(partial(kinds_claimed, study), range(studies), chunksize=5)
                kinds = Counter(kind for each in found for kind in each)
                figure = f"dependence in {kinds['dependence']} of {studies}"
                if task in ("rating", "label"):
                    figure += f", an own difference in {kinds['level']}"
                pool_of = f"{songs} {'nested' if is_nested else 'crossed'} songs"
                report(f"{task}, {pool_of}, {'power' if change else 'false claims'}", figure)


if __name__ == "__main__":
    main()
