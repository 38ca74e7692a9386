"""The time of a run, less what is not its own work: compiling, and writing the log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Windows adds to a process's CPU time once in a tick of 1/64 s, although it declares a finer resolution.
_TICK = 1 / 64 if sys.platform == "win32" else None
NAME = "elapsed time, at most the process's CPU time plus a tick" if _TICK else "the process's CPU time"
on_exclusion: Callable[[bool], None] | None = None  # hears when the clock stops, and when it goes on


class _Excluded:
    wall = cpu = 0.0
    depth = 0


@contextmanager
def excluded() -> Iterator[None]:
    wall, cpu = _readings()
    _Excluded.depth += 1
    try:
        if _Excluded.depth == 1 and on_exclusion:
            on_exclusion(True)
        yield
    finally:
        _Excluded.depth -= 1
        if not _Excluded.depth and on_exclusion:
            on_exclusion(False)
        _Excluded.wall, _Excluded.cpu = time.perf_counter() - wall, time.process_time() - cpu


def _readings() -> tuple[float, float]:
    return time.perf_counter() - _Excluded.wall, time.process_time() - _Excluded.cpu


class Stopwatch:
    def __init__(self) -> None:
        self.wall_at_start, self.cpu_at_start = _readings()

    def elapsed(self) -> float:
        return time.perf_counter() - _Excluded.wall - self.wall_at_start

    def cpu_seconds(self) -> float:
        """With a coarse CPU clock, the elapsed time of one thread is the better measure, unless the thread waited."""
        cpu = _readings()[1] - self.cpu_at_start
        return min(self.elapsed(), max(cpu, 0.0) + _TICK) if _TICK else cpu
