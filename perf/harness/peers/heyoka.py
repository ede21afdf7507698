"""heyoka's compiled functions, with fast_math, at several batch sizes."""

import ast
import functools
from collections.abc import Iterator
from typing import Any

import heyoka
import numpy as np

from harness import infix, machine
from harness.settings import Settings
from harness.timing import Run, repeating
from harness.workload import Problem, whole_number

COMPARISONS = {ast.Lt: "lt", ast.LtE: "lte", ast.Gt: "gt", ast.GtE: "gte", ast.Eq: "eq"}
OPERATORS = {ast.Add: "__add__", ast.Sub: "__sub__", ast.Mult: "__mul__", ast.Div: "__truediv__"}

heyoka.set_nthreads(1)


def multiplied(base: Any, exponent: int) -> Any:
    """A whole power by squaring, as heyoka would otherwise call pow."""
    if exponent == 1:
        return base
    square = multiplied(base, exponent // 2) ** 2
    return square * base if exponent % 2 else square


def translate(node: ast.expr, names: dict[str, Any]) -> Any:
    of = functools.partial(translate, names=names)
    match node:
        case ast.Constant(int() | float() as value):
            return heyoka.expression(float(value))
        case ast.Name(name):
            return names[name]
        case ast.UnaryOp(ast.USub(), a):
            return -of(a)
        case ast.BinOp(a, ast.Pow(), b):
            whole = whole_number(b) or 0
            return multiplied(of(a), whole) if whole > 0 else of(a) ** of(b)
        case ast.BinOp(a, op, b) if type(op) in OPERATORS:
            return getattr(of(a), OPERATORS[type(op)])(of(b))
        case ast.Compare(a, [test], [b]) if type(test) in COMPARISONS:
            return getattr(heyoka, COMPARISONS[type(test)])(of(a), of(b))
        case ast.Call(ast.Name("log10"), [a]):
            return heyoka.log(of(a)) * float(np.log10(np.e))
        case ast.Call(ast.Name(name), arguments):
            function = getattr(heyoka, "select" if name == "where" else infix.short_name(name))
            return function(*map(of, arguments))
    raise ValueError(f"it cannot express {ast.unparse(node)}")


def rows(problem: Problem, settings: Settings) -> Iterator[Run]:
    workload = problem.workload
    variables = [heyoka.expression(name) for name in workload.columns]
    # Its parameters take a column each, so uniforms are quicker as constants.
    values = [*variables, *map(heyoka.expression, problem.uniforms)]
    formula = translate(workload.tree, dict(zip(workload.names, values, strict=True)))
    out = problem.out.reshape(1, -1)
    wide = machine.has_avx512() and not settings.target
    for batch in (4, 8, 16) if wide else (4,):
        function = heyoka.cfunc(
            [formula], variables, batch_size=batch, fast_math=True, force_avx512=wide
        )
        yield repeating(functools.partial(function, problem.table, outputs=out))
