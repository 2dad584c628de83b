"""Cases, strategies and brute force that several test modules share."""

import dataclasses
import json
import random
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

from asc_env import Block, Instance, Job, Schedule, Subtask, variants
from asc_env.kernel.orders import run_order
from asc_env.kernel.routing import new_yard
from asc_env.kernel.translation import read_schedule
from asc_env.model.block import CRANES, RELAYS
from asc_env.model.objectives import OBJECTIVES
from asc_env.model.paths import crane_paths
from asc_env.model.remainder import Remainder, Settled, Stay
from asc_env.model.timing import Timing

# Options for an environment whose generated episodes have all the rules of docs/vehicles.md.
VEHICLES = {
    "objective": "vehicle_wait",
    "block": {"acceleration_seconds": 4, "buffer_places": (1, 0)},
    "notice": (20, 200),
    "weights": (3, 1),
    "outages": [{"crane": "land", "start": 40, "end": 90}],
}
ENV_IDS = list(variants.ENV_IDS.values())
ONLINE_IDS = [env_id for env_id in ENV_IDS if variants.variant_with_id(env_id).hides_future]
CASES = Path(__file__).parent / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())
MOVES = json.loads((CASES / "moves/expected.json").read_text())
REAL = json.loads((CASES / "real/expected.json").read_text())


def case(name):
    folder = CASES / ("moves" if name in MOVES else "real" if name in REAL else "")
    return Instance.from_dict(json.loads((folder / f"{name}.json").read_text()))


def replay(instance, order):
    """The schedule that dispatching jobs in `order` gives."""
    yard = new_yard(instance)
    run_order(yard, np.array(order, np.int64))
    return read_schedule(yard, instance)


@st.composite
def blocks(draw, relay="fixed", max_bays=12):
    safety = draw(st.integers(1, 3))
    land_end = draw(st.integers(2 * safety, max(max_bays + 1, 2 * safety)))
    sea = draw(st.integers(0, land_end - safety))
    return Block(
        bays=land_end - 1,
        handshake_bay=draw(st.integers(safety, land_end - safety)),
        seconds_per_bay=draw(st.sampled_from([1, 0.7, 1.9, 2.125])),
        handling_seconds=draw(st.sampled_from([3, 0, 0.5, 12.25])),
        safety_bays=safety,
        start_bays=draw(st.none() | st.tuples(st.just(sea), st.integers(sea + safety, land_end))),
        relay=relay,
    )


@st.composite
def instances(draw, max_jobs=8, relay="fixed", objectives=("makespan",), max_bays=12):
    """Small crowded instances: any block, any ends, decimal times, releases and due times."""
    block = draw(blocks(relay, max_bays))
    ends = st.lists(st.integers(0, block.land_end), min_size=2, max_size=2, unique=True)
    releases = st.sampled_from([0, 0, 0, 2.5, 11, 40.125])
    dues = st.sampled_from([None, 5, 20.5, 60])
    jobs = draw(st.lists(st.tuples(ends, releases, dues), min_size=1, max_size=max_jobs))
    objective = draw(st.sampled_from(objectives))
    return Instance([Job(*bays, release, due) for bays, release, due in jobs], block, objective)


