"""Timing and reporting that all benchmarks share."""

import os
import statistics
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, TypeVar

Result = TypeVar("Result")


def reference_data() -> Path:
    if not (folder := os.environ.get("CHORDJURY_REFERENCE_DATA")):
        raise SystemExit("Set CHORDJURY_REFERENCE_DATA to the folder of reference data.")
    return Path(folder)


def on_all_cores() -> ProcessPoolExecutor:
    """For simulations, which are not timed."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # their matrices are small
    return ProcessPoolExecutor(mp_context=get_context("spawn"))


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def in_a_fresh_process(work: Callable[..., Result], *arguments: Any) -> Result:
    """So that nothing is cached."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(work, *arguments).result()


def spread(values: Sequence[float], unit: str = "") -> str:
    """The median, with the least and the greatest."""
    median, least, most = (
        f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
        for value in (statistics.median(values), min(values), max(values))
    )
    return f"{median}{unit} ({least} to {most}, n={len(values)})"


def report(name: str, figure: str, target: str = "", met: bool | None = None) -> None:
    verdict = {None: "", True: ": met", False: ": MISSED"}[met]
    print(f"{name}: {figure}" + (f" [target {target}{verdict}]" if target else ""), flush=True)


def compare(
    name: str,
    ours: Callable[[], object],
    peer: Callable[[], object],
    target: float,
    repeats: int = 3,
) -> None:
    """Time both sides in turn, so that a busy machine slows them alike, and report the ratio."""
    runs = [(seconds(ours), seconds(peer)) for _ in range(repeats)]
    our_times, peer_times = zip(*runs, strict=True)
    ratios = [peer_time / our_time for our_time, peer_time in runs]
    figure = (
        f"{spread(ratios, 'x')}; ours {spread(our_times, ' s')}, peer {spread(peer_times, ' s')}"
    )
    report(name, figure, f"{target:g}x", statistics.median(ratios) >= target)


def compare_with_processor_time(
    name: str, ours: Callable[[], object], peer: Callable[[], object], target: float, repeats: int
) -> None:
    """Other work on the machine bends the clock's ratio, but hardly the processor time's."""
    used: dict[Callable[[], object], list[float]] = {ours: [], peer: []}

    def counted(work: Callable[[], object]) -> None:
        before = sum(os.times()[:4])  # with the processes that it starts and waits for
        work()
        used[work].append(sum(os.times()[:4]) - before)

    compare(name, lambda: counted(ours), lambda: counted(peer), target, repeats)
    ratios = [theirs / own for own, theirs in zip(used[ours], used[peer], strict=True)]
    times = f"ours {spread(used[ours], ' s')}, peer {spread(used[peer], ' s')}"
    report("  in processor time", f"{spread(ratios, 'x')}; {times}")
