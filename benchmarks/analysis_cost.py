"""Time and memory of the whole `run_study_analysis` command as a study grows."""

import statistics
import sys
from functools import partial

import benchmarks.support.scratch_site  # noqa: F401  (must precede the imports of survey)
from benchmarks.support.growing import multiply
from benchmarks.support.measure import report, seconds, spread
from benchmarks.support.memory import cost_of
from harmonizers.corpus.import_corpus import import_corpus
from harmonizers.corpus.store import load_corpus
from harmonizers.io.home import home
from harmonizers.systems import train_models
from survey.export.file_formats import write_table
from survey.export.response_table import response_table
from survey.stimuli.create import create_from_file
from survey.studyfile.reader import StudyFile
from tests.studies import simulate

FEW, MORE, MANY = 202, 2020, 20_200
REPEATS = 2


def analyse(*arguments: str) -> float:
    """Run the command, report and all, and give its peak megabytes."""
    command = [sys.executable, "-m", "chordjury", "run_study_analysis", "--simulated", *arguments]
    return cost_of(command).megabytes


def prepare(participants: int) -> dict[str, list[str]]:
    """The command's arguments for the same simulated answers in the database and in a file."""
    text = f'slug = "of-{participants}"\ncorpus = "chorales"'
    study = create_from_file(StudyFile(text, "the benchmark"))
    simulate(study, FEW)
    if participants > FEW:
        multiply(study, participants // FEW)
    write_table(response_table(study, simulated=True), "csv", file := home() / f"{study}.csv")
    return {"the database": [study.slug], "a CSV file": ["--responses", str(file)]}


def main() -> None:
    import_corpus("chorales", [])
    # How good the chords are does not change what the analysis costs.
    brief = {network: {"epochs": 1} for network in ("bilstm", "mtharmonizer")}
    train_models(load_corpus("chorales"), settings=brief)
    few, more, many = map(prepare, (FEW, MORE, MANY))
    for source in few:
        runs = [
            [seconds(partial(analyse, *study[source])) for study in (few, more)]
            for _ in range(REPEATS)
        ]
        ratios = [long / short for short, long in runs]
        report(
            f"Analysis from {source}, time for {MORE:,} participants over that for {FEW}",
            f"{spread(ratios, 'x')}; {FEW} take {spread([short for short, _ in runs], ' s')}",
            "at most 2x",
            statistics.median(ratios) <= 2,
        )
        peak = analyse(*many[source])
        name = f"Analysis from {source}, peak memory for {MANY:,} participants"
        report(name, f"{peak:.0f} MB", "under 1 GB", peak < 1000)


if __name__ == "__main__":
    main()
