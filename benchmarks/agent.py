"""The shipped agent's mean gap to the optimum (or the search's bound), on unseen instances.

Then its beam search, its speed on long lists, and that of snapshots.
"""

import copy
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from statistics import median
from typing import Any

import gymnasium

import agents
import baselines
from asc_env import Block, Instance, Result
from asc_env.evaluation.statistics import Estimate, estimate
from asc_env.variants import ENV_IDS
from benchmarks import released
from benchmarks.common import Figure, seconds_of, unseen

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
# The agent, the settings of `generate`, and the number of jobs.
_LONG_LISTS = {
    "plain": ("fixed", "", 10_000),
    "releases, due times": ("fixed", "interarrival=15, allowance=(60, 600)", 10_000),
    "flexible relay": ("relay", "block=asc_env.Block(relay='flexible')", 4_000),
}
_TIME_WINDOWS = {"objective": "tardiness", "interarrival": 20, "allowance": (60, 600)}
_SOLVE = """
import time, agents, asc_env
agent = agents.load("{name}")
agent.solve(asc_env.generate(300, 0, {settings}))
for n_jobs in {sizes}:
    instance = asc_env.generate(n_jobs, 10**11 + n_jobs, {settings})
    started = time.perf_counter()
    result = agent.solve(instance)
    print(time.perf_counter() - started, 100 * (result.value / result.lower_bound - 1))
"""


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
        yield Figure("  ga", f"{ga} %", "the agent is ahead", greedy.mean < ga.mean)
    for name, settings in _OTHER_BLOCKS.items():
        greedy = gap(agent.solve, unseen(40, 50, **settings))
        yield Figure(f"50 jobs, {name}", f"{greedy} %", "≤ 2%", greedy.mean <= 2)
    yield from beam()
    yield from long_lists()
    yield from snapshots()


def beam() -> Iterator[Figure]:
    solvers = partial(agents.load().solve, beam=32), partial(baselines.solve, method="ga")
    for n_jobs in (10, 20):
        instances = unseen(_SIZES[n_jobs][0], n_jobs)
        found = gap(solvers[0], instances)
        yield Figure(f"{n_jobs} jobs, beam of 32", f"{found} %", "≤ 0.1%", found.mean <= 0.1)
        own, ga = (sum(solve(each).seconds for each in instances[:50]) for solve in solvers)
        yield Figure("  its time", f"{own / ga:.2f} times the GA's", "< 1", own < ga)


def long_lists() -> Iterator[Figure]:
    run = partial(released.run, OPENBLAS_NUM_THREADS="1")
    for title, (name, settings, n_jobs) in _LONG_LISTS.items():
        code = partial(_SOLVE.format, name=name, settings=settings)
        before, old_gap = run(code(sizes=[n_jobs]), released=True)
        fifth, _, now, new_gap = run(code(sizes=[n_jobs // 5, n_jobs]), released=False)
        met = before >= 10 * now if n_jobs == 10_000 else None
        shown = f"{now:.1f} s, {before / now:.0f} times faster"
        yield Figure(f"{n_jobs:,} jobs, {title}, against 0.1.0", shown, "≥ 10 times", met)
        shown = f"{now / fifth:.1f} times the time"
        yield Figure("  against a fifth of the jobs", shown, "≤ 8 times", now <= 8 * fifth)
        yield Figure("  above the quick bound", f"{new_gap:.2f} %, and {old_gap:.2f} % in 0.1.0")
    fifth, now = (  # 0.1.0 had no such agent
        agents.load("tardiness").solve(*unseen(1, n_jobs, **_TIME_WINDOWS)).seconds
        for n_jobs in (2_000, 10_000)
    )
    shown = f"{now:.1f} s, {now / fifth:.1f} times a fifth's"
    yield Figure("10,000 jobs, the agent for tardiness", shown, "≤ 8 times", now <= 8 * fifth)


def snapshots() -> Iterator[Figure]:
    for env_id in ENV_IDS.values():
        env: Any = gymnasium.make(env_id).unwrapped
        env.reset(seed=0)
        deep = _usual_seconds(partial(copy.deepcopy, env))  # before a snapshot adds to it
        taking = deep / _usual_seconds(env.snapshot)
        restoring = deep / _usual_seconds(partial(env.restore, env.snapshot()))
        yield Figure(
            f"{env_id}: snapshot, repeated restore, to deepcopy",
            f"{taking:.0f} and {restoring:.0f} times quicker",
            "≥ 20 times",
            min(taking, restoring) >= 20,
        )


def _usual_seconds(action: Callable[[], object]) -> float:
    return median(seconds_of(action) for _ in range(300))
