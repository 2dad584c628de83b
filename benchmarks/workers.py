"""The speed-up of a study on two local workers, their start included."""

from collections.abc import Iterator
from functools import partial

import baselines
from asc_env import Study, evaluate
from asc_env.evaluation.executors import open_executor
from benchmarks.common import Figure, seconds_of, unseen


def measure() -> Iterator[Figure]:
    instances = unseen(40, 100)
    solvers = {"ga": partial(baselines.solve, method="ga", generations=1500)}
    evaluate(solvers, instances[:1])

    def run(workers: int) -> None:
        with open_executor(workers) as executor:
            evaluate(solvers, instances, study=Study(executor))

    one, two = (seconds_of(partial(run, workers)) for workers in (1, 2))
    yield Figure("40 runs of the GA", f"{one / two:.2f} × ({one:.1f} s, {two:.1f} s)")
