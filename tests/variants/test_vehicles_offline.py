import gymnasium
import pytest
from support import random_real, random_remainder, run_episode, scripted

import baselines
from asc_env import Block, Instance, Job, check, expert_actions, generate, lower_bound, rollout
from asc_env.model.waits import CAUSES, waits

FIXED, RELAY, TIMED = "TwinASC-v0", "TwinASC-Relay-v0", "TwinASC-Timed-v0"
MEANS = ("flow_time", "tardiness", "vehicle_wait")
SUBTASK = 26  # seconds, in the default block


def env_for(instance, env_id=FIXED, **options):
    return gymnasium.make(env_id, instance=instance, **options).unwrapped


def lists_for(env_id, count, draw=random_real):
    for seed in range(count):
        relay = ("flexible", "none")[seed % 2] if env_id == RELAY else "fixed"
        yield draw(seed, 8, relay, MEANS[seed % 3] if env_id == TIMED else None)


def first_column(instance, env_id, name):
    env = env_for(instance, env_id)
    return env.reset()[0]["actions"][:, env.action_features.index(name)].tolist()


@pytest.mark.parametrize("env_id", [FIXED, RELAY, TIMED])
def test_any_episode_is_valid_and_reported_truly(env_id):
    seen = set()
    for seed, instance in enumerate(lists_for(env_id, 80)):
        rewards, info = run_episode(env := env_for(instance, env_id), seed=seed)
        schedule = env.schedule
        assert check(schedule) == [], seed
        assert (-sum(rewards), info["value"]) == pytest.approx((schedule.value,) * 2), seed
        assert info["lower_bound"] == pytest.approx(lower_bound(instance)), seed
        waited = {cause: info.get(f"{cause}_seconds", 0) for cause in CAUSES}
        for wait in waits(schedule):
            waited[wait.cause] -= wait.seconds
            seen.add(wait.cause)
        waited["interference"] += waited.pop("capacity")  # a later booking can shift the blame
        assert waited == pytest.approx(dict.fromkeys(waited, 0), abs=1e-6), seed
    assert {"vehicle", "outage"} <= seen


@pytest.mark.parametrize("rule", [{"block": Block(acceleration_seconds=9)}, {"notice": (300, 400)}])
def test_info_has_the_best_bound_though_all_jobs_are_there_from_the_start(rule):
    instance = generate(8, 0, **rule)
    assert run_episode(env_for(instance))[1]["lower_bound"] == lower_bound(instance)


@pytest.mark.parametrize("env_id", [FIXED, TIMED])
def test_a_shaped_score_is_a_lower_bound_that_ends_at_the_cost(env_id):
    for seed in range(60):
        instance = random_real(seed, 8, "fixed", MEANS[seed % 3])
        env = env_for(instance, env_id, reward="shaped")
        rewards, _ = run_episode(env, seed=seed)
        scale = 1 if env_id == TIMED else max(1, instance.total_weight)
        assert env.simulator.scores[0] == pytest.approx(env.schedule.cost / scale), seed
        assert all(sum(rewards[step:]) <= 1e-9 for step in range(len(rewards))), seed


def test_the_shaped_reward_charges_for_a_vehicle_that_is_kept_waiting():
    # The move within the stack takes until 26 s, so the truck's pick cannot start at 0.
    jobs = [Job(0, 5, weight=3), Job(10, 20)]
    env = env_for(Instance(jobs, objective="vehicle_wait"), reward="shaped")
    env.reset()
    assert env.step(1)[1] == -26


