"""The makespan on cranes that accelerate: 1.9 s a bay, 13.3 s to top speed, 5 bays apart."""

from collections.abc import Iterator
from dataclasses import replace

import baselines
from benchmarks.common import Figure, certified_gap, unseen
from benchmarks.suites import CRANES


def measure() -> Iterator[Figure]:
    for n_jobs in (20, 50, 100, 200):
        instances = unseen(15, n_jobs, block=CRANES)
        results = [baselines.solve(instance, time_limit=5) for instance in instances]
        yield certified_gap(f"fixed relay, {n_jobs} jobs, 5 s", results, 0.3)
    for n_jobs in (20, 100):
        instances = unseen(3, n_jobs, block=replace(CRANES, relay="flexible"))
        results = [baselines.solve(instance, time_limit=5) for instance in instances]
        yield certified_gap(f"flexible relay, {n_jobs} jobs, 5 s", results, 0.3)
