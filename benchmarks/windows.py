"""Time windows: releases 20 s apart on average, on the paper's block and unseen instances."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from statistics import fmean
from typing import Any

import baselines
from agents.agent import shipped_for
from asc_env import Block, InputError, Instance, Result
from benchmarks.common import Figure, certified_gap, proofs, unseen

_FLOW_TIME: dict[str, Any] = {"objective": "flow_time", "interarrival": 20}
_TARDINESS: dict[str, Any] = {"objective": "tardiness", "interarrival": 20, "allowance": (30, 90)}
_FLEXIBLE: dict[str, Any] = {"block": Block(relay="flexible")}
_RULES = ("fifo", "nearest", "guided", "edd", "atc")
# The size and the settings of each problem on which the search meets every rule and agent.
_LARGE = {
    "flow time": (1000, _FLOW_TIME),
    "tardiness": (1000, _TARDINESS),
    "makespan with releases": (1000, {"interarrival": 20}),
    "flexible relay, 200 jobs": (200, _FLEXIBLE),
    "flexible relay": (1000, _FLEXIBLE),
    "flexible relay, flow time": (1000, _FLEXIBLE | _FLOW_TIME),
}


def measure() -> Iterator[Figure]:
    yield proofs("flow time, 20 jobs, 2 s", _search(unseen(100, 20, **_FLOW_TIME), 2), 0.95)
    yield proofs("tardiness, 20 jobs, 5 s", _search(unseen(100, 20, **_TARDINESS), 5), 0.9)
    results = _search(unseen(20, 50, interarrival=20), 5)
    yield certified_gap("makespan, 50 jobs, 5 s", results, 1)
    yield from _at_60_jobs("flow time", _FLOW_TIME, most_gap=12, most_behind=8)
    yield from _at_60_jobs("tardiness", _TARDINESS)
    for title, (n_jobs, settings) in _LARGE.items():
        yield from _against_all(title, unseen(2, n_jobs, **settings))


def _search(instances: Sequence[Instance], seconds: float) -> list[Result]:
    return [baselines.solve(instance, time_limit=seconds) for instance in instances]


def _mean(solve: Callable[[Instance], Result], instances: Sequence[Instance]) -> float:
    return fmean(solve(instance).value for instance in instances)


def _rivals(instances: Sequence[Instance]) -> dict[str, float]:
    """The mean value of each rule, and of each shipped agent that plays this problem."""
    means = {rule: _mean(partial(baselines.solve, method=rule), instances) for rule in _RULES}
    for name, online in (("agent", False), ("online agent", True)):
        agent = shipped_for(instances[0], online=online)
        try:
            agent.require_supported(instances[0])
        except InputError:
            continue
        means[name] = _mean(agent.solve, instances)
    return means


def _at_60_jobs(
    title: str,
    settings: dict[str, Any],
    most_gap: float | None = None,
    most_behind: float | None = None,
) -> Iterator[Figure]:
    instances = unseen(20, 60, **settings)
    results, means = _search(instances, 5), _rivals(instances)
    yield certified_gap(f"{title}, 60 jobs, 5 s", results, most_gap)
    search, agent = fmean(result.value for result in results), means.pop("agent")
    means["ga"] = _mean(partial(baselines.solve, method="ga"), instances)
    means["fair ga"] = _mean(
        partial(baselines.solve, method="ga", first_population="release"), instances
    )
    behind = 100 * (agent / search - 1)
    shown = f"{agent:.1f} s, {behind:.1f}% above {search:.1f} s"
    met = None if most_behind is None else behind <= most_behind
    yield Figure("  the greedy agent against the search", shown, f"≤ {most_behind}%", met)
    for name, mean in means.items():
        yield Figure(f"  {name}", f"{mean:.1f} s", "the agent is ahead", agent < mean)


def _against_all(title: str, instances: Sequence[Instance]) -> Iterator[Figure]:
    search, means = fmean(r.value for r in _search(instances, 10)), _rivals(instances)
    best = min(means, key=means.__getitem__)
    shown = f"{search:.1f} s; {best} {means[best]:.1f} s"
    yield Figure(f"{title}, 10 s, and the best rival", shown, "no worse", search <= means[best])
    if online := means.get("online agent"):
        shown = f"{1 - search / online:.1%} below {online:.1f} s"
        yield Figure("  against the online agent", shown, "≥ 14%", search <= 0.86 * online)
