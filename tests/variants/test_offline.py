import gymnasium
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import EXPECTED, assert_drivable, case, instances, random_moves, run_episode

import asc_env
from asc_env import Block, Generator, InputError, Instance, Job, Subtask, check, lower_bound
from asc_env.model.objectives import OBJECTIVES
from asc_env.model.waits import CAUSES, waits

FLEXIBLE = Block(relay="flexible")
any_instance = instances(10, "fixed", OBJECTIVES) | instances(10, "flexible", OBJECTIVES)


def env_for(instance, **options):
    env_id = "TwinASC-v0" if instance.block.relay == "fixed" else "TwinASC-Relay-v0"
    return gymnasium.make(env_id, instance=instance, **options).unwrapped


@pytest.mark.parametrize(("name", "makespan"), [("cplex", 218), ("ga", 225)])
def test_the_printed_plans_replay(name, makespan):
    actions = iter(EXPECTED["paper-10"]["plans"][name]["dispatch"])
    rewards, info = run_episode(env_for(case("paper-10")), lambda _: next(actions))
    assert (sum(rewards), info["makespan"], len(rewards)) == (-makespan, makespan, 18)


@given(any_instance, st.integers(0, 99))
def test_any_episode_is_valid_and_reported_truly(instance, seed):
    env = env_for(instance)
    rewards, info = run_episode(env, seed=seed)
    schedule, delays = env.schedule, waits(env.schedule)
    assert check(schedule) == []
    assert_drivable(schedule)
    assert -sum(rewards) == pytest.approx(schedule.value, abs=1e-9)
    assert (info["value"], info["makespan"]) == (schedule.value, schedule.makespan)
    assert info["lower_bound"] == lower_bound(instance) <= info["value"]
    assert info["interferences"] == sum(wait.cause == "interference" for wait in delays)
    for cause in ("release", "handover", "interference"):
        total = sum(wait.seconds for wait in delays if wait.cause == cause)
        assert info[f"{cause}_seconds"] == pytest.approx(total)


@given(any_instance)
def test_shaping_changes_every_return_by_the_same_amount(instance):
    env = env_for(instance, reward="shaped")
    offsets = [sum(r) + info["value"] for r, info in (run_episode(env, seed=s) for s in (0, 1))]
    assert offsets[0] == pytest.approx(offsets[1], abs=1e-6)


def test_the_shaped_reward_charges_a_detour_at_once():
    # Fetching first wastes the 10 bays out, and the 10 bays back to the other container.
    env = env_for(Instance([Job(0, 10), Job(10, 0)]), reward="shaped")
    regrets = env.reset()[0]["actions"][:, env.action_features.index("regret")]
    assert regrets.tolist() == pytest.approx([0, 4 * 10 / 26])
    assert (env.step(1)[1], env.step(0)[1]) == (-10, 0)


def test_a_range_of_sizes_is_padded_and_masked():
    env, sizes = gymnasium.make("TwinASC-v0", n_jobs=(2, 5)).unwrapped, set()
    for seed in range(30):
        observation, _ = env.reset(seed=seed)
        sizes.add(size := len(env.instance.jobs))
        assert observation["action_mask"].tolist() == [1] * size + [0] * (5 - size)
        assert not observation["actions"][size:].any()
    assert sizes == {2, 3, 4, 5}


def test_a_suite_deals_its_instances_at_random_or_by_index():
    env, suite = gymnasium.make("TwinASC-v0", suite="paper").unwrapped, asc_env.load_suite("paper")
    dealt = {(env.reset(seed=seed), env.instance)[1] for seed in range(10)}
    assert 1 < len(dealt) == len(dealt & set(suite))
    env.reset(options={"index": 7})
    assert env.instance == suite[7]


def test_several_generators_are_mixed():
    generators = [Generator(2, block=Block(bays=9)), Generator(3, block=Block(bays=60))]
    env = gymnasium.make("TwinASC-v0", generator=generators).unwrapped
    dealt = [(env.reset(seed=seed), env.instance)[1] for seed in range(10)]
    assert {(len(i.jobs), i.block.bays) for i in dealt} == {(2, 9), (3, 60)}


