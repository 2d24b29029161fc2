"""The paper's whole report beside release 1.1.0, on its demo with 202 simulated listeners."""

import shutil
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.support.earlier_releases import code_of, run, with_its_libraries
from benchmarks.support.measure import compare_with_processor_time
from tests.servers import ROOT

ANALYSE = ("run_study_analysis", "demo", "--simulated")


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="chordjury-benchmark-") as scratch:
        release, demo = with_its_libraries(code_of("1.1.0", Path(scratch))), Path(scratch, "demo")
        run(release, demo, "demo", "--no-serve")
        run(release, demo, "simulate_study", "demo")
        upgraded = shutil.copytree(demo, Path(scratch, "upgraded"))
        ours, theirs = partial(run, ROOT, upgraded, *ANALYSE), partial(run, release, demo, *ANALYSE)
        for warm_up in (ours, theirs):  # ours also upgrades its database
            warm_up()
        compare_with_processor_time("The paper's report, against 1.1.0", ours, theirs, 1, repeats=3)


if __name__ == "__main__":
    main()
