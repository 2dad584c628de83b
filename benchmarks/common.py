"""What the benchmarks share."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

from asc_env import Generator, Instance

# Neither training, nor tuning, nor a suite uses the seeds from here on.
_FIRST_SEED = 10**11


class Figure(NamedTuple):
    measure: str
    shown: str
    target: str = ""
    met: bool | None = None

    def __str__(self) -> str:
        verdict = "" if self.met is None else f"{'met' if self.met else 'MISSED'}: {self.target}"
        return f"  {self.measure:<58} {self.shown:<34} {verdict}".rstrip()


def unseen(count: int, n_jobs: int, **settings: Any) -> list[Instance]:
    generator = Generator(n_jobs, **settings)
    return [generator.instance(_FIRST_SEED + 10_000 * n_jobs + index) for index in range(count)]


def seconds_of(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started
