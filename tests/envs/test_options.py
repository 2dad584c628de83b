"""Options at `make`, at `reset` and in `set_attr`, in the single, batched and SB3 environments."""

import dataclasses

import gymnasium
import numpy as np
import pytest
from gymnasium.envs.registration import EnvSpec
from gymnasium.utils.env_checker import data_equivalence
from support import ENV_IDS, random_actions, run_episode

import agents
from asc_env import Block, Generator, InputError, InputWarning, check, generate
from asc_env.variants import variant_with_id

pytestmark = [pytest.mark.filterwarnings("error")]
each_id = pytest.mark.parametrize("env_id", ENV_IDS)


def instance_for(env_id, n_jobs, seed=0, **block):
    block = Block(relay=variant_with_id(env_id).relays[0], **block)
    return generate(n_jobs, seed, block=block, objective="flow_time", interarrival=9)


def batches(env_id, count, **options):
    return [gymnasium.make_vec(env_id, count, mode, **options) for mode in (None, "sync")]


@each_id
def test_reset_plays_the_given_instance_once(env_id):
    env, instance = gymnasium.make(env_id, n_jobs=8), instance_for(env_id, 8, bays=25)
    alone = gymnasium.make(env_id, instance=instance)
    observation, expected = env.reset(options={"instance": instance})[0], alone.reset()[0]
    assert (observation["actions"][: len(expected["actions"])] == expected["actions"]).all()
    over = False
    while not over:
        observation, _, over, *_ = env.step(observation["action_mask"].argmax())
    assert (env.unwrapped.schedule.instance, check(env.unwrapped.schedule)) == (instance, [])
    env.reset()
    assert env.unwrapped.instance.block.bays == 39


@pytest.mark.parametrize(
    ("env_id", "n_jobs", "bays"), [("TwinASC-v0", 5, 300), ("TwinASC-Online-v0", 200, 300)]
)
def test_what_the_spaces_do_not_show_may_grow_in_mid_episode(env_id, n_jobs, bays):
    grown, twin = (gymnasium.make_vec(env_id, 2, n_jobs=5) for _ in range(2))
    large, rng = instance_for(env_id, n_jobs, bays=bays), np.random.default_rng(0)
    for envs in (grown, twin):
        envs.reset(seed=0)
        envs.step(np.zeros(2, int))
    seen, _ = grown.reset(options={"instance": large, "reset_mask": [False, True]})
    over = [False, False]
    while not over[1]:
        actions = random_actions(seen, rng)
        seen, rewards, over, *_ = grown.step(actions)
        assert rewards[0] == twin.step(actions)[1][0]
    assert (grown.schedule(1).instance, check(grown.schedule(1))) == (large, [])


@pytest.mark.parametrize(
    ("env_id", "instance", "message"),
    [
        ("TwinASC-v0", generate(9, 0), "no room for 9 jobs, only for 5"),
        ("TwinASC-Relay-v0", instance_for("TwinASC-Relay-v0", 6, bays=9), "no room for 6 jobs"),
        ("TwinASC-Relay-v0", instance_for("TwinASC-Relay-v0", 2, bays=40), "a block of 40 bays"),
        ("TwinASC-Relay-v0", generate(2, 0), "does not support fixed relay"),
        ("TwinASC-v0", "jobs.csv", "takes asc_env.Instance objects"),
    ],
)
def test_an_instance_that_does_not_fit_is_refused_with_the_reason(env_id, instance, message):
    env = gymnasium.make(env_id, n_jobs=5).unwrapped
    with pytest.raises(InputError, match=message):
        env.reset(options={"instance": instance})
    with pytest.raises(InputError, match=message):
        env.instance = instance
    run_episode(env)
    assert (len(env.instance.jobs), check(env.schedule)) == (5, [])


def test_an_unknown_key_of_reset_is_pointed_out():
    sb3 = agents.make_vec_env("TwinASC-v0", 2)
    sb3.set_options({"instanse": 1})
    for env in (gymnasium.make("TwinASC-v0"), gymnasium.make_vec("TwinASC-v0", 2), sb3):
        with pytest.warns(InputWarning, match="did you mean 'instance'") as caught:
            env.reset() if env is sb3 else env.reset(options={"instanse": 1})
        assert caught[0].filename == __file__


@each_id
def test_a_batch_takes_one_instance_or_one_for_each(env_id):
    instances = [instance_for(env_id, n, n) for n in (2, 3)]
    native, plain = batches(env_id, 2, n_jobs=4)
    resets = [envs.reset(seed=0, options={"instance": instances[0]}) for envs in (native, plain)]
    assert data_equivalence(*resets, exact=True)
    native.reset(options={"instance": instances})
    assert list(native.get_attr("instance")) == instances


