"""Workloads: a formula, the data that it runs on, and the answer that it must give."""

import ast
import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scipy.special
from numpy.typing import NDArray

Array = NDArray[Any]
ALIGNMENT = 64
# Wide enough for a 4-ULP peer on a row that cancels, and too narrow for single precision.
TOLERANCE = 1e-8


class BenchError(Exception):
    """The run cannot go on."""


@dataclass(frozen=True)
class Workload:
    name: str
    stella: str
    numpy: str
    columns: dict[str, list[float]]
    uniform: dict[str, float]

    @property
    def names(self) -> list[str]:
        return [*self.columns, *self.uniform]

    @property
    def signature(self) -> str:
        return ", ".join([*self.columns, *(f"uniform {name}" for name in self.uniform)])

    @property
    def tree(self) -> ast.expr:
        return ast.parse(self.numpy, mode="eval").body

    @property
    def functions(self) -> set[str]:
        calls = (node for node in ast.walk(self.tree) if isinstance(node, ast.Call))
        return {ast.unparse(call.func) for call in calls}

    @property
    def transcendental(self) -> bool:
        real_power = any(
            isinstance(node, ast.BinOp)
            and isinstance(node.op, ast.Pow)
            and whole_number(node.right) is None
            for node in ast.walk(self.tree)
        )
        return real_power or bool(self.functions - {"where", "sqrt", "abs", "minimum", "maximum"})

    def function(self, *libraries: object) -> Any:
        """The formula as a function of its names. It calls the first library with each function."""
        functions = {name: find(name, libraries) for name in self.functions}
        return eval(f"lambda {', '.join(self.names)}: {self.numpy}", functions)


def find(function: str, libraries: Sequence[object]) -> Any:
    for library in libraries:
        if hasattr(library, function):
            return getattr(library, function)
    raise BenchError(f"there is no function {function}")


def whole_number(node: ast.expr) -> int | None:
    try:
        value = ast.literal_eval(node)
    except ValueError:
        return None
    return int(value) if value == int(value) else None


def load(path: Path, only: Sequence[str] | None) -> list[Workload]:
    workloads = []
    for number, line in enumerate(path.read_text().splitlines(), 1):
        try:
            if line.strip():
                workloads.append(Workload(**{"uniform": {}, **json.loads(line)}))
                ast.parse(workloads[-1].numpy, mode="eval")
        except (SyntaxError, TypeError, ValueError) as error:
            raise BenchError(f"{path}:{number}: not a workload: {error}") from error
    known = [workload.name for workload in workloads]
    if not known:
        raise BenchError(f"{path} has no workloads")
    for name in set(only or ()) - set(known):
        raise BenchError(f"{path} has no workload '{name}'; it has {', '.join(known)}")
    return [workload for workload in workloads if not only or workload.name in only]


def aligned(*shape: int, dtype: type = np.float64) -> Array:
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.empty(size + ALIGNMENT, np.uint8)
    start = -raw.ctypes.data % ALIGNMENT
    return raw[start : start + size].view(dtype).reshape(shape)


class Problem:
    """A workload with its data. Every contender reads the same `table`, and may write `out`."""

    def __init__(self, workload: Workload, rows: int) -> None:
        random = np.random.default_rng(1)
        self.workload = workload
        self.rows = rows
        self.table = aligned(len(workload.columns), rows)
        for column, (low, high) in zip(self.table, workload.columns.values(), strict=True):
            column[:] = random.uniform(low, high, rows)
        self.uniforms = [float(value) for value in workload.uniform.values()]
        self.values = dict(zip(workload.names, [*self.table, *self.uniforms], strict=True))
        self.inputs = [np.asarray(value) for value in self.values.values()]
        self.out = aligned(rows)
        self.with_numpy = workload.function(np, scipy.special)
        self.expected: Array = self.with_numpy(*self.values.values())


def agrees(result: object, expected: Array) -> bool:
    """Whether each value is within the tolerance, of itself or of a typical value."""
    got, wanted = np.asarray(result).reshape(-1), expected.reshape(-1)
    if got.shape != wanted.shape:
        return False
    typical = np.nanmedian(np.abs(wanted[:1024]))
    block = 1 << 15
    return all(
        np.allclose(got[k : k + block], wanted[k : k + block], TOLERANCE, TOLERANCE * typical, True)
        for k in range(0, len(wanted), block)
    )
