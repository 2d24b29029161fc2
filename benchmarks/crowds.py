"""The server under a crowd, and as its database grows."""

import shutil
import statistics

from django.db import connection, transaction

from benchmarks.answers import at_first_trial
from benchmarks.support import scratch_site  # noqa: F401
from benchmarks.support.clients import answer_all
from benchmarks.support.crowd import visit_at_once
from benchmarks.support.growing import multiply
from benchmarks.support.measure import report, spread
from benchmarks.support.memory import own_peak_megabytes
from harmonizers.io.home import home
from survey.models import Judgement, Study
from tests.servers import Server, manage, serving, worker_ids
from tests.studies import make_study, simulate

CROWD = 500
FEW, MANY = 200, 20_000
ROUNDS, PARTICIPANTS_PER_ROUND = 5, 30


def _crowd(server: Server, study: Study) -> None:
    causes, took = visit_at_once(f"{server.url}/s/{study.slug}/", CROWD)
    errors = causes.total()
    for cause, count in causes.items():
        report(f"Visits that ended in {cause}", str(count))
    protocol = study.protocol
    expected = CROWD * protocol.trials * protocol.versions * len(protocol.criteria)
    lost = expected - Judgement.objects.exclude(rating=None).count()
    figure = f"{errors} errors, {lost} of {expected:,} ratings lost, all done in {took:.0f} s"
    report(
        f"{CROWD} visits at once, each rating {protocol.versions} versions",
        figure,
        "none",
        errors == lost == 0,
    )


def _database_bytes() -> int:
    with connection.cursor() as cursor:
        cursor.execute("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size")
        return int(cursor.fetchone()[0])


def _latency(server: Server, pages: list[str]) -> float:
    return 1000 * statistics.median(answer_all(server.port, pages, clients=1))


def _growth(study: Study) -> None:
    """Two copies of one study, which differ only in how many have taken part before."""
    with transaction.atomic():
        rounds = [at_first_trial(study, PARTICIPANTS_PER_ROUND) for _ in range(ROUNDS + 1)]
        simulate(study, FEW)
    few = home().with_name(home().name + "-few")
    manage("backup", few)
    before = _database_bytes()
    multiply(study, MANY // FEW)
    report("Database, per participant", f"{(_database_bytes() - before) / (MANY - FEW):,.0f} bytes")
    with serving(few, CHORDJURY_HOME=few) as small, serving(home()) as large:
        _, *runs = [(_latency(small, pages), _latency(large, pages)) for pages in rounds]
    shutil.rmtree(few)
    ratios = [many / few for few, many in runs]
    early, late = (spread(times, " ms") for times in zip(*runs, strict=True))
    name = f"Answer latency with {MANY:,} participants against {FEW}"
    figure = f"{spread(ratios, 'x')}; {late} against {early}"
    report(name, figure, "at most 1.3x", statistics.median(ratios) <= 1.3)


def main() -> None:
    study = make_study(slug="crowd", task="rate", melodies=100, seconds=18)
    with serving(home()) as server:
        _crowd(server, study)
        peak = max(map(own_peak_megabytes, worker_ids(server)))
    report("Peak memory of a web worker", f"{peak:.0f} MB", "under 120 MB", peak < 120)
    study.participants.all().delete()
    _growth(make_study(melodies=100))


if __name__ == "__main__":
    main()
