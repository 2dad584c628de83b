"""The cross-product of problems. A case's number decides everything about it."""

import dataclasses
import math
import random
from typing import NamedTuple

import numpy as np

from asc_env import Block, Instance, Outage, Schedule, generate
from asc_env.model.block import CRANES
from asc_env.model.timing import Timing

SHAPES = {
    "paper": {},
    "short": {"bays": 9},
    "long": {"bays": 120, "handshake_bay": 35},
    "slow": {"seconds_per_bay": 1.9, "handling_seconds": 30.5},
    "instant": {"bays": 20, "seconds_per_bay": 0.125, "handling_seconds": 0},
    "edge": {"bays": 15, "handshake_bay": None},  # as near to the seaside as it may be
}
# The first level of each is the lack of that rule.
REAL_RULES = {
    "acceleration": [0, 0.7, 13.3],
    "collect": ["none", "soon", "wild"],
    "buffers": [(0, 0), (1, 1), (3, 0)],
    "weights": ["none", "by side", "wild"],
    "outages": ["none", "one", "both at once", "many"],
}
# So many cases have none of those rules, since any one turns some of the search's shortcuts off.
PLAIN_SHARE = 0.3
# A new option of the problem is a new row here, and a line in `instance_of`.
FACTORS = {
    "size": [1, 2, 3, 5, 8, 12, 20, 30, 50, 100, 300],
    "objective": ["makespan", "flow_time", "tardiness", "vehicle_wait"],
    "relay": ["fixed", "flexible", "none"],
    "releases": ["none", "spread", "equal", "one far out", "gaps"],
    "dues": ["none", "all", "some"],
    "shape": list(SHAPES),
    "safety": [1, 2, 5],
    "starts": ["ends", "seaside", "landside", "middle"],
    "jobs": ["paper", "stack moves", "one way"],
    "handling": ["usual", "by tier", "wild"],
    "after": ["none", "buried", "web"],
    "capacity": [None, 1, 3],  # only the fixed bay has one
    **REAL_RULES,
}
# A clock changes no plan, so it is no factor. The last is just before the clocks go back.
CLOCKS = [None, None, "23:58:00", "2026-12-31T23:58:00", "2026-10-25T02:58:00+02:00[Europe/Berlin]"]
COUNT = math.prod(map(len, FACTORS.values()))


class Case(NamedTuple):
    number: int
    levels: dict
    instance: Instance

    def __str__(self):
        return ", ".join(f"{name} {level}" for name, level in self.levels.items())


def case_numbered(number):
    """The numbers go through the combinations in a well mixed order."""
    stride = next(n for n in range(int(0.618 * COUNT), COUNT) if math.gcd(n, COUNT) == 1)
    place, levels, shift = number * stride % COUNT, {}, 0
    for name, choices in reversed(FACTORS.items()):
        place, digit = divmod(place, len(choices))
        shift += digit  # or else two factors with equally many levels would move in step
        levels = {name: choices[shift % len(choices)]} | levels
    if random.Random(number).random() < PLAIN_SHARE:
        levels |= {name: choices[0] for name, choices in REAL_RULES.items()}
    return Case(number, levels, instance_of(levels, number))