@pytest.mark.parametrize("env_id", [FIXED, RELAY, TIMED])
def test_what_is_left_in_mid_shift_can_be_played(env_id):
    for seed, rest in enumerate(lists_for(env_id, 60, random_remainder)):
        env = env_for(rest, env_id)
        env.reset()
        settled = env.simulator.scores[0] / 1000  # a makespan begins with the settled work
        rewards, _ = run_episode(env, seed=seed)
        schedule = env.schedule
        assert check(schedule) == [], seed
        assert settled - sum(rewards) == pytest.approx(schedule.value), seed
        for name, crane in rest.settled.takers.items():
            assert [s.crane for s in schedule.subtasks if s.job == name] == [crane], seed
        for crane, (_, free) in zip(("sea", "land"), rest.settled.free_at, strict=True):
            assert all(subtask.pick >= free / 1000 for subtask in schedule.of(crane)), seed


def test_info_has_the_waits_for_vehicles_and_outages_only_where_they_can_occur():
    # The crane is at bay 0 with the container at 23 s, and land reaches its outage at 16 s.
    jobs = [Job(10, 0, collect=40), Job(35, 40), Job(40, 30)]
    outage = {"crane": "land", "start": 20, "end": 50}
    _, info = run_episode(env_for(Instance(jobs, outages=[outage])), scripted([0, 1, 2]))
    assert (info["vehicle_seconds"], info["outage_seconds"]) == (40 - 23, 50 - 16)
    assert "capacity_seconds" not in info
    _, info = run_episode(env_for(Instance(jobs[1:], Block(handshake_capacity=1))))
    assert not info.keys() & {"vehicle_seconds", "outage_seconds"}


def test_features_show_the_wait_for_a_vehicle_or_an_outage():
    # Each pick could start at 10 s. The first should start 13 s before its vehicle comes.
    jobs = [Job(10, 0, collect=36), Job(30, 40)]
    instance = Instance(jobs, outages=[{"crane": "land", "start": 0, "end": 6.5}])
    assert first_column(instance, FIXED, "container_wait") == pytest.approx([2, 1])


def test_the_timed_environment_masks_a_job_whose_vehicle_is_far_off_unless_it_has_a_place():
    jobs = [Job(10, 0, collect=1000), Job(5, 0)]
    masks = [
        env_for(Instance(jobs, Block(buffer_places=(places, 0))), TIMED).reset()[1]["action_mask"]
        for places in (0, 1)
    ]
    assert [mask.tolist() for mask in masks] == [[0, 1], [1, 1]]


def test_the_pilots_count_the_vehicles_that_wait_for_a_place():
    # The first container has the place. Picks end at 3 and 13 s, or at 3 and 17 s. Whichever comes
    # first lets the second vehicle go, and the one after that the third, whose weight is 2.
    jobs = [Job(0, 2), Job(0, 4), Job(0, 19, 0.001, weight=2)]
    instance = Instance(jobs, Block(buffer_places=(1, 0)), "vehicle_wait")
    near = first_column(instance, TIMED, "short_pilot")
    assert near[1] - near[0] == pytest.approx(2 * (17 - 13) / SUBTASK / 2, abs=1e-3)


@pytest.mark.parametrize("env_id", [FIXED, RELAY, TIMED])
def test_the_generators_options_reach_every_episode(env_id):
    outages = [{"crane": "sea", "start": 30, "end": 90}]
    settings = {"notice": (500, 900), "weights": (3, 1), "outages": outages}
    block = {"acceleration_seconds": 2, "buffer_places": (1, 0)}
    env = gymnasium.make(env_id, n_jobs=12, objective="vehicle_wait", block=block, **settings)
    rewards, info = run_episode(env := env.unwrapped)
    assert (check(env.schedule), -sum(rewards)) == ([], pytest.approx(env.schedule.value))
    assert {job.weight for job in env.instance.jobs} == {1, 3}
    assert info["outage_seconds"] > 0 < info["vehicle_seconds"]


def test_expert_actions_replay_a_rules_plan():
    for seed in range(20):
        instance = random_real(seed, 8, "fixed")
        plan = baselines.solve(instance, "timely")
        actions = iter(expert_actions(plan))
        played = rollout(instance, lambda _, left=actions: next(left))
        assert (played.details["invalid_actions"], played.value <= plan.value) == (0, True), seed
