#!/usr/bin/env python3
"""Time CSV in, formula, CSV out: `fjit run` beside DuckDB and Polars, at the same threads.

Each contender is a process of its own. A peer's time starts after Python and its import have
loaded; fjit's is its whole process, compiling included. Every output is checked against NumPy.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FORMULA = "SQRT(x^2 + y^2) * EXP(-x)"
TABLES = {
    "full": "two columns of 17 digits",
    "short": "two columns of 4 decimals",
    "mixed": "those among five others, with quoted text",
}


def generate(kind: str, rows: int, table: Path) -> None:
    import numpy as np
    import polars as pl

    random = np.random.default_rng(1)
    x, y = random.uniform(-5, 5, (2, rows))
    frame = pl.DataFrame({"x": x, "y": y})
    if kind != "full":
        frame = frame.select(pl.all().round(4))
    if kind == "mixed":
        frame = frame.select(
            id=pl.int_range(rows),
            day=pl.Series(random.integers(19000, 20000, rows)).cast(pl.Date),
            x="x",
            site=pl.Series(["North", "Lake, east", "Zürich"]).gather(random.integers(0, 3, rows)),
            weight=pl.Series(random.uniform(0, 100, rows).round(2)),
            y="y",
            valid=pl.col("x") > 0,
        )
    frame.write_csv(table)


def check(table: Path, out: Path) -> None:
    import numpy as np
    import polars as pl

    x, y = pl.read_csv(table, columns=["x", "y"]).select("x", "y").to_numpy().T
    found = pl.read_csv(out)["result"].to_numpy()
    np.testing.assert_allclose(found, np.sqrt(x * x + y * y) * np.exp(-x), rtol=1e-14)


def duckdb_job(table: Path, out: Path, threads: int) -> Callable[[], object]:
    import duckdb

    connection = duckdb.connect(config={"threads": threads})
    query = "SELECT sqrt(x * x + y * y) * exp(-x) AS result FROM read_csv($table)"
    return lambda: connection.execute(
        f"COPY ({query}) TO $out", {"table": str(table), "out": str(out)}
    )


def polars_job(table: Path, out: Path, threads: int) -> Callable[[], object]:
    os.environ["POLARS_MAX_THREADS"] = str(threads)
    import polars as pl

    x, y = pl.col("x"), pl.col("y")
    return lambda: (
        pl.scan_csv(table).select(result=(x * x + y * y).sqrt() * (-x).exp()).sink_csv(out)
    )


PEERS = {"DuckDB": duckdb_job, "Polars": polars_job}


def serve(task: str, words: list[str]) -> None:
    """Do one task in this process. A child's peak memory starts from its parent's, so the parent
    must never hold a table."""
    if task == "generate":
        generate(words[0], int(words[1]), Path(words[2]))
    elif task == "check":
        check(Path(words[0]), Path(words[1]))
    else:
        job = PEERS[task](Path(words[0]), Path(words[1]), int(words[2]))
        start, busy = time.perf_counter(), time.process_time()
        job()
        print(time.perf_counter() - start, time.process_time() - busy)


def child(*words: object) -> list[str]:
    return [sys.executable, __file__, "--child", *map(str, words)]


@dataclass(order=True)
class Cost:
    seconds: float
    processor_seconds: float
    megabytes: float


def measure(command: list[str]) -> Cost:
    """The times are those that the command prints, if it prints any."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        printed = process.stdout.read().split() if process.stdout else []
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
    if status:
        sys.exit(f"failed: {' '.join(command)}")
    busy = usage.ru_utime + usage.ru_stime
    if printed:
        seconds, busy = map(float, printed[-2:])
    return Cost(seconds, busy, usage.ru_maxrss * 1024 / 1e6)


def race(names: list[str], table: Path, threads: int, options: argparse.Namespace) -> list[Cost]:
    """The best of several rounds, in which the contenders take turns."""
    out = table.with_name("out.csv")
    fjit = [options.fjit, "run", "--quiet", "--no-cache", "--threads", str(threads), FORMULA]
    costs: dict[str, list[Cost]] = {name: [] for name in names}
    for turn in range(options.rounds):
        for name in names:
            out.unlink(missing_ok=True)
            own = [*fjit, str(table), "-o", str(out)]
            costs[name].append(measure(child(name, table, out, threads) if name in PEERS else own))
            if turn == 0:
                subprocess.run(child("check", table, out), check=True)
    return [min(costs[name]) for name in names]


def compare(table: Path, options: argparse.Namespace) -> None:
    print("| Table | Threads | fjit | " + " | ".join(f"{peer} / fjit" for peer in PEERS) + " |")
    print("|---" * (3 + len(PEERS)) + "|")
    for kind in options.tables:
        subprocess.run(child("generate", kind, options.rows, table), check=True)
        for threads in options.threads:
            own, *peers = race(["fjit", *PEERS], table, threads, options)
            cells = [
                f"{own.seconds:.2f} s, CPU {own.processor_seconds:.2f} s, {own.megabytes:.0f} MB"
            ]
            cells += [
                f"{p.seconds / own.seconds:.2f}x, "
                f"CPU {p.processor_seconds / own.processor_seconds:.2f}x, {p.megabytes:.0f} MB"
                for p in peers
            ]
            print(f"| {TABLES[kind]} | {threads} | {' | '.join(cells)} |", flush=True)


def scale(table: Path, options: argparse.Namespace) -> None:
    costs = []
    for rows in (options.rows // 10, options.rows):
        subprocess.run(child("generate", "full", rows, table), check=True)
        costs += race(["fjit"], table, max(options.threads), options)
    small, large = costs
    print(
        f"\nTen times the rows: {large.seconds / small.seconds:.1f} times the time, "
        f"{large.processor_seconds / small.processor_seconds:.1f} times the CPU time, "
        f"{large.megabytes / small.megabytes:.2f} times the memory."
    )


def main() -> None:
    cores = len(os.sched_getaffinity(0))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fjit", default=str(ROOT / "build" / "fjit"))
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--threads", type=int, nargs="+", default=sorted({1, cores}))
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=list(TABLES))
    parser.add_argument("--child", nargs="+", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.child:
        serve(options.child[0], options.child[1:])
        return
    with tempfile.TemporaryDirectory() as directory:
        table = Path(directory) / "table.csv"
        compare(table, options)
        scale(table, options)


if __name__ == "__main__":
    main()
