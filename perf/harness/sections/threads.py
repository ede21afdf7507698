"""fjit on two threads against fjit on one, where arithmetic is the limit and memory is not."""

import time

from harness import machine
from harness.fjit import Engine
from harness.report import Cell, Report, scaled
from harness.settings import Settings
from harness.timing import checked, mean, measured, race
from harness.workload import Problem, Workload


def measure(settings: Settings, workloads: list[Workload], report: Report) -> None:
    table: dict[str, dict[str, Cell]] = {}
    gains = []
    chosen = [w for w in workloads if w.transcendental and len(machine.PROCESSORS) > 1]
    with machine.processors(2):
        engines = {"fjit, 1 thread": Engine(settings), "fjit, 2 threads": Engine(settings, 2)}
        for workload in chosen:
            problem = Problem(workload, settings.rows)
            entries = {name: [engine.rows(problem)] for name, engine in engines.items()}
            # More rounds, since both processors must be left alone at once.
            times = race(
                checked(entries, problem.expected, problem.out),
                2 * settings.rounds,
                time.perf_counter,
            )
            one, two = measured(times).values()
            gains.append(one / two)
            table[workload.name] = scaled(times, 1e9 / settings.rows) | {"gain": gains[-1]}
    report.table(f"{settings.rows:,} rows, two threads (ns a row)", table)
    report.at_least("Two threads: speed over one", mean(gains), 1.8)
