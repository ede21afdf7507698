"""muparser, called once for each row from perf/muparser.cpp."""

import ctypes as c
import weakref
from collections.abc import Iterator

from harness import infix
from harness.settings import Settings
from harness.timing import Run, repeating
from harness.workload import Array, Problem

FUNCTIONS = {"log": "ln", "minimum": "min", "maximum": "max"}


def scalar(problem: Problem, settings: Settings) -> Iterator[Run]:
    path = settings.build / "libbench_muparser.so"
    if not path.exists():
        raise ModuleNotFoundError(path)
    library = c.CDLL(str(path))
    library.formula_new.restype = c.c_void_p

    text = infix.spell(problem.workload.tree, FUNCTIONS, lambda a, b, _: f"({a}^{b})")
    count = len(problem.values)
    names = (c.c_char_p * count)(*(f"v_{name}".encode() for name in problem.values))
    values = (c.c_double * count)(*(array.flat[0] for array in problem.inputs))
    formula = c.c_void_p(library.formula_new(text.encode(), c.c_size_t(count), names, values))
    if not formula:
        raise ValueError("it cannot express the formula")
    shape = [c.c_size_t(extent) for extent in problem.table.shape]
    arrays = [c.c_void_p(array.ctypes.data) for array in (problem.table, problem.out)]

    def call() -> Array:
        library.formula_run(formula, *shape, *arrays)
        return problem.out

    weakref.finalize(call, library.formula_free, formula)
    yield repeating(call)
