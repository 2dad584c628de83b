"""Run times and time limits. Neither counts the compiling or the loading of kernels."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

# Reading a schedule from the kernel and checking it, with a margin.
_FINISHING_SECONDS_PER_JOB = 30e-6


class _Uncounted(threading.local):
    seconds = 0.0


_uncounted = _Uncounted()


def clock() -> float:
    """Seconds from some fixed moment, without those that this thread spent `off_the_clock`."""
    return time.perf_counter() - _uncounted.seconds


@contextmanager
def off_the_clock() -> Iterator[None]:
    """For work that a process does only once, and that says nothing about a method."""
    started = clock()
    try:
        yield
    finally:
        _uncounted.seconds += clock() - started


class Deadline:
    """Kernels run in short slices, so that Python can look at this between them."""

    def __init__(self, time_limit: float | None, n_jobs: int = 0) -> None:
        self.limited = time_limit is not None
        self._end = math.inf
        if time_limit is not None:
            self._end = clock() + time_limit - n_jobs * _FINISHING_SECONDS_PER_JOB

    @property
    def left(self) -> float:
        return max(0, self._end - clock())

    @property
    def passed(self) -> bool:
        return self.left == 0
