"""The formula written in C: a loop at gcc's fastest, and a plain function at -O2."""

import ast
import ctypes as c
import functools
import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from harness import infix, machine
from harness.fjit import Pointers
from harness.settings import Settings
from harness.timing import Run
from harness.workload import Array, Problem, Workload, whole_number

FUNCTIONS = {"abs": "fabs", "minimum": "fmin", "maximum": "fmax"}

LOOP = """#include <math.h>
#include <stddef.h>
double cos(double) __attribute__((const));

__attribute__((noipa)) static void loop(size_t rows, double *restrict out, {parameters}) {{
    for (size_t i = 0; i < rows; i++) {{
        double {loads};
        out[i] = {formula};
    }}
}}

void repeat(size_t times, size_t rows, double *out, const double *const *in) {{
    while (times--)
        loop(rows, out, {arguments});
}}
"""

FUNCTION = """#include <math.h>
#include <stddef.h>

double formula({parameters}) {{
    return {formula};
}}

void repeat(size_t times, size_t rows, double *out, const double *const *in, typeof(formula) *f) {{
    while (times--)
        for (size_t i = 0; i < rows; i++)
            out[i] = f({arguments});
}}
"""


def power(base: str, exponent: str, tree: ast.expr) -> str:
    """A C programmer multiplies out a whole power, and so does this builtin."""
    whole = whole_number(tree)
    return f"pow({base}, {exponent})" if whole is None else f"__builtin_powi({base}, {whole})"


def gcc(*arguments: str, source: str) -> str:
    done = subprocess.run(["gcc", *arguments], input=source, text=True, capture_output=True)
    if done.returncode:
        raise ValueError(done.stderr[done.stderr.find("error") :])
    return done.stdout


@functools.cache
def build(source: str, *flags: str) -> tuple[c.CDLL, str]:
    """The loaded code, and its assembly."""
    strict = "-Werror=implicit-function-declaration"
    assembly = gcc(*flags, strict, "-fPIC", "-fno-plt", "-S", "-o-", "-xc", "-", source=source)
    # Linked without -ffast-math, which would make the whole process flush subnormals to zero.
    with tempfile.TemporaryDirectory() as directory:
        path = str(Path(directory) / "peer.so")
        gcc("-shared", "-o", path, "-xassembler", "-", "-lm", source=assembly)
        return c.CDLL(path), assembly


def vectorised(assembly: str, workload: Workload) -> bool:
    if workload.transcendental and "_ZGV" not in assembly:
        return False
    return bool(re.search(r"pd\s.*%[yz]mm|\.2d", assembly))


def bind(library: c.CDLL, problem: Problem, *more: c.c_void_p) -> Run:
    out = c.c_void_p(problem.out.ctypes.data)
    arguments = c.c_size_t(problem.rows), out, Pointers(problem.inputs), *more

    def run(times: int) -> Array:
        library.repeat(c.c_size_t(times), *arguments)
        return problem.out

    return run


def loop_source(workload: Workload) -> str:
    columns = [f"const double *restrict column_{name}" for name in workload.columns]
    return LOOP.format(
        parameters=", ".join([*columns, *(f"double v_{name}" for name in workload.uniform)]),
        loads=", ".join(f"v_{name} = column_{name}[i]" for name in workload.columns),
        formula=infix.spell(workload.tree, FUNCTIONS, power),
        arguments=arguments(workload, "in[{}]"),
    )


def arguments(workload: Workload, column: str) -> str:
    forms = [column] * len(workload.columns) + ["*in[{}]"] * len(workload.uniform)
    return ", ".join(form.format(k) for k, form in enumerate(forms))


def rows(problem: Problem, settings: Settings) -> Iterator[Run]:
    flags = ["-O3", "-ffast-math", "-march=x86-64-v3" if settings.target else "-march=native"]
    if {"sin", "cos"} <= problem.workload.functions:
        # Or gcc merges sin and cos of one angle into a call that it cannot vectorise.
        flags.append("-fno-builtin-cos")
    widths: list[list[str]] = [[]]
    if machine.has_avx512() and not settings.target:
        widths = [["-mprefer-vector-width=256"], ["-mprefer-vector-width=512"]]
    for width in widths:
        library, assembly = build(loop_source(problem.workload), *flags, *width)
        if not vectorised(assembly, problem.workload):
            print(f"note: gcc did not vectorise {problem.workload.name}", *width)
        yield bind(library, problem)


def calling(problem: Problem, function: int | None = None) -> Run:
    """One loop calls either function through a pointer: the one given, or else gcc's."""
    workload = problem.workload
    source = FUNCTION.format(
        parameters=", ".join(f"double v_{name}" for name in workload.names),
        formula=infix.spell(workload.tree, FUNCTIONS, power),
        arguments=arguments(workload, "in[{}][i]"),
    )
    library, _ = build(source, "-O2")
    return bind(library, problem, c.cast(function or library.formula, c.c_void_p))


def scalar(problem: Problem, _settings: Settings) -> Iterator[Run]:
    yield calling(problem)
