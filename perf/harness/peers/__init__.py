"""The peers. Each is a module whose `rows` gives a run for each of its promising settings."""

import importlib

from harness.settings import Settings
from harness.timing import Absent, Entry
from harness.workload import Problem


def enter(peer: str, problem: Problem, settings: Settings, form: str = "rows") -> Entry:
    """A peer's runs, ready to be timed; or why it has none."""
    try:
        module = importlib.import_module(f"{__name__}.{peer}")
        runs = list(getattr(module, form)(problem, settings))
        for run in runs:
            run(1)
    except ModuleNotFoundError:
        return Absent("it is not installed")
    except Exception as error:  # Each peer refuses a formula with exceptions of its own.
        return Absent((str(error).strip() or repr(error)).splitlines()[0][:120].rstrip("."))
    return runs
