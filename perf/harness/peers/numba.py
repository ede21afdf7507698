"""Numba: an explicit loop, with fastmath, no division checks and a preallocated output."""

import math
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

import numba
import numpy as np

from harness.settings import Settings
from harness.timing import Run, repeating
from harness.workload import Problem, find

LOOP = """
def loop(_out, {names}):
    for _i in range(len(_out)):
        {scalars} = {elements}
        _out[_i] = {formula}
"""
jit: Any = numba.njit(fastmath=True, error_model="numpy", boundscheck=False)


def where(condition: bool, a: float, b: float) -> float:
    return a if condition else b


def rows(problem: Problem, _settings: Settings) -> Iterator[Run]:
    workload = problem.workload
    libraries = SimpleNamespace(where=jit(where)), np, math
    scope = {name: find(name, libraries) for name in workload.functions}
    source = LOOP.format(
        names=", ".join([*(f"_{name}_column" for name in workload.columns), *workload.uniform]),
        scalars=", ".join(workload.columns),
        elements=", ".join(f"_{name}_column[_i]" for name in workload.columns),
        formula=workload.numpy,
    )
    exec(source, scope)
    loop, arguments = jit(scope["loop"]), (problem.out, *problem.values.values())
    yield repeating(lambda: loop(*arguments) or problem.out)
