"""From text to the first result: by compiling, from the disk cache, and from the one in memory."""

import tempfile
import time
from statistics import median

from harness import peers
from harness.fjit import Engine
from harness.report import Report, Results, scaled
from harness.settings import Settings
from harness.timing import Absent, Time, checked, speedups, turn
from harness.workload import BenchError, Problem, Workload

ROWS = 64
NUMBA_ROUNDS = 2


def first_call(engine: Engine, problem: Problem, source: str) -> float:
    """`source` is the statistic that must show where the code came from."""
    start = time.perf_counter()
    run = engine.rows(problem)
    run(1)
    elapsed = time.perf_counter() - start
    checked({"fjit": [run]}, problem.expected, problem.out)
    if getattr(engine.statistics(), source) != 1:
        raise BenchError(f"{problem.workload.name}: fjit's count of {source} is not 1")
    return elapsed


def numba_first_call(problem: Problem, settings: Settings) -> Time:
    samples = []
    for _ in range(NUMBA_ROUNDS):
        start = time.perf_counter()
        entry = peers.enter("numba", problem, settings)
        samples.append(time.perf_counter() - start)
        entry = checked({"numba": entry}, problem.expected, problem.out)["numba"]
        if isinstance(entry, Absent):
            return entry
    return min(samples)


def fjit_times(problem: Problem, settings: Settings) -> dict[str, Time]:
    with tempfile.TemporaryDirectory() as directory:
        warm = Engine(settings, disk_cache=directory)
        warm.rows(problem)
        hit = warm.recompiling(problem.workload.stella, problem.workload.signature)
        rounds = [
            {
                "fjit": first_call(Engine(settings), problem, "compilations"),
                "quick": first_call(Engine(settings, quick=True), problem, "compilations"),
                "disk hit": first_call(
                    Engine(settings, disk_cache=directory), problem, "disk_hits"
                ),
                "memory hit": turn(hit),
            }
            for _ in range(settings.rounds)
        ]
    return {name: min(times[name] for times in rounds) for name in rounds[0]}


def measure(settings: Settings, workloads: list[Workload], report: Report) -> None:
    results: Results = {}
    for workload in workloads:
        problem = Problem(workload, ROWS)
        results[workload.name] = fjit_times(problem, settings)
        if "numba" in settings.peers:
            results[workload.name]["numba"] = numba_first_call(problem, settings)

    table = {name: scaled(times, 1e6) for name, times in results.items()}
    report.table("From text to the first result (microseconds)", table)
    for title, slow, quick, target in (
        ("Compile: speed over Numba's first call", "numba", "fjit", 10),
        ("Disk-cache hit: speed over a compile", "fjit", "disk hit", 8),
        ("Memory-cache hit: speed over a compile", "fjit", "memory hit", 1000),
    ):
        ratios = speedups(results.values(), slow, quick)
        report.at_least(f"{title}, median", median(ratios) if ratios else None, target)
