"""The search, with the fixed bay and the makespan, on unseen instances."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from statistics import median

import baselines
from asc_env import Block
from benchmarks import cp_sat
from benchmarks.common import Figure, proofs, seconds_of, unseen

_CP_SAT_SECONDS = 10
_LARGEST = """
import asc_env, baselines
from benchmarks.common import peak_megabytes
result = baselines.solve(asc_env.generate(10_000, 0), time_limit=10)
print(result.value / result.lower_bound - 1, peak_megabytes())
"""


def measure() -> Iterator[Figure]:
    for n_jobs in (5, 10, 20, 50, 100, 200):
        results = [baselines.solve(instance, time_limit=5) for instance in unseen(200, n_jobs)]
        yield proofs(f"{n_jobs} jobs, 5 s", results, 0.95)

    results = [baselines.solve(instance, time_limit=10) for instance in unseen(10, 1000)]
    worst = max(result.value / result.lower_bound - 1 for result in results)
    shown = f"{worst:.3%}; {sum(r.status == 'optimal' for r in results)} of 10 proven"
    yield Figure("the worst gap in 10 s at 1,000 jobs", shown, "≤ 0.1%", worst <= 0.001)

    gap, megabytes = map(float, subprocess.check_output([sys.executable, "-c", _LARGEST]).split())
    shown = f"{megabytes:.0f} MB, gap {gap:.3%}"
    yield Figure("peak memory in 10 s at 10,000 jobs", shown, "< 1 GB", megabytes < 1000)

    instances = unseen(11, 20)
    ours = median(baselines.solve(instance).seconds for instance in instances)
    # A time-out counts as a proof at the limit, which favours CP-SAT.
    theirs = median(cp_sat.solve(instance, _CP_SAT_SECONDS)[2] for instance in instances)
    shown = f"{theirs / ours:,.0f} × ({1000 * ours:.1f} ms, {theirs:.1f} s)"
    name = "median proof at 20 jobs against two-thread CP-SAT"
    yield Figure(name, shown, "≥ 100 ×", theirs >= 100 * ours)
    yield _overrun()


def _overrun() -> Figure:
    flexible = {"block": Block(relay="flexible")}
    problems = [{}, flexible, {"objective": "flow_time", "interarrival": 20}]
    for problem in problems:  # compiling is not counted in a limit
        for n_jobs in (50, 1_000):
            baselines.solve(unseen(1, n_jobs, **problem)[0], effort=300)
    worst = -1.0
    for n_jobs in (50, 1_000, 10_000):
        for instance in [unseen(1, n_jobs, **problem)[0] for problem in problems]:
            for limit in (0.3, 2):
                taken = seconds_of(partial(baselines.solve, instance, time_limit=limit))
                worst = max(worst, (taken - limit) / max(0.1, limit / 10))
    return Figure(
        "the worst overrun, as a share of 10% or 0.1 s", f"{worst:.0%}", "≤ 100%", worst <= 1
    )
