"""The online clock with acceleration, vehicles, buffers, weights and outages."""

import random

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from support import assert_drivable, random_actions, random_real, run_episode, with_two_futures

from asc_env import Block, Instance, Job, Outage, check, realise
from asc_env.model.waits import waits
from asc_env.problems.handling import with_late_outages
from asc_env.variants.online import VARIANT
from asc_env.variants.shift import POSTS, WAIT

INNERMOST = WAIT + POSTS
ONLINE, REHEARSED, TERMINAL = (f"TwinASC-{name}-v0" for name in ("Online", "Rehearsed", "Terminal"))


def shifts(count):
    for seed in range(count):
        yield seed, random_real(seed, 10, "fixed", VARIANT.objectives[seed % 3])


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
    for seed, instance in shifts(200):
        rng = np.random.default_rng(seed)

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


@pytest.mark.parametrize("env_id", [ONLINE, REHEARSED])
def test_rewards_and_info_tell_the_truth(env_id):
    for seed, instance in shifts(60):
        env = gymnasium.make(env_id, instance=instance).unwrapped
        rewards, info = run_episode(env, seed=seed)
        schedule = env.schedule
        assert check(schedule) == [], seed
        assert_drivable(schedule)
        assert -sum(rewards) == pytest.approx(schedule.value), seed
        assert info["lower_bound"] <= schedule.value + 1e-9, seed
        waited = sum(wait.seconds for wait in waits(schedule) if wait.cause == "vehicle")
        assert info.get("vehicle_seconds", 0) == pytest.approx(waited), seed


def test_shaped_returns_differ_from_the_cost_by_a_constant_and_never_rise():
    for seed, instance in shifts(60):
        env, constants = gymnasium.make(ONLINE, instance=instance, reward="shaped").unwrapped, []
        for policy_seed in range(2):
            rewards, _ = run_episode(env, seed=policy_seed)
            constants.append(sum(rewards) + env.schedule.cost / 1000)
            assert sum(rewards) <= 1e-9, seed
        assert constants[0] == pytest.approx(constants[1]), seed


def test_a_container_is_offered_in_time_for_its_vehicle_and_not_long_before():
    # Two trips of 10 bays and the pick take 23 s, so the crane must set off at 977 s.
    instance = Instance([Job(10, 0, collect=1000)], objective="vehicle_wait")
    schedule, info, decisions = play(instance, work_or(WAIT))
    assert [time for time, crane in decisions if crane == "sea"] == [0, 977]
    assert (schedule.subtasks[0].drop, info["value"], info["vehicle_seconds"]) == (1000, 3, 0)
    schedule, info, _ = play(instance.with_block(buffer_places=(1, 0)), work_or(WAIT))
    assert (schedule.subtasks[0].drop, info["value"]) == (23, 0)


@pytest.mark.parametrize(
    "options",
    [
        {"id": ONLINE, "observation": "raw-full", "reward": "shaped"},
        {"id": REHEARSED},
        {"id": REHEARSED, "reward": "shaped", "handling_noise": 0.5},
        {"id": TERMINAL},
        {"id": TERMINAL, "reward": "shaped", "handling_noise": 0.5},
    ],
)
def test_nothing_shows_of_a_later_jobs_vehicle_or_weight(options):
    for seed, instance in shifts(45):
        histories = []
        for future in with_two_futures(instance, 120):
            env = gymnasium.make(instance=future, **options).unwrapped
            rng, step, history = np.random.default_rng(seed), env.reset(seed=seed), []
            while env.simulator.clocks()[0] < 120_000:
                history.append(step)
                step = env.step(random_actions(step[0], rng))
            histories.append(tuple(history))
        assert data_equivalence(*histories, exact=True), seed
