"""Polars: a lazy query over a frame that is already in memory, on both of its engines."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from harness.settings import Settings
from harness.timing import Run, repeating
from harness.workload import Problem


def expression(value: Any) -> pl.Expr:
    return value if isinstance(value, pl.Expr) else pl.lit(value)


class Functions:
    minimum = staticmethod(pl.min_horizontal)
    maximum = staticmethod(pl.max_horizontal)
    arctan2 = staticmethod(pl.arctan2)

    def where(self, condition: pl.Expr, a: pl.Expr, b: pl.Expr) -> pl.Expr:
        return pl.when(condition).then(a).otherwise(b)

    def __getattr__(self, name: str) -> object:
        if not hasattr(pl.Expr, name):
            raise ValueError(f"it has no {name}")
        return lambda value: getattr(expression(value), name)()


def rows(problem: Problem, _settings: Settings) -> Iterator[Run]:
    workload = problem.workload
    frame = pl.DataFrame(dict(zip(workload.columns, problem.table, strict=True)))
    formula = workload.function(Functions())(*map(pl.col, workload.columns), *problem.uniforms)
    query = frame.lazy().select(formula)
    yield repeating(lambda: query.collect(engine="in-memory").to_series())
    yield repeating(lambda: query.collect(engine="streaming").to_series())