@pytest.mark.parametrize(
    ("env_id", "options", "message"),
    [
        ("TwinASC-v0", {"n_jobs": 5, "suite": "paper"}, "only one of n_jobs and suite"),
        ("TwinASC-v0", {"instance": "jobs.csv"}, "takes asc_env.Instance objects"),
        ("TwinASC-v0", {"suite": "papers"}, "did you mean 'paper'"),
        ("TwinASC-v0", {"njobs": 5}, "did you mean 'n_jobs'"),
        ("TwinASC-v0", {"reward": "dense"}, "unknown reward"),
        ("TwinASC-v0", {"block": FLEXIBLE}, "does not support flexible relay"),
        ("TwinASC-Relay-v0", {"instance": case("paper-10")}, "does not support fixed relay"),
    ],
)
def test_bad_options_are_refused_by_name(env_id, options, message):
    with pytest.raises(InputError, match=message):
        gymnasium.make(env_id, **options)


def test_relay_actions_choose_the_crane_and_then_the_bay():
    env = env_for(Instance([Job(0, 30), Job(10, 12)], FLEXIBLE))

    def open_after(action):
        return np.flatnonzero(env.step(action)[0]["action_mask"]).tolist()

    # Land cannot reach bay 0, but it can finish job 0 after a handover.
    assert np.flatnonzero(env.reset()[0]["action_mask"]).tolist() == [0, 1, 4, 5, 6, 7]
    assert open_after(1) == [8 + bay for bay in range(1, 30)]
    assert open_after(8 + 25) == [2, 4, 5, 6, 7]
    assert open_after(2) == [4, 5, 6, 7]
    assert open_after(6) == []
    assert env.schedule.subtasks == (
        Subtask("0", "sea", 0, 25, 0, 28),
        Subtask("0", "land", 25, 30, 32, 40),
        Subtask("1", "land", 10, 12, 63, 68),
    )


def test_any_episode_with_real_moves_is_valid_and_reported_truly():
    for seed in range(200):
        env = env_for(instance := random_moves(seed, 10))
        rewards, info = run_episode(env, seed=seed)
        assert check(env.schedule) == [], seed
        assert -sum(rewards) == pytest.approx(env.schedule.value, abs=1e-9)
        assert info["lower_bound"] == lower_bound(instance) <= info["value"]
        waited = {cause: info.get(f"{cause}_seconds", 0) for cause in CAUSES}
        for wait in waits(env.schedule):
            waited[wait.cause] -= wait.seconds
        waited["interference"] += waited.pop("capacity")  # a later booking can shift the blame
        assert waited == pytest.approx(dict.fromkeys(waited, 0), abs=1e-6), seed


def test_a_job_is_closed_until_those_before_it_are_finished():
    env = env_for(case("one-container-twice"))
    masks = [env.reset()[0]["action_mask"], *(env.step(0)[0]["action_mask"] for _ in range(2))]
    assert np.array(masks).tolist() == [[1, 0], [1, 0], [0, 1]]
    assert env.step(1)[4]["makespan"] == 59


def test_a_full_handshake_bay_closes_first_subtasks_and_holds_up_the_next_drop():
    env = env_for(Instance([Job(0, 9)] * 2, Block(handshake_bay=2, handshake_capacity=1)))
    env.reset()
    assert [env.step(0)[0]["action_mask"].tolist() for _ in range(2)] == [[1, 0], [0, 1]]
    env.step(1)
    # Land arrives at 38 s, picks until 41 s and is clear at 42 s. Sea has been there since 15 s.
    assert env.step(1)[4]["capacity_seconds"] == 27


def test_relay_none_opens_no_handover():
    env = env_for(Instance([Job(0, 30), Job(10, 10)], Block(relay="none")))
    assert np.flatnonzero(env.reset()[0]["action_mask"]).tolist() == [0, 4, 6]