@each_id
@pytest.mark.parametrize("before_reset", [True, False])
def test_set_attr_acts_from_the_next_episode_as_in_sync_vector_env(env_id, before_reset):
    instances, rng = [instance_for(env_id, n, n) for n in (2, 3)], np.random.default_rng(0)
    native, plain = both = batches(env_id, 2, n_jobs=4)
    for name, values in (("instance", instances), ("n_jobs", [1, (2, 3)]), ("reward", "shaped")):
        for envs in both:
            if not before_reset:
                envs.reset(seed=0)
            envs.set_attr(name, values)
            seen, _ = envs.reset(seed=0)
        for _ in range(40):
            actions = random_actions(seen, rng)
            step = native.step(actions)
            assert data_equivalence(step, plain.step(actions), exact=True)
            seen = step[0]
        assert native.get_attr("instance") == plain.get_attr("instance")
        assert (list(native.get_attr("instance")) == instances) == (name == "instance")
    assert len(native.get_attr("instance")[0].jobs) == 1
    assert data_equivalence(native.call("action_masks"), plain.call("action_masks"))


def test_a_running_episode_keeps_its_instance():
    env, first, second = gymnasium.make("TwinASC-v0").unwrapped, generate(3, 0), generate(4, 1)
    env.instance = first
    env.reset()
    env.instance = second
    assert env.instance == first
    env.reset()
    assert env.instance == second


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("n_job", 3, "did you mean 'n_jobs'"),
        ("bound_features", False, "cannot change"),
        ("n_jobs", 51, "no room for 51 jobs"),
    ],
)
def test_set_attr_raises_where_it_cannot_act(name, value, message):
    for envs in (gymnasium.make_vec("TwinASC-v0", 2), agents.make_vec_env("TwinASC-v0", 2)):
        with pytest.raises(InputError, match=message):
            envs.set_attr(name, value)


def test_the_sb3_batch_has_options_indices_reset_infos_and_pictures():
    envs = agents.make_vec_env("TwinASC-v0", 3, n_jobs=4, render_mode="rgb_array")
    once, always = generate(2, 0), generate(1, 0)
    envs.set_options([{"instance": once}, {}, {}])
    envs.set_attr("instance", always, indices=[2])
    envs.reset()
    assert envs.get_attr("instance", [0, 2]) == [once, always]
    assert [info["action_mask"].sum() for info in envs.reset_infos] == [2, 4, 1]
    assert [mask.sum() for mask in envs.env_method("action_masks", indices=1)] == [4]
    assert envs.render().shape == (800, 1600, 3)
    envs.reset()
    assert [len(instance.jobs) for instance in envs.get_attr("instance")] == [4, 4, 1]


@each_id
@pytest.mark.parametrize("options", [{"max_episode_steps": 3}, {"constant_info": True}])
def test_the_batch_matches_sync_vector_env_with_any_seed(env_id, options):
    native, plain = batches(env_id, 3, n_jobs=(1, 4), **options)
    assert data_equivalence(native.reset(seed=2**70), plain.reset(seed=2**70), exact=True)
    truncations = 0
    for _ in range(30):
        step = native.step(np.zeros(3, int))
        assert data_equivalence(step, plain.step(np.zeros(3, int)), exact=True)
        truncations += step[3].sum()
    assert bool(truncations) == ("max_episode_steps" in options)


@each_id
def test_constant_info_has_the_same_keys_from_the_reset_on(env_id):
    env = gymnasium.make(env_id, n_jobs=3, constant_info=True)
    last = run_episode(env)[1]
    assert last["makespan"] > 0
    assert env.reset()[1].keys() == env.step(0)[4].keys() == last.keys()


@each_id
@pytest.mark.parametrize("option", ["block", "instance", "generator", "suite"])
def test_a_spec_survives_json(env_id, option):
    instance = dataclasses.replace(instance_for(env_id, 4, bays=12), name="mine")
    value = {
        "block": instance.block,
        "instance": instance,
        "generator": Generator((2, 5), block=instance.block, mix=(1, 0, 2, 0)),
        "suite": [instance, instance_for(env_id, 2)],
    }[option]
    env = gymnasium.make(env_id, **{option: value})
    again = gymnasium.make(EnvSpec.from_json(env.spec.to_json()))
    assert data_equivalence(env.reset(seed=1), again.reset(seed=1), exact=True)
    assert env.unwrapped.instance == again.unwrapped.instance


@each_id
def test_a_dict_serves_for_a_block_and_takes_the_relay_of_the_id(env_id):
    env = gymnasium.make(env_id, block={"bays": 60}).unwrapped
    env.reset()
    assert env.instance.block == Block(bays=60, relay=variant_with_id(env_id).relays[0])


def test_an_unknown_keyword_is_also_pythons_own_error():
    with pytest.raises(TypeError, match="got an unexpected keyword argument 'frameskip'"):
        gymnasium.make("TwinASC-v0", frameskip=1)


def test_online_the_makespan_is_read_as_the_flow_time():
    env = gymnasium.make("TwinASC-Online-v0", objective="makespan").unwrapped
    env.reset()
    assert env.instance.objective == "flow_time"


def test_a_slack_weight_with_no_effect_is_pointed_out():
    with pytest.warns(InputWarning, match="slack_weight has no effect"):
        gymnasium.make("TwinASC-Relay-v0", reward="shaped", slack_weight=0.1)
