"""NumPy, as its users write it. It reuses large temporaries by itself."""

from collections.abc import Iterator

import numpy as np

from harness.settings import Settings
from harness.timing import Run, repeating
from harness.workload import Problem


def rows(problem: Problem, _settings: Settings) -> Iterator[Run]:
    function = problem.workload.function(np)
    yield repeating(lambda: function(*problem.values.values()))
