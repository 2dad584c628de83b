"""Flexible relay: the mean saving on the best fixed bay's optimum, on unseen instances."""

from collections.abc import Iterator, Sequence

import agents
import baselines
from asc_env import Block, Instance
from asc_env.evaluation.statistics import Estimate, estimate
from benchmarks.common import Figure, unseen

_SEARCHED = 20  # the search takes 5 s for each, so it gets only the first of the instances


def measure() -> Iterator[Figure]:
    for n_jobs, count in ((20, 200), (50, 100), (100, 30)):
        yield from _measure_size(unseen(count, n_jobs, block=Block(relay="flexible")))


def _measure_size(instances: Sequence[Instance]) -> Iterator[Figure]:
    n_jobs = len(instances[0].jobs)
    fixed = [min(baselines.sweep(i.with_block(relay="fixed")).bounds.values()) for i in instances]

    def saving(values: Sequence[float]) -> Estimate:
        return estimate(
            [100 * (1 - value / best) for value, best in zip(values, fixed, strict=False)]
        )

    agent = saving([agents.load("relay").solve(instance).value for instance in instances])
    yield Figure(
        f"{n_jobs} jobs, {len(instances)} instances: agent", f"{agent} %", "≥ 5%", agent.mean >= 5
    )
    ga = saving([baselines.solve(instance, "ga").value for instance in instances])
    yield Figure(
        "  ga", f"{ga} %", "the agent is ahead", agent.mean > ga.mean if n_jobs >= 50 else None
    )
    bound = saving([baselines.solve(instance, effort=8).lower_bound for instance in instances])
    yield Figure("  the most that any schedule can save, by the bound", f"{bound} %")
    if n_jobs <= 50:
        results = [baselines.solve(instance, time_limit=5) for instance in instances[:_SEARCHED]]
        search = saving([result.value for result in results])
        yield Figure(f"  search in 5 s, on {_SEARCHED}", f"{search} %", "≥ 10%", search.mean >= 10)
        yield Figure("  the bound on those", f"{saving([r.lower_bound for r in results])} %")
