"""Running a plan many times with uncertain handling."""

from collections.abc import Iterator
from functools import partial

import asc_env
import baselines
from benchmarks.common import Figure, seconds_of, unseen
from benchmarks.suites import TERMINAL

_RUNS, _NOISE = 200, 0.3


def measure() -> Iterator[Figure]:
    for title, n_jobs, settings in (
        ("200 jobs", 200, {}),
        ("200 jobs of a terminal", 200, TERMINAL),
        ("1,000 jobs", 1000, {}),
    ):
        [instance] = unseen(1, n_jobs, **settings)
        plan = baselines.solve(instance, effort=100)
        simulate = partial(asc_env.simulate, plan, _NOISE, runs=_RUNS)
        simulation = simulate()  # which also compiles
        seconds = seconds_of(simulate)
        check = seconds_of(partial(asc_env.check, simulation.schedule()))
        shown = f"{seconds:.3f} s, or {seconds / check:.1f} checks of a run"
        yield Figure(
            f"{_RUNS} runs of {title}", shown, "< 2 s", seconds < 2 if n_jobs == 200 else None
        )
        planned, mean, _, p95, _ = simulation.value
        shown = f"{100 * (mean / planned - 1):.1f} %, {100 * (p95 / planned - 1):.1f} %"
        yield Figure(f"  mean and 95th percentile above the plan, noise {_NOISE}", shown)
