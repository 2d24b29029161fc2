"""Time and memory of the whole `run_study_analysis` command as a study grows."""

import statistics
import subprocess
import sys
from datetime import timedelta
from functools import partial

import numpy as np
import pandas as pd
from django.db import transaction
from django.utils import timezone

import benchmarks.support.scratch_site  # noqa: F401  (must precede the imports of survey)
from benchmarks.support.measure import report, seconds, spread
from benchmarks.support.synthetic import Listeners, SimulatedStudy
from harmonizers.corpus.importing import import_corpus
from harmonizers.corpus.store import load_corpus
from harmonizers.io.home import home
from harmonizers.systems import train_models
from survey.build.creating import create_study
from survey.models import Cohort, Judgement, Participant, Presentation, Stimulus, Study, Trial
from survey.studyfile.schema import Protocol

FEW, MORE, MANY = 202, 2020, 20_000
REPEATS = 3
# A process starts with its parent's peak memory, so a small go-between runs the command.
PEAK_MEMORY = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(peak / (2**20 if sys.platform == "darwin" else 2**10))
"""


def analyse(*arguments: str) -> float:
    """Run the command, report and all, and give its peak megabytes."""
    command = [sys.executable, "-m", "chordjury", "run_study_analysis", "--simulated", *arguments]
    wrapped = [sys.executable, "-c", PEAK_MEMORY, *command]
    return float(subprocess.run(wrapped, capture_output=True, check=True).stdout)


def prepare(participants: int) -> dict[str, list[str]]:
    """The command's arguments for the same simulated answers in the database and in a file."""
    study = create_study(Protocol(slug=f"of-{participants}", corpus="chorales"), "")
    pool, rng = dict(study.melodies.values_list("name", "song")), np.random.default_rng(0)
    simulated, listeners = SimulatedStudy(study.protocol, pool, participants, 0.1, 0), Listeners()
    table = simulated.answer(listeners, simulated.draw_music(listeners, rng), rng)
    table["trial"] = table["trial"] % study.protocol.trials + 1
    background = rng.choice(["yes", "no"], table["participant"].nunique())
    table["musical_background"] = background[table["participant"].cat.codes]
    store(study, table)
    table.to_csv(file := home() / f"{study.slug}.csv", index=False)
    return {"the database": [study.slug], "a CSV file": ["--responses", str(file)]}


@transaction.atomic
def store(study: Study, table: pd.DataFrame) -> None:
    """In bulk, because simulate_study would take many minutes for the largest study."""
    now = timezone.now()
    people = {
        row.participant: Participant(
            study=study,
            cohort=Cohort.SIMULATED,
            code=row.participant,
            token=f"{study.slug}-{row.participant}",
            consented_at=now - timedelta(seconds=row.duration_seconds),
            last_step_at=now,
            completed_at=now,
            musical_background=row.musical_background,
        )
        for row in table.drop_duplicates("participant").itertuples()
    }
    Participant.objects.bulk_create(people.values())
    stimuli = Stimulus.objects.filter(melody__study=study).select_related("melody")
    clips = {(stimulus.melody.name, stimulus.system): stimulus for stimulus in stimuli}
    trials = {
        (row.participant, row.trial): Trial(
            participant=people[row.participant],
            page=row.trial,
            number=row.trial,
            melody=clips[row.melody, row.system].melody,
            answered_at=now,
        )
        for row in table.drop_duplicates(["participant", "trial"]).itertuples()
    }
    Trial.objects.bulk_create(trials.values())
    shown = {
        (row.participant, row.trial, row.system): Presentation(
            trial=trials[row.participant, row.trial],
            stimulus=clips[row.melody, row.system],
            judged=True,
            position=row.position,
        )
        for row in table.drop_duplicates(["participant", "trial", "system"]).itertuples()
    }
    Presentation.objects.bulk_create(shown.values())
    Judgement.objects.bulk_create(
        Judgement(
            presentation=shown[row.participant, row.trial, row.system],
            criterion=row.criterion,
            rank=row.rank,
            rating=row.rating,
        )
        for row in table.astype(object).where(table.notna(), None).itertuples()
    )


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
