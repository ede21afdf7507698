"""fjit.h through ctypes, and the timing loops of driver.c."""

import ctypes as c
import functools
import weakref
from collections.abc import Sequence
from pathlib import Path

from harness.settings import Settings
from harness.timing import Run
from harness.workload import Array, BenchError, Problem

POINTER, TEXT, SIZE = c.c_void_p, c.c_char_p, c.c_size_t


class Error(c.Structure):
    _fields_ = (
        ("code", c.c_int),
        ("fault", c.c_int),
        ("row", SIZE),
        ("span", c.c_uint32 * 4),
        ("message", c.c_char * 1024),
    )


class EngineOptions(c.Structure):
    _fields_ = (
        ("size", SIZE),
        ("threads", c.c_uint32),
        ("cache_kernels", SIZE),
        ("disk_cache", TEXT),
        ("disk_cache_bytes", c.c_uint64),
    )


class Options(c.Structure):
    _fields_ = (
        ("size", SIZE),
        ("library", POINTER),
        ("target", TEXT),
        ("entry", c.c_int),
        ("fast", c.c_bool),
        ("quick", c.c_bool),
        ("recursion_limit", c.c_uint32),
    )


class Statistics(c.Structure):
    _fields_ = (
        ("size", SIZE),
        *((name, c.c_uint64) for name in ("hits", "misses", "evictions", "cached_kernels")),
        *((name, c.c_uint64) for name in ("compilations", "disk_hits", "code_bytes")),
        ("compile_seconds", c.c_double),
    )


class OpenArray(c.Structure):
    _fields_ = (("data", POINTER), ("capacity", c.c_int64), ("extents", c.c_int64 * 8))


PROTOTYPES = {
    "fjit_engine_new": (POINTER, [POINTER, POINTER]),
    "fjit_engine_release": (None, [POINTER]),
    "fjit_engine_statistics": (None, [POINTER, POINTER]),
    "fjit_compile": (POINTER, [POINTER, TEXT, TEXT, TEXT, POINTER, POINTER]),
    "fjit_kernel_release": (None, [POINTER]),
    "fjit_function": (POINTER, [POINTER, POINTER]),
    "repeat_run": (c.c_int, [POINTER, SIZE, POINTER, POINTER, SIZE, POINTER]),
    "repeat_compile": (None, [POINTER, TEXT, TEXT, TEXT, POINTER, SIZE]),
    "stream_copy": (None, [POINTER, POINTER, SIZE]),
}


@functools.cache
def driver(build: Path) -> c.CDLL:
    """The driver, through which libfjit's functions are found too."""
    path = build / "libbench_driver.so"
    if not path.exists():
        raise BenchError(f"{path} is missing; build with -DFJIT_BUILD_PERF=ON, as ./dev bench does")
    library = c.CDLL(str(path))
    for name, (result, arguments) in PROTOTYPES.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    return library


class Pointers:
    """Arrays as a C array of pointers: to their elements, or to descriptors if `is_open`."""

    def __init__(self, arrays: Sequence[Array], is_open: bool = False) -> None:
        self.arrays = arrays
        self.descriptors = [OpenArray(a.ctypes.data, a.size, a.shape) for a in arrays]
        addresses = [
            c.addressof(descriptor) if is_open and array.ndim else array.ctypes.data
            for array, descriptor in zip(arrays, self.descriptors, strict=True)
        ]
        self._as_parameter_ = (POINTER * len(addresses))(*addresses)


def fail(error: Error) -> BenchError:
    return BenchError(f"fjit: {error.message.decode()}")


class Kernel:
    def __init__(self, library: c.CDLL, handle: int) -> None:
        self.library, self.handle = library, handle
        weakref.finalize(self, library.fjit_kernel_release, handle)

    def function(self) -> int:
        error = Error()
        address: int | None = self.library.fjit_function(self.handle, c.byref(error))
        if not address:
            raise fail(error)
        return address

    def bind(self, inputs: Sequence[Array], out: Array, is_open: bool = False) -> Run:
        """A run over columns; or, if `is_open`, over one row of arrays with open extents."""
        sources, results, error = Pointers(inputs, is_open), Pointers([out], is_open), Error()
        rows = 1 if is_open else len(out)

        def run(times: int) -> Array:
            if self.library.repeat_run(self.handle, rows, sources, results, times, c.byref(error)):
                raise fail(error)
            return out

        return run


class Engine:
    def __init__(
        self, settings: Settings, threads: int = 1, disk_cache: str = "", quick: bool = False
    ) -> None:
        self.library = driver(settings.build)
        target = settings.target.encode() if settings.target else None
        self.options = Options(c.sizeof(Options), target=target, quick=quick)
        options = EngineOptions(c.sizeof(EngineOptions), threads, 0, disk_cache.encode() or None)
        error = Error()
        self.handle = self.library.fjit_engine_new(c.byref(options), c.byref(error))
        if not self.handle:
            raise fail(error)
        weakref.finalize(self, self.library.fjit_engine_release, self.handle)

    def request(self, formula: str, signature: str, dialect: str) -> tuple[object, ...]:
        texts = dialect.encode(), formula.encode(), signature.encode()
        return self.handle, *texts, c.byref(self.options)

    def compile(self, formula: str, signature: str, dialect: str = "stella") -> Kernel:
        error = Error()
        request = self.request(formula, signature, dialect)
        handle = self.library.fjit_compile(*request, c.byref(error))
        if not handle:
            raise fail(error)
        return Kernel(self.library, handle)

    def recompiling(self, formula: str, signature: str) -> Run:
        request = self.request(formula, signature, "stella")
        return lambda times: self.library.repeat_compile(*request, times)

    def rows(self, problem: Problem) -> Run:
        kernel = self.compile(problem.workload.stella, problem.workload.signature)
        return kernel.bind(problem.inputs, problem.out)

    def statistics(self) -> Statistics:
        statistics = Statistics(c.sizeof(Statistics))
        self.library.fjit_engine_statistics(self.handle, c.byref(statistics))
        return statistics