def random_moves(seed, max_jobs=6, relay=None, objective=None, max_bays=12):
    """A small crowded instance with any mix of own times, precedence, stays and a capacity."""
    rng = random.Random(seed)
    relay, safety = relay or rng.choice(RELAYS), rng.randint(1, 3)
    land_end = rng.randint(2 * safety, max(max_bays + 1, 2 * safety))
    sea = rng.randint(0, land_end - safety)
    block = Block(
        bays=land_end - 1,
        handshake_bay=rng.randint(safety, land_end - safety),
        seconds_per_bay=rng.choice([1, 1, 0.7, 1.9]),
        handling_seconds=rng.choice([3, 3, 0, 0.5, 12.25]),
        safety_bays=safety,
        start_bays=rng.choice([None, (sea, rng.randint(sea + safety, land_end))]),
        relay=relay,
        handshake_capacity=rng.choice([None, 1, 1, 2]) if relay == "fixed" else None,
    )
    timed, chained, staying, released = (rng.choice([0, share]) for share in (0.6, 0.3, 0.3, 0.5))
    jobs, count = [], rng.randint(1, max_jobs)
    while len(jobs) < count:
        ends = rng.sample(range(land_end + 1), 2)
        if jobs and rng.random() < 0.25:  # equal ends tempt a solver to treat two jobs as one
            ends = jobs[-1].origin, jobs[-1].destination
        elif rng.random() < staying:
            ends = [rng.randint(1, land_end - 1)] * 2
        if relay == "none" and min(ends) < safety and max(ends) > land_end - safety:
            continue
        pick, drop = (rng.choice([0, 1, 7.5, 20]) if rng.random() < timed else None for _ in ends)
        release = rng.choice([2.5, 11, 40]) if rng.random() < released else 0
        after = [job.id for job in jobs if rng.random() < chained * 3 / max(3, len(jobs))]
        due = rng.choice([None, 5, 20.5, 60])
        jobs.append(Job(*ends, release, due, f"j{len(jobs)}", pick, drop, after))
    rng.shuffle(jobs)
    return Instance(jobs, block, objective or rng.choice(OBJECTIVES[:3]), f"moves-{seed}")


def random_real(seed, max_jobs=6, relay=None, objective=None, max_bays=12, outages=True):
    """`random_moves` with any mix of acceleration, vehicles, buffers, weights and outages."""
    rng = random.Random(f"real-{seed}")
    instance = random_moves(seed, max_jobs, relay, objective or rng.choice(OBJECTIVES), max_bays)
    block = dataclasses.replace(
        instance.block,
        acceleration_seconds=rng.choice([0, 0, 2, 13.3]),
        buffer_places=(rng.choice([0, 0, 1, 2]), rng.choice([0, 1, 1, 3])),
    )
    served, collected, weighted = (rng.choice([0, 0.7, 0.7]) for _ in range(3))
    point, jobs = rng.choice([0, block.land_end]), []
    for job in instance.jobs:
        # Buffers matter only where several jobs share an I/O point.
        end, other = rng.sample(["origin", "destination"], 2)
        if rng.random() < served and getattr(job, other) in block.relay_bays:
            job = dataclasses.replace(job, **{end: point})
        if job.destination in (0, block.land_end) and rng.random() < collected:
            job = dataclasses.replace(job, collect=rng.choice([1, 20, 45.5, 90, 150]))
        weight = rng.choice([2, 3, 10]) if rng.random() < weighted else 1
        jobs.append(dataclasses.replace(job, weight=weight))
    breaks = []
    for crane, bay in zip(CRANES, block.start_bays, strict=True):
        time = Timing(block).travel(bay, block.io_point(crane))
        for _ in range(rng.choice([0, 0, 0, 1, 1, 2]) * outages):
            start = time + rng.choice([0, 8_000, 30_500, 70_000])
            time = start + rng.choice([1_000, 25_000, 60_000])
            breaks.append({"crane": crane, "start": start / 1000, "end": time / 1000})
    return Instance(jobs, block, instance.objective, f"real-{seed}", outages=breaks)


def with_two_futures(instance, moment):
    """Copies with more jobs from `moment` on: a plain one, or heavy ones with vehicles."""
    ends = [(1, 0), (0, 1), (instance.block.bays, instance.block.land_end)]
    loud = [
        Job(*bays, moment + n, id=f"later {n}", collect=None if n == 1 else moment + 500, weight=7)
        for n, bays in enumerate(ends)
    ]
    futures = [Job(1, 1, moment, id="later")], loud
    return [dataclasses.replace(instance, jobs=[*instance.jobs, *later]) for later in futures]


