"""The formula as a function, called through a pointer once for each row."""

from harness import peers
from harness.fjit import Engine
from harness.peers import gcc
from harness.report import Report, Results, scaled
from harness.settings import CACHED_ROWS, Settings
from harness.timing import Entry, checked, mean, race, speedups
from harness.workload import Problem, Workload


def measure(settings: Settings, workloads: list[Workload], report: Report) -> None:
    results: Results = {}
    engine = Engine(settings)
    for workload in workloads:
        problem = Problem(workload, CACHED_ROWS)
        kernel = engine.compile(workload.stella, workload.signature)
        entries: dict[str, Entry] = {"fjit": [gcc.calling(problem, kernel.function())]}
        for peer in "gcc", "muparser":
            if peer in settings.peers:
                entries[peer] = peers.enter(peer, problem, settings, "scalar")
        entries = checked(entries, problem.expected, problem.out)
        results[workload.name] = race(entries, settings.rounds)

    table = {name: scaled(times, 1e9 / CACHED_ROWS) for name, times in results.items()}
    report.table("A scalar function (ns a call)", table)
    costs = (1 / speedup for speedup in speedups(results.values(), "gcc"))
    report.at_most("Scalar function: time over gcc -O2", mean(costs), 1.1)
    lead = mean(speedups(results.values(), "muparser"))
    report.at_least("Scalar function: speed over muparser", lead, 3)
