"""Columns that fit in the cache, where only the arithmetic counts."""

from harness.report import Report
from harness.sections.rows import contenders, tabulate
from harness.settings import CACHED_ROWS, Settings
from harness.timing import mean, race
from harness.workload import Problem, Workload


def measure(settings: Settings, workloads: list[Workload], report: Report) -> None:
    results = {
        workload.name: race(contenders(Problem(workload, CACHED_ROWS), settings), settings.rounds)
        for workload in workloads
    }
    leads = tabulate(results, CACHED_ROWS, report)
    report.at_least(f"{CACHED_ROWS:,} rows: speed over the fastest peer", mean(leads), 1.0)