def random_remainder(seed, max_jobs=5, relay=None, objective=None, max_bays=12):
    """`random_real` with what settled work may leave behind."""
    rng = random.Random(f"remainder-{seed}")
    instance = random_real(seed, max_jobs, relay, objective, max_bays)
    block, timing = instance.block, Timing(instance.block)
    free_at, stays = [], []
    for crane, start in zip(CRANES, block.start_bays, strict=True):
        bay = rng.choice(block.reach(crane))
        time = timing.travel(start, bay) + rng.choice([0, 5_000, 30_000])
        free_at.append((bay, time))
        stays += [Stay(crane, bay, max(0, time - rng.choice([0, 3_000, 20_000])), time)]
    jobs, takers, room = list(instance.jobs), {}, block.handshake_capacity or 2
    for index, job in enumerate(jobs):
        stop = rng.choice(block.relay_bays) if block.relay == "flexible" else block.handshake_bay
        if block.relay != "none" and room and stop != job.destination and rng.random() < 0.3:
            able = [crane for crane in CRANES if job.destination in block.reach(crane)]
            jobs[index] = dataclasses.replace(job, origin=stop, pick_seconds=None, after=())
            takers[job.id], room = rng.choice(able), room - 1
    held = (0, 0)
    if block.handshake_capacity and room and rng.random() < 0.5:
        held = 1, rng.choice(free_at)[1]
    collections = tuple(
        [rng.choice([10_000, 60_000, 200_000]) for _ in range(rng.randint(0, places))]
        for places in block.buffer_places
    )
    settled = Settled(free_at, stays, takers, held, collections)
    return Remainder(jobs, block, instance.objective, outages=instance.outages, settled=settled)


def dug_out():
    """A schedule made by hand, with own times, stays, a full handshake bay and an `after` wait."""
    jobs = [
        Job(0, 8, id="a", pick_seconds=8, drop_seconds=1),
        Job(0, 7, id="b", drop_seconds=9),
        Job(10, 10, id="top", pick_seconds=20, drop_seconds=25),
        Job(2, 2, id="tap", pick_seconds=0, drop_seconds=0),
        Job(2, 0, id="c", after=["b"]),
    ]
    block = Block(bays=11, handshake_bay=5, start_bays=(0, 10), handshake_capacity=1)
    sea = ("a", 0, 5, 0, 13), ("b", 0, 5, 21, 54), ("tap", 2, 2, 60, 60), ("c", 2, 0, 74, 79)
    land = ("top", 10, 10, 0, 20), ("a", 5, 8, 50, 56), ("b", 5, 7, 60, 65)
    lists = {"sea": sea, "land": land}
    legs = [Subtask(job, crane, *rest) for crane in lists for job, *rest in lists[crane]]
    return Schedule(Instance(jobs, block, name="dug-out"), tuple(legs))


def assert_drivable(schedule):
    """The drawn paths keep their distance and the speed limit, and pass through every visit."""
    block, paths = schedule.instance.block, crane_paths(schedule)
    times = np.union1d(paths["sea"].drawn_times, paths["land"].drawn_times)
    assert (paths["land"].at(times) - paths["sea"].at(times) >= block.safety_bays - 1e-6).all()
    for crane, path in paths.items():
        assert (abs(np.diff(path.bays)) * block.seconds_per_bay <= np.diff(path.times) + 1e-6).all()
        assert -1e-6 <= path.bays.min() <= path.bays.max() <= block.land_end + 1e-6
        for visit in schedule.visits(crane):
            during = np.linspace(visit.start, visit.end, 5) / 1000
            assert np.allclose(path.at(during), visit.bay, atol=1e-6, rtol=0)


def random_actions(observation, rng):
    """An open action, or one for each environment of a batch."""
    mask = observation["action_mask"]
    return (mask * (1 + rng.random(mask.shape))).argmax(axis=-1)


def scripted(actions):
    """A policy that takes these actions, one after another."""
    left = iter(actions)
    return lambda _: next(left)


def run_episode(env, policy=None, seed=0):
    """The rewards and the last info. The policy is a random one by default."""
    rng = np.random.default_rng(seed)
    observation, _ = env.reset(seed=seed)
    rewards, over = [], False
    while not over:
        assert observation in env.observation_space
        action = policy(observation) if policy else random_actions(observation, rng)
        observation, reward, over, truncated, info = env.step(action)
        assert (type(reward), type(over), truncated) == (float, bool, False)
        rewards.append(reward)
    assert observation in env.observation_space
    return rewards, info
