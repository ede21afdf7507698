#!/usr/bin/env python3
"""Time fjit beside its peers, check every result, and print each ratio beside its target."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

from harness import machine
from harness.settings import PEERS, SECTIONS, Settings

PERF = Path(__file__).resolve().parent


def names(text: str) -> tuple[str, ...]:
    return tuple(text.split(","))


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--sections", type=names, default=SECTIONS, help=f"some of {','.join(SECTIONS)}")
    add("--peers", type=names, default=PEERS, help=f"some of {','.join(PEERS)}; or none")
    add("--only", type=names, metavar="NAMES", help="only the workloads with these names")
    add("--workloads", type=Path, default=PERF / "workloads.jsonl", metavar="FILE")
    add("--target", choices=["avx2"], help="hold fjit and its peers to this instruction set")
    add("--rows", type=positive, default=Settings.rows, help="of the large runs (%(default)s)")
    add("--rounds", type=positive, default=Settings.rounds, help="take the best of (%(default)s)")
    add("--build", type=Path, default=PERF.parent / "build", metavar="DIRECTORY")
    add("--publish", action="store_true", help="rewrite docs/performance.md and docs/speed.svg")
    given = parser.parse_args()
    for option, known in ("sections", SECTIONS), ("peers", (*PEERS, "none")):
        for name in set(getattr(given, option)) - set(known):
            parser.error(f"--{option} has no '{name}'; choose from {', '.join(known)}")
    for option in "sections", "peers", "only", "workloads", "target", "rows":
        if given.publish and getattr(given, option) != parser.get_default(option):
            parser.error(f"--publish needs the whole run, without --{option}")
    return given


def main() -> int:
    given = parse_arguments()
    settings = Settings(given.build.resolve(), given.target, given.peers)
    settings = replace(settings, rows=given.rows, rounds=given.rounds)

    # Libraries size their thread pools and choose their kernels as they load.
    machine.confine(settings.target)
    from harness import publish, report, sections, workload

    try:
        workloads = workload.load(given.workloads, given.only)
        whole = report.Report(machine.describe(settings))
        for name in SECTIONS:
            if name in given.sections:
                sections.run(name, settings, workloads, whole)
        whole.print_targets()
        if given.publish:
            publish.write(whole, PERF.parent / "docs")
    except (OSError, workload.BenchError) as error:
        print(f"bench.py: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