def block_of(levels):
    shape, safety = SHAPES[levels["shape"]], levels["safety"]
    block = Block(**shape, safety_bays=safety, relay=levels["relay"])
    middle, end = block.land_end // 2, block.land_end
    starts = {
        "ends": (0, end),
        "seaside": (0, safety),
        "landside": (end - safety, end),
        "middle": (middle - safety // 2, middle - safety // 2 + safety),
    }
    handshake = safety if levels["shape"] == "edge" else block.handshake_bay
    return dataclasses.replace(
        block,
        handshake_bay=handshake,
        start_bays=starts[levels["starts"]],
        handshake_capacity=levels["capacity"] if block.relay == "fixed" else None,
        acceleration_seconds=levels["acceleration"],
        buffer_places=levels["buffers"],
    )


def instance_of(levels, seed):
    block, rng = block_of(levels), np.random.default_rng(seed)
    unit = block.typical_subtask_ticks / 1000
    spread = levels["releases"] in ("spread", "gaps")
    jobs = generate(
        levels["size"],
        seed,
        block=block,
        mix=(1, 0, 0, 1) if levels["jobs"] == "one way" else (1, 1, 1, 1),
        stack_moves=0.5 * (levels["jobs"] == "stack moves"),
        interarrival=unit * rng.uniform(0.3, 1.2) if spread else None,
        buried=0.4 * (levels["after"] == "buried"),
        weights=(5, 2) if levels["weights"] == "by side" else (1, 1),
        **(
            {"tier_seconds": 2.5, "vehicle_seconds": (4, 20)}
            if levels["handling"] == "by tier"
            else {}
        ),
    ).jobs
    jobs = [with_real_moves(job, index, levels, rng) for index, job in enumerate(jobs)]
    if levels["releases"] == "gaps":
        jobs = with_gaps(jobs, seed)
    jobs = [jobs[index] for index in rng.permutation(len(jobs))]  # lists are not sorted by release
    if levels["releases"] == "equal":
        jobs = [dataclasses.replace(job, release=100.25) for job in jobs]
    if levels["releases"] == "one far out":
        jobs[0] = dataclasses.replace(jobs[0], release=86_400)
    share_due = {"none": 0, "all": 1, "some": 0.4}[levels["dues"]]
    for index in np.flatnonzero(rng.random(len(jobs)) < share_due):
        due = round(jobs[index].release + unit * rng.uniform(0, 5), 1)
        jobs[index] = dataclasses.replace(jobs[index], due=due)
    jobs = [with_vehicle(job, block, levels, rng) for job in jobs]
    if start := CLOCKS[seed % len(CLOCKS)]:
        jobs[0] = dataclasses.replace(jobs[0], notes={"ship": "=星"})
    outages = outages_of(jobs, block, levels["outages"], rng)
    return Instance(jobs, block, levels["objective"], f"case-{seed}", start, outages)


def with_vehicle(job, block, levels, rng):
    if levels["weights"] == "wild":
        job = dataclasses.replace(job, weight=int(rng.choice([1, 1, 2, 37, 1000])))
    if levels["collect"] == "none" or job.destination not in (0, block.land_end):
        return job
    unit = block.typical_subtask_ticks / 1000
    soon = round(job.release + unit * rng.uniform(0, 6), 3)
    # Before the release, at it, together with other vehicles, and long after all else is done.
    wild = [None, job.release // 2, job.release, round(5 * unit), soon, job.release // 1 + 40_000]
    collect = soon if levels["collect"] == "soon" else wild[rng.integers(len(wild))]
    return dataclasses.replace(job, collect=collect)


def outages_of(jobs, block, level, rng):
    """They begin while there is work. Of many, some touch, or leave no time for a subtask."""
    unit, timing, outages = block.typical_subtask_ticks, Timing(block), []
    busy = round(1000 * rng.choice([job.release for job in jobs]) + unit * rng.uniform(0, 2))
    cranes = {"none": (), "one": [CRANES[rng.integers(2)]]}.get(level, CRANES)
    for crane in cranes:
        way = timing.travel(block.start_bays[CRANES.index(crane)], block.io_point(crane))
        start = max(way, busy)
        for _ in range(rng.integers(2, 7) if level == "many" else 1):
            end = start + int(rng.choice([1, unit // 2, 3 * unit, 1_800_000]))
            outages.append(Outage(crane, start / 1000, end / 1000))
            start = end + int(rng.choice([0, unit // 2, 2 * unit, 5 * unit]))
    return outages


def with_gaps(jobs, seed):
    """The jobs with one to six gaps between their releases, each of an hour to two weeks."""
    rng, gaps = np.random.default_rng(seed), np.zeros(len(jobs))
    count = rng.integers(1, 7)
    gaps[rng.integers(len(jobs), size=count)] = (3_600 * 336 ** rng.random(count)).round()
    return [
        dataclasses.replace(job, release=round(job.release + delay, 3))
        for job, delay in zip(jobs, gaps.cumsum().tolist(), strict=True)
    ]


def with_slack(schedule, seed):
    """A valid plan in which all that starts from some moment on is late, by a tick to an hour."""
    rng = np.random.default_rng(seed)
    # Anything sooner might be put off into an outage.
    free = max((outage.end for outage in schedule.instance.outages), default=0)
    moments = [time for s in schedule.subtasks for time in (s.pick, s.drop) if time >= free]
    moment = rng.choice(moments or [math.inf])
    slack = float(rng.choice([0.001, 0.037, 0.5, 1.25, 3_600.001]))

    def late(time):
        return round(time + slack, 3) if time >= moment else time

    subtasks = (s._replace(pick=late(s.pick), drop=late(s.drop)) for s in schedule.subtasks)
    return Schedule(schedule.instance, tuple(subtasks))


def with_real_moves(job, index, levels, rng):
    if levels["handling"] == "wild":
        pick, drop = rng.choice([0, 0.001, 3, 90], 2).tolist()
        job = dataclasses.replace(job, pick_seconds=pick, drop_seconds=drop)
    if levels["after"] == "web" and index:
        job = dataclasses.replace(job, after=rng.integers(index, size=rng.integers(3)).tolist())
    return job
