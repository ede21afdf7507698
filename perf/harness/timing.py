"""Race contenders: check each result, then take turns, and keep each one's best time."""

import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import geometric_mean

from harness.workload import Array, BenchError, agrees

# A sample of quick calls lasts this long: past the clock's grain, and short of a time slice.
SAMPLE_SECONDS = 0.002
# Each turn has this long for its samples, of which the first warms the caches for the rest.
TURN_SECONDS = 0.02

# Does the work a given number of times, and returns the result.
Run = Callable[[int], object]
Clock = Callable[[], float]


@dataclass(frozen=True)
class Absent:
    """Why a peer has no time."""

    reason: str


# A peer's settings, of which the fastest counts.
Entry = Sequence[Run] | Absent
Time = float | Absent


def repeating(call: Callable[[], object]) -> Run:
    def run(times: int) -> object:
        for _ in range(times - 1):
            call()
        return call()

    return run


def turn(run: Run, clock: Clock = time.process_time) -> float:
    """The best time of one call. The default clock leaves out the time that other programs take."""
    best, times, end = math.inf, 1, clock() + TURN_SECONDS
    while (start := clock()) < end:
        run(times)
        best = min(best, (clock() - start) / times)
        times = math.ceil(SAMPLE_SECONDS / best)
    return best


def checked(entries: Mapping[str, Entry], expected: Array, out: Array) -> dict[str, Entry]:
    """Without the settings that give a wrong answer. One from fjit ends the run."""

    def right(run: Run) -> bool:
        out.fill(math.nan)
        return agrees(run(1), expected)

    result = dict(entries)
    for name, entry in entries.items():
        if not isinstance(entry, Absent):
            result[name] = list(filter(right, entry)) or Absent("its result is wrong")
            if name.startswith("fjit") and isinstance(result[name], Absent):
                raise BenchError(f"the result of {name} differs from NumPy's")
    return result


def race(
    entries: Mapping[str, Entry], rounds: int, clock: Clock = time.process_time
) -> dict[str, Time]:
    best: dict[str, float] = {}
    for _ in range(rounds):
        for name, entry in entries.items():
            if not isinstance(entry, Absent):
                best[name] = min(best.get(name, math.inf), *(turn(run, clock) for run in entry))
    return {name: e if isinstance(e, Absent) else best[name] for name, e in entries.items()}


def measured(times: Mapping[str, Time]) -> dict[str, float]:
    return {name: time for name, time in times.items() if not isinstance(time, Absent)}


def mean(values: Iterable[float]) -> float | None:
    listed = list(values)
    return geometric_mean(listed) if listed else None


def speedups(results: Iterable[Mapping[str, Time]], peer: str, own: str = "fjit") -> list[float]:
    """A peer's time over fjit's, wherever the peer has one."""
    return [times[peer] / times[own] for times in map(measured, results) if peer in times]
