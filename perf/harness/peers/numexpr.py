"""numexpr, compiled once, into a preallocated output."""

from collections.abc import Iterator, Mapping

import numexpr
import numpy as np

from harness.settings import Settings
from harness.timing import Run, repeating
from harness.workload import Array, Problem


def bind(formula: str, values: Mapping[str, object], out: Array) -> Run:
    arrays = [np.asarray(value) for value in values.values()]
    signature = [(name, complex if np.iscomplexobj(out) else np.float64) for name in values]
    program = numexpr.NumExpr(formula, signature, optimization="aggressive", truediv=True)
    return repeating(lambda: program(*arrays, out=out, ex_uses_vml=numexpr.use_vml))


def rows(problem: Problem, _settings: Settings) -> Iterator[Run]:
    for name in problem.workload.functions - set(numexpr.expressions.functions):
        raise ValueError(f"it has no {name}")
    yield bind(problem.workload.numpy, problem.values, problem.out)
