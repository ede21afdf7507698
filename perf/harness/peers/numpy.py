"""NumPy, as its users write it. It reuses large temporaries by itself."""

from collections.abc import Iterator

from harness.settings import Settings
from harness.timing import Run, repeating
from harness.workload import Problem


def rows(problem: Problem, _settings: Settings) -> Iterator[Run]:
    yield repeating(lambda: problem.with_numpy(*problem.values.values()))
