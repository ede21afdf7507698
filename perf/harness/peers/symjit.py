"""symjit, from a SymPy expression, at each of its vector widths and into a preallocated output."""

import functools
from collections.abc import Iterator
from typing import Any

import symjit
import sympy

from harness import infix, machine
from harness.settings import Settings
from harness.timing import Run, repeating
from harness.workload import Array, Problem


class Functions:
    abs, minimum, maximum = sympy.Abs, sympy.Min, sympy.Max

    def where(self, condition: Any, a: Any, b: Any) -> Any:
        return sympy.Piecewise((a, condition), (b, True))

    def log10(self, value: Any) -> Any:
        return sympy.log(value) / sympy.log(10.0)

    def __getattr__(self, name: str) -> Any:
        return getattr(sympy, infix.short_name(name))


def execute(function: Any, problem: Problem) -> Array:
    """What calling `function` does, less its allocation of the output."""
    with symjit.engine.Matrix() as inputs, symjit.engine.Matrix() as outputs:
        for column in problem.table:
            inputs.add_row(column)
        outputs.add_row(problem.out)
        function.compiler.execute_matrix(inputs, outputs)
    return problem.out


def rows(problem: Problem, settings: Settings) -> Iterator[Run]:
    states = [sympy.Symbol(name) for name in problem.workload.columns]
    formula = problem.workload.function(Functions())(*states, *problem.uniforms)
    for wide in (False, True) if machine.has_avx512() and not settings.target else (False,):
        function = symjit.compile_func(
            states, formula, use_simd=True, enable_simd512=wide, use_threads=False, fastmath=True
        )
        yield repeating(functools.partial(execute, function, problem))
