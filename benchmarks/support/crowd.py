"""A crowd of listeners who go through a study at once."""

import threading
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from benchmarks.support.measure import seconds
from tests.visitors import WebVisitor


def visit_at_once(
    link: str, people: int, browser: Callable[[], WebVisitor] = WebVisitor
) -> tuple[Counter[str], float]:
    """Whole visits with their audio, all started at one moment and with no pause to listen.

    Gives the errors that ended visits, and the seconds until all were done.
    """
    start = threading.Barrier(people)

    def visit() -> None:
        visitor = browser()
        start.wait()
        visitor.consent(link)
        while visitor.page.step != "thanks":
            for clip in visitor.page.audio:
                visitor.session.get(clip).raise_for_status()
            assert visitor.submit().status == 200, visitor.page.status

    with ThreadPoolExecutor(people) as pool:
        visits = [pool.submit(visit) for _ in range(people)]
        took = seconds(pool.shutdown)
    return Counter(repr(error)[:200] for each in visits if (error := each.exception())), took
