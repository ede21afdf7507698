"""Columns too large for the cache, on one thread: against every peer, and against a plain copy."""

import ctypes

from harness import peers
from harness.fjit import Engine, driver
from harness.report import Cell, Report, Results, scaled
from harness.settings import ROW_PEERS, Settings
from harness.timing import Entry, checked, mean, measured, race, repeating, speedups
from harness.workload import Problem, Workload


def contenders(problem: Problem, settings: Settings) -> dict[str, Entry]:
    entries: dict[str, Entry] = {"fjit": [Engine(settings).rows(problem)]}
    for peer in ROW_PEERS:
        if peer in settings.peers:
            entries[peer] = peers.enter(peer, problem, settings)
    return checked(entries, problem.expected, problem.out)


def copies(problem: Problem, settings: Settings) -> dict[str, Entry]:
    to, source, out = problem.out.ctypes.data, problem.table.ctypes.data, problem.out
    stream_copy = driver(settings.build).stream_copy
    entries: dict[str, Entry] = {
        "memcpy": [repeating(lambda: ctypes.memmove(to, source, out.nbytes) and out)],
        "non-temporal copy": [repeating(lambda: stream_copy(to, source, len(out)) or out)],
    }
    return checked(entries, problem.table[0], out)


def tabulate(results: Results, rows: int, report: Report) -> list[float]:
    """Adds the table, and returns the fastest peer's time over fjit's for each workload."""
    table: dict[str, dict[str, Cell]] = {}
    leads = []
    for name, times in results.items():
        table[name] = scaled(times, 1e9 / rows)
        others = measured(times)
        own = others.pop("fjit")
        if others:
            fastest = min(others, key=others.__getitem__)
            leads.append(others[fastest] / own)
            table[name] |= {"fastest peer": fastest, "its time / fjit": leads[-1]}
    report.table(f"{rows:,} rows, one thread (ns a row)", table)
    return leads


def measure(settings: Settings, workloads: list[Workload], report: Report) -> None:
    results: Results = {}
    bandwidth: dict[str, dict[str, Cell]] = {}
    shares = []
    for workload in workloads:
        problem = Problem(workload, settings.rows)
        entries = contenders(problem, settings)
        limits = {} if workload.transcendental else copies(problem, settings)
        times = race(entries | limits, settings.rounds)
        results[workload.name] = {name: times[name] for name in entries}
        if limits:
            seconds, column = measured(times), problem.out.nbytes / 1e9
            own = (len(workload.columns) + 1) * column / seconds["fjit"]
            copied = {name: 2 * column / seconds[name] for name in limits}
            shares.append(own / max(copied.values()))
            bandwidth[workload.name] = {"fjit": own, **copied, "fjit / best copy": shares[-1]}

    report.large_runs = results
    leads = tabulate(results, settings.rows, report)
    report.table("Arithmetic alone, against a copy (GB/s, read plus written)", bandwidth)
    size = f"{settings.rows:,} rows"
    report.at_least(f"{size}: speed over numexpr", mean(speedups(results.values(), "numexpr")), 3)
    report.at_least(f"{size}: speed over gcc", mean(speedups(results.values(), "gcc")), 0.7)
    report.at_least(f"{size}: speed over the fastest peer", mean(leads), 1.25)
    report.at_least(f"{size}: the same, worst workload", min(leads, default=None), 0.9)
    report.at_least("Arithmetic: share of copy bandwidth, worst", min(shares, default=None), 0.9)
