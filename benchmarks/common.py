"""What the benchmarks share."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import fmean, median
from typing import Any, NamedTuple

from asc_env import Generator, Instance, Result
from asc_env.evaluation.report import Evaluation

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


def proofs(title: str, results: Sequence[Result], share: float | None = None) -> Figure:
    proven, seconds = sum(r.status == "optimal" for r in results), [r.seconds for r in results]
    shown = f"{proven} of {len(results)}, median {1000 * median(seconds):.1f} ms"
    met = None if share is None else proven >= share * len(results)
    return Figure(f"proofs: {title}", shown, f"≥ {share or 0:.0%}", met)


def certified_gap(title: str, results: Sequence[Result], percent: float | None = None) -> Figure:
    """The mean of how far each value is above its own bound."""
    gap = fmean(100 * (r.value / r.lower_bound - 1) if r.value else 0 for r in results)
    shown = f"{gap:.2f} %, {sum(r.status == 'optimal' for r in results)} of {len(results)} proven"
    met = None if percent is None else gap <= percent
    return Figure(f"certified gap: {title}", shown, f"≤ {percent}%", met)


def saving(evaluation: Evaluation, method: str, rival: str) -> tuple[float, str]:
    """In percent of the rival's mean, shift by shift."""
    [lead] = evaluation.compare(rival, method).values()
    [scale] = (100 / row.value for row in evaluation.summary() if row.method == rival)
    return scale * lead.mean, f"{scale * lead.mean:.1f} ± {scale * lead.margin:.1f} %"


def peak_megabytes() -> float:
    """Of this process alone, on Linux. `getrusage` would count its parent's peak too."""
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1e3
