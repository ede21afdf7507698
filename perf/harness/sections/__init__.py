"""The sections of a run. Each is a module whose `measure` adds tables and targets to the report."""

import importlib

from harness.report import Report
from harness.settings import Settings
from harness.workload import Workload


def run(name: str, settings: Settings, workloads: list[Workload], report: Report) -> None:
    importlib.import_module(f"{__name__}.{name}").measure(settings, workloads, report)
