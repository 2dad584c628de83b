"""The shipped agent's mean gap to the optimum (or the search's bound), on unseen instances."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial

import agents
import baselines
from asc_env import Block, Instance, Result
from asc_env.evaluation.statistics import Estimate, estimate
from benchmarks.common import Figure, unseen

# Jobs: how many instances, and the target in percent.
_SIZES = {
    10: (500, 1),
    20: (300, 0.5),
    50: (100, 0.25),
    100: (50, 0.25),
    200: (30, 0.25),
    1000: (10, 0.25),
}
_OTHER_BLOCKS = {
    "20 bays": {"block": Block(bays=20)},
    "60 bays": {"block": Block(bays=60)},
    "handshake bay 10": {"block": Block(handshake_bay=10)},
    "handshake bay 28": {"block": Block(handshake_bay=28)},
    "safety distance 3": {"block": Block(safety_bays=3)},
    "20 bays, safety distance 3": {"block": Block(bays=20, safety_bays=3)},
    "handling 30 s": {"block": Block(handling_seconds=30)},
    "seaside peak, 4 to 1": {"mix": (4, 4, 1, 1)},
}


def gap(solve: Callable[[Instance], Result], instances: Sequence[Instance]) -> Estimate:
    return estimate([100 * (solve(i).value / _optimum(i) - 1) for i in instances])


@cache
def _optimum(instance: Instance) -> float:
    return baselines.solve(instance, effort=2000).lower_bound


def measure() -> Iterator[Figure]:
    agent = agents.load()
    for n_jobs, (count, target) in _SIZES.items():
        instances = unseen(count, n_jobs)
        greedy = gap(agent.solve, instances)
        yield Figure(
            f"{n_jobs} jobs, {count} instances",
            f"{greedy} %",
            f"≤ {target}%",
            greedy.mean <= target,
        )
        if n_jobs <= 200:
            yield Figure("  best of 32", f"{gap(partial(agent.solve, samples=32), instances)} %")
        yield Figure("  guided", f"{gap(partial(baselines.solve, method='guided'), instances)} %")
        ga = gap(partial(baselines.solve, method="ga"), instances)
        yield Figure(
            "  ga", f"{ga} %", "the agent is ahead", greedy.mean < ga.mean if n_jobs >= 20 else None
        )
    for name, settings in _OTHER_BLOCKS.items():
        greedy = gap(agent.solve, unseen(40, 50, **settings))
        yield Figure(f"50 jobs, {name}", f"{greedy} %", "≤ 2%", greedy.mean <= 2)
