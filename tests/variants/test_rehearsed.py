import gymnasium
import numpy as np
import pytest
from support import random_actions, random_moves, run_episode

import agents
import baselines
from asc_env import Block, Dispatcher, InputError, Instance, Job, check, generate, rollout
from asc_env.variants.shift import WAIT

PLAIN, REHEARSED = "TwinASC-Online-v0", "TwinASC-Rehearsed-v0"


def env_for(instance, env_id=REHEARSED, **options):
    return gymnasium.make(env_id, instance=instance, **options).unwrapped


def first_columns(instance):
    env = env_for(instance)
    observation, _ = env.reset(seed=0)
    return dict(zip(env.action_features, observation["actions"].T, strict=True)) | dict(
        zip(env.crane_features, observation["cranes"].T, strict=True)
    )


def test_a_rehearsal_tells_what_the_known_jobs_would_cost():
    # With the long job first they end at 16 and 34 s, and with the short one first at 8 and 26 s.
    # After a wait, nothing happens until the crane's patience of 52 s is over.
    seen = first_columns(Instance([Job(0, 10), Job(0, 2), Job(0, 19, release=1)]))
    actions, subtask = [0, 1, WAIT], 26
    assert seen["rehearsed_cost"][actions] == pytest.approx([16 / subtask, 0, 2])
    assert seen["rehearsed_loss"][0] == pytest.approx(160 / (160 + 3 * subtask))
    assert seen["own_end"][actions] == pytest.approx([8 / subtask, 0, 52 / subtask])
    assert seen["other_end"][actions] == pytest.approx([0, 0, 0])
    assert seen["done_in"] == pytest.approx([26 / subtask / 4, 0])
    assert seen["release_rate"] == pytest.approx([(2 + 4) / 4] * 2)


def test_a_rehearsal_keeps_the_order_of_jobs():
    # The third job waits for the first. They end at 16, 40 and 23 s, or else at 26, 8 and 33 s.
    seen = first_columns(Instance([Job(0, 10, id="top"), Job(0, 2), Job(10, 9, after=["top"])]))
    assert seen["rehearsed_cost"][:2] == pytest.approx([(79 - 67) / 26, 0])


def test_a_job_that_waits_for_an_unknown_one_is_rehearsed_as_free():
    # The sea crane has decided already when the land crane's actions are rehearsed.
    instance = Instance([Job(0, 10, after=["later"]), Job(40, 30, 500, id="later")])
    env = env_for(instance)
    env.reset(seed=0)
    observation, *_ = env.step(WAIT)
    assert observation["cranes"][0, env.crane_features.index("done_in")] * 4 * 26 == pytest.approx(
        16
    )
    looked = baselines.solve(env.instance, "online-lookahead", coming=0, futures=1)
    assert looked.details["invalid_actions"] == 0


@pytest.mark.parametrize("options", [{}, {"bound_features": False}, {"handling_noise": 0.5}])
def test_rehearsals_add_columns_and_change_nothing_else(options):
    for seed in range(100):
        instance, rng = random_moves(seed, 12, "fixed", "flow_time"), np.random.default_rng(seed)
        envs = [env_for(instance, env_id, **options) for env_id in (PLAIN, REHEARSED)]
        plain, rehearsed = ((env.reset(seed=seed)[0], 0, False) for env in envs)
        while not plain[2]:
            for key, array in plain[0].items():
                assert np.array_equal(array, rehearsed[0][key][..., : array.shape[-1]])
            action = random_actions(plain[0], rng)
            plain, rehearsed = (env.step(action) for env in envs)
            assert plain[1:3] == rehearsed[1:3]
        assert envs[0].schedule == envs[1].schedule


@pytest.mark.parametrize("capacity", [None, 1, 30])
def test_a_backlog_that_is_too_long_for_the_stage_is_still_played(capacity):
    crossing = [Job(n % 19, 21 + n % 19, id=f"c{n}") for n in range(70)]
    ordered = [Job(40, 30, id=f"o{n}", after=[f"o{k}" for k in range(n)]) for n in range(25)]
    ordered += [Job(0, 3, id=f"p{n}", after=[job.id for job in ordered]) for n in range(20)]
    instance = Instance(ordered + crossing, Block(handshake_capacity=capacity), "flow_time")
    env = env_for(instance)
    run_episode(env, seed=0)
    assert check(env.schedule) == []
    looked = baselines.solve(instance, "online-lookahead", futures=2, coming=40)
    assert looked.details["invalid_actions"] == 0


def test_the_online_agent_still_plays_the_plain_environment():
    shift = generate(40, 0, interarrival=20, objective="flow_time")
    played = rollout(shift, agents.load("online"), env_id=PLAIN)
    assert played.schedule == agents.load("online-plain").solve(shift).schedule
    assert played.schedule != agents.load("online").solve(shift).schedule


def test_a_dispatcher_shows_a_function_the_environment_that_it_is_told():
    widths = []
    for env_id in (None, REHEARSED):
        dispatcher = Dispatcher(
            lambda seen: widths.append(seen["actions"].shape[1]) or WAIT, env_id=env_id
        )
        dispatcher.advance(0)
    assert widths == [15, 15, 19, 19]
    with pytest.raises(InputError, match="TwinASC-v0 is not an online environment"):
        Dispatcher(agents.load("fixed"))
