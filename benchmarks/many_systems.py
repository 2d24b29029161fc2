"""The whole report on 50 systems, beside release 1.1.0 on the same file."""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.support.earlier_releases import code_of, with_its_libraries
from benchmarks.support.measure import report
from benchmarks.support.memory import Cost, cost_of
from benchmarks.support.synthetic import Listeners, simulated_judgements
from tests.servers import ROOT

SYSTEMS, PARTICIPANTS, TRIALS, SONGS = 50, 1000, 10, 100
COLUMNS = "participant trial melody song criterion system position rank rating duration_seconds"


def write_answers(file: Path) -> None:
    """The paper's questions. Half of the listeners have a musical background."""
    names = ["human", *(f"model-{number:02}" for number in range(1, SYSTEMS))]
    listeners = Listeners(dict(zip(names, np.linspace(1.5, -1.5, SYSTEMS), strict=True)))
    table = simulated_judgements(listeners, PARTICIPANTS, SONGS, trials=TRIALS)
    background = np.where(table["participant"].cat.codes % 2, "yes", "no")
    table = table[COLUMNS.split()].assign(musical_background=background, simulated="yes")
    table.to_csv(file, index=False, float_format="%g")


def analyse(code: Path, home: Path, file: Path) -> Cost:
    command: list[str | Path] = [
        sys.executable,
        code / "manage.py",
        "run_study_analysis",
        "--responses",
        file,
    ]
    return cost_of(command, PYTHONPATH=str(code), CHORDJURY_HOME=str(home))


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="chordjury-benchmark-") as folder:
        scratch = Path(folder)
        write_answers(file := scratch / "answers.csv")
        release = with_its_libraries(code_of("1.1.0", scratch))
        ours = analyse(ROOT, scratch / "ours", file)
        theirs = analyse(release, scratch / "theirs", file)
    ratio = theirs.seconds / ours.seconds
    name = f"The report on {SYSTEMS} systems, against 1.1.0"
    report(name, f"{ratio:.1f}x; ours {ours}; peer {theirs}", "3x", ratio >= 3)
    report("  peak memory", f"{ours.megabytes:,.0f} MB", "under 1 GB", ours.megabytes < 1000)


if __name__ == "__main__":
    main()
