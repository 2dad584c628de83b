"""The online clock with acceleration, vehicles, buffers, weights and outages."""

import random

import gymnasium
import numpy as np
from support import random_actions, random_real

from asc_env import Block, Instance, Job, Outage, check, realise
from asc_env.problems.handling import with_late_outages
from asc_env.variants.online import VARIANT
from asc_env.variants.shift import POSTS, WAIT

INNERMOST = WAIT + POSTS


def play(instance, policy, noise=0, seed=0):
    """The schedule, the last info, and the time and the crane of each decision."""
    env = gymnasium.make(VARIANT.env_id, instance=instance, handling_noise=noise).unwrapped
    (observation, info), over, decisions = env.reset(seed=seed), False, []
    while not over:
        decisions.append((env.simulator.clocks()[0] / 1000, env.simulator.deciding_crane(0)))
        observation, _, over, _, info = env.step(policy(observation))
    return with_late_outages(env.schedule), info, decisions


def work_or(idle_action):
    return lambda observation: 0 if observation["action_mask"][0] else idle_action


def test_any_shift_is_valid_and_costs_what_its_schedule_says():
    late = 0
    for seed in range(200):
        objective = VARIANT.objectives[seed % len(VARIANT.objectives)]
        instance, rng = random_real(seed, 10, "fixed", objective), np.random.default_rng(seed)

        def policy(observation, rng=rng):
            is_keen = observation["action_mask"][0] and rng.random() < 0.5
            return 0 if is_keen else random_actions(observation, rng)

        for noise in (0, random.Random(seed).choice([0.5, 1, 3])):
            schedule, info, _ = play(instance, policy, noise, seed)
            assert check(schedule) == [], (seed, noise)
            assert abs(info["value"] - schedule.value) < 1e-9, (seed, noise)
            assert info["makespan"] == schedule.makespan, (seed, noise)
            late += schedule.instance.outages != instance.outages
            assert noise or schedule.instance.outages == instance.outages, seed
    assert late > 3


def test_a_driving_crane_stops_no_sooner_than_it_can_brake():
    # After 6 s it has driven 4 bays at top speed, 1 bay a second, and needs 2 more to stop.
    instance = Instance([Job(0, 5, release=6)], Block(acceleration_seconds=4))
    schedule, *_ = play(instance, work_or(INNERMOST))
    assert ("sea", 6, 10) in schedule.waypoints
    assert schedule.subtasks[0].pick == 10 + (6 + 4)


def test_a_driving_crane_that_keeps_its_plan_does_not_brake():
    jobs = [Job(40, 35, release=6), Job(19, 10, release=23)]
    schedule, *_ = play(Instance(jobs, Block(acceleration_seconds=4)), work_or(INNERMOST))
    assert schedule.of("sea")[0].pick == 19 + 4


def test_a_crane_leaves_for_its_outage_in_time_and_chooses_its_work_afterwards():
    # At 46 s there is no time left for "early". By 100 s "near" has come too, and is chosen.
    jobs = [Job(15, 5, release=46, id="early"), Job(0, 5, release=90, id="near")]
    instance = Instance(jobs, outages=[Outage("sea", 70, 100)])

    def newest(observation):
        slots = np.flatnonzero(observation["action_mask"][:WAIT])
        return slots[-1] if len(slots) else INNERMOST

    schedule, _, decisions = play(instance, newest)
    assert [time for time, crane in decisions if crane == "sea"] == [0, 46, 70 - 19, 100, 111]
    assert [(s.job, s.pick) for s in schedule.subtasks] == [("near", 100), ("early", 121)]
    assert {("sea", 19, 51), ("sea", 0, 70)} <= set(schedule.waypoints)


def test_an_outage_begins_late_if_the_work_before_it_overruns():
    planned = Instance([Job(0, 5, pick_seconds=20)], outages=[Outage("sea", 33, 500)])
    seed = next(s for s in range(99) if realise(planned, 0.5, s).jobs[0].pick_seconds > 25)
    [job] = realise(planned, 0.5, seed).jobs
    back = job.pick_seconds + 5 + job.drop_seconds + 5
    schedule, *_ = play(planned, work_or(WAIT), 0.5, seed)
    assert schedule.instance.outages == (Outage("sea", round(back, 3), 500),)
