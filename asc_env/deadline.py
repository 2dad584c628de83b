"""Time limits. Kernels run in short slices, so that Python can stop between them."""

import math
import time

# Reading a schedule from the kernel and checking it, with a margin.
_FINISHING_SECONDS_PER_JOB = 30e-6


class Deadline:
    def __init__(self, time_limit: float | None, n_jobs: int = 0) -> None:
        self.limited = time_limit is not None
        self._started = time.perf_counter()
        self._seconds = math.inf
        if time_limit is not None:
            self._seconds = max(0, time_limit - n_jobs * _FINISHING_SECONDS_PER_JOB)

    @property
    def left(self) -> float:
        return max(0, self._started + self._seconds - time.perf_counter())

    @property
    def passed(self) -> bool:
        return self.left == 0
