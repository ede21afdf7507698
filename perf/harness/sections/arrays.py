"""Values beyond real scalars: long arrays, checked arithmetic, complex numbers and matrices."""

import ctypes as c
import importlib.util
from collections.abc import Mapping

import numpy as np

from harness.fjit import Engine
from harness.report import Cell, Report, scaled
from harness.settings import CACHED_ROWS, Settings
from harness.timing import Absent, Entry, checked, measured, race, repeating
from harness.workload import Array, Problem, Workload, aligned

RANGES = {name: [1.0, 2.0] for name in "xyz"}
LONG = Workload("long", "x*y + EXP(-z)", "x*y + exp(-z)", RANGES, {})
ARITHMETIC = Workload(
    "checked", "(x*y + 2.5*z) / (x + y) - z", "(x*y + 2.5*z)/(x + y) - z", RANGES, {}
)
ORDER = 512
ROW_MAJOR, NO_TRANSPOSE = 101, 111


class Comparisons:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.engine = Engine(settings)
        self.table: dict[str, dict[str, Cell]] = {}

    def compare(
        self, title: str, entries: Mapping[str, Entry], expected: Array, out: Array
    ) -> float | None:
        """The time of the first entry over that of the fastest other."""
        times = race(checked(entries, expected, out), 2 * self.settings.rounds)
        own, *others = measured(times).values()
        for name, cell in list(scaled(times, 1e6).items())[1:]:
            other = name.removeprefix("fjit ")
            ratio = own * 1e6 / cell if isinstance(cell, float) else None
            self.table[f"{title} / {other}"] = {"first": own * 1e6, "second": cell, "ratio": ratio}
        return own / min(others) if others else None

    def long_array(self) -> float | None:
        problem = Problem(LONG, self.settings.rows)
        signature = ", ".join(f"uniform {name}: f64[*]" for name in LONG.columns)
        kernel = self.engine.compile(LONG.stella, signature)
        entries = {
            "fjit arrays": [kernel.bind(problem.inputs, problem.out, is_open=True)],
            "fjit columns": [self.engine.rows(problem)],
        }
        title = f"`{LONG.stella}`, {problem.rows:,} elements: arrays"
        return self.compare(title, entries, problem.expected, problem.out)

    def error_checks(self, rows: int) -> float | None:
        problem = Problem(ARITHMETIC, rows)
        entries = {}
        for dialect in "invest", "stella":
            kernel = self.engine.compile(ARITHMETIC.stella, ARITHMETIC.signature, dialect)
            entries[f"fjit {dialect}"] = [kernel.bind(problem.inputs, problem.out)]
        title = f"`{ARITHMETIC.stella}`, {rows:,} rows: invest"
        return self.compare(title, entries, problem.expected, problem.out)

    def complex_multiply_add(self) -> float | None:
        rows = self.settings.rows
        x, y, z, out = table = aligned(4, rows, dtype=np.complex128)
        np.random.default_rng(1).random(out=table.view(np.float64))
        kernel = self.engine.compile("x*y + z", "x: complex, y: complex, z: complex", "xic")
        entries: dict[str, Entry] = {"fjit": [kernel.bind([x, y, z], out)]}
        if "numpy" in self.settings.peers:
            entries["numpy"] = [repeating(lambda: np.add(np.multiply(x, y, out=out), z, out=out))]
        if "numexpr" in self.settings.peers:
            entries["numexpr"] = numexpr_entry("x*y + z", {"x": x, "y": y, "z": z}, out)
        return self.compare(f"Complex `x*y + z`, {rows:,} rows: fjit", entries, x * y + z, out)

    def matrix_product(self) -> float | None:
        a, b, out = table = aligned(3, ORDER, ORDER)
        np.random.default_rng(1).random(out=table)
        signature = "uniform a: f64[*,*], uniform b: f64[*,*]"
        kernel = self.engine.compile("a * b", signature, "invest")
        entries: dict[str, Entry] = {
            "fjit": [kernel.bind([a, b], out, is_open=True)],
            "BLAS": dgemm(a, b, out),
        }
        return self.compare(f"{ORDER}x{ORDER} product: fjit", entries, a @ b, out)


def numexpr_entry(formula: str, values: Mapping[str, Array], out: Array) -> Entry:
    if not importlib.util.find_spec("numexpr"):
        return Absent("it is not installed")
    from harness.peers import numexpr

    return [numexpr.bind(formula, values, out)]


def dgemm(a: Array, b: Array, out: Array) -> Entry:
    """A call of the library that fjit itself loads, and not of NumPy's own."""
    try:
        product = c.CDLL("libopenblas.so.0").cblas_dgemm
    except OSError:
        return Absent("OpenBLAS is not installed")
    left, right, result = ((c.c_void_p(m.ctypes.data), ORDER) for m in (a, b, out))
    shape = ROW_MAJOR, NO_TRANSPOSE, NO_TRANSPOSE, ORDER, ORDER, ORDER
    arguments = *shape, c.c_double(1), *left, *right, c.c_double(0), *result
    product.restype = None
    return [repeating(lambda: product(*arguments) or out)]


def measure(settings: Settings, _workloads: list[Workload], report: Report) -> None:
    run = Comparisons(settings)
    report.at_most("Long arrays: time over columns", run.long_array(), 1.1)
    for rows in settings.rows, CACHED_ROWS:
        report.at_most(f"invest, {rows:,} rows: time over stella", run.error_checks(rows), 1.5)
    report.at_most("Complex: time over NumPy or numexpr", run.complex_multiply_add(), 1)
    report.at_most("Matrix product: time over BLAS", run.matrix_product(), 1.2)
    report.table("Arrays, errors and complex numbers (microseconds)", run.table, with_mean=False)
