"""The numerical contract, by a short run of perf/accuracy, which compares with MPFR."""

import subprocess

from harness.report import Report
from harness.settings import Settings
from harness.workload import BenchError, Workload

SAMPLES = 4_000


def measure(settings: Settings, _workloads: list[Workload], report: Report) -> None:
    command = [str(settings.build / "accuracy"), str(SAMPLES)]
    done = subprocess.run(command, capture_output=True, text=True)
    functions = done.stdout.splitlines()[2:]
    broken = [line for line in functions if not line.endswith("| yes |")]
    if not functions or done.returncode != bool(broken):
        raise BenchError(f"{' '.join(command)} failed with status {done.returncode}: {done.stderr}")
    for line in broken:
        print(line)
    title = f"Accuracy: functions beyond their bound, of {len(functions)}"
    report.at_most(title, len(broken), 0)
