"""Real moves: own handling times, precedence, and a handshake bay that fills up."""

import random
from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

import agents
import baselines
from asc_env import Block, Instance, Job
from asc_env.evaluation.statistics import estimate
from asc_env.model.block import RELAYS
from benchmarks.common import Figure, certified_gap, proofs, unseen
from benchmarks.suites import TERMINAL

_EACH = 5  # small lists for each size, relay mode and objective


def measure() -> Iterator[Figure]:
    results = [baselines.solve(instance, time_limit=2) for instance in _small_mixes()]
    yield proofs("2 to 7 jobs with any mix of the rules, 2 s", results, 0.95)
    yield from _terminal()
    yield from _capacities()


def _small_mixes() -> Iterator[Instance]:
    rng = random.Random(0)
    for n_jobs in range(2, 8):
        for relay in RELAYS:
            for objective in ("makespan", "flow_time", "tardiness"):
                for index in range(_EACH):
                    capacity = rng.choice([None, 1, 2]) if relay == "fixed" else None
                    listed = unseen(
                        index + 1,
                        n_jobs,
                        block=Block(relay=relay, handshake_capacity=capacity),
                        objective=objective,
                        interarrival=rng.choice([None, 20]),
                        allowance=(40, 120),
                        buried=rng.choice([0, 0.5]),
                        tier_seconds=rng.choice([0, 2.5]),
                    )[index]
                    yield replace(listed, jobs=[_perhaps_staying(job, rng) for job in listed.jobs])


def _perhaps_staying(job: Job, rng: random.Random) -> Job:
    bay = min(max(job.origin, job.destination), Block().bays)
    return replace(job, origin=bay, destination=bay) if rng.random() < 0.15 else job


def _terminal() -> Iterator[Figure]:
    instances = unseen(20, 50, **TERMINAL)
    results = [baselines.solve(instance, time_limit=5) for instance in instances]
    yield certified_gap("a terminal's cranes, 50 jobs, 5 s", results, 3)
    search, agent = (
        fmean(r.value for r in results),
        fmean(agents.load().solve(i).value for i in instances),
    )
    yield Figure("  the search and the agent", f"{search:.0f} s, {agent:.0f} s")
    for method in ("nearest", "ga"):
        mean = fmean(baselines.solve(instance, method).value for instance in instances)
        yield Figure(f"  {method}", f"{mean:.0f} s", "the agent is ahead", agent < mean)


def _capacities() -> Iterator[Figure]:
    instances = unseen(10, 50)
    free = [baselines.solve(instance, time_limit=2).value for instance in instances]
    for capacity in (1, 2, 4):
        limited = [i.with_block(handshake_capacity=capacity) for i in instances]
        results = [baselines.solve(instance, time_limit=2) for instance in limited]
        cost = estimate([100 * (r.value / best - 1) for r, best in zip(results, free, strict=True)])
        proven = sum(result.status == "optimal" for result in results)
        shown = f"{cost} %, {proven} of {len(results)} proven"
        yield Figure(f"what a capacity of {capacity} adds to the makespan of 50 jobs", shown)
