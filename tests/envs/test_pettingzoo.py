"""The AEC environment, against PettingZoo's own tests and against the Gymnasium environment."""

import copy
import pickle
import sys
from functools import partial

import gymnasium
import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from support import ONLINE_IDS, VEHICLES
from two_agents import assert_plays_like_gymnasium, play

import agents
from agents.agent import shipped_names
from asc_env import InputError, InputWarning, Instance, Job, check, generate, pettingzoo_env

zoo_tests = pytest.importorskip("pettingzoo.test")

OPTIONS = [
    {},
    {"handling_noise": 0.3},
    {"observation": "raw", "constant_info": True},
    {"bound_features": False, "reward": "shaped", "objective": "tardiness", "allowance": (9, 60)},
    {"block": {"bays": 12, "handshake_capacity": 1}, "buried": 0.5, "handling_noise": 1},
    VEHICLES,
]
every_id = pytest.mark.parametrize("env_id", ONLINE_IDS)
every_option = pytest.mark.parametrize("options", OPTIONS)


@every_id
@every_option
@pytest.mark.filterwarnings(
    "error",
    "ignore:We recommend agents to be named",
    "ignore:observation='raw' does not show",
    "ignore:reset ignores the unknown option 'options'",  # which the test gives
)
def test_pettingzoos_own_tests_pass(env_id, options):
    make = partial(pettingzoo_env, env_id=env_id, n_jobs=12, **options)
    zoo_tests.api_test(make(invalid_action="raise"))
    zoo_tests.seed_test(make)


def test_pettingzoos_render_test_passes():
    zoo_tests.render_test(partial(pettingzoo_env, n_jobs=3))


@every_id
@every_option
def test_episodes_equal_gymnasiums_under_the_same_actions(env_id, options):
    assert_plays_like_gymnasium(env_id, [3, None, 4], n_jobs=15, **options)


def test_turns_and_rewards_of_a_shift_worked_out_by_hand():
    """Sea picks for 3 s, drives 10 bays and drops for 3 s: 16 s. Land's job takes 3 + 4 + 3 s."""
    jobs = [Job(0, 10), Job(40, 36, release=100)]
    env = pettingzoo_env(instance=Instance(jobs, objective="flow_time"), invalid_action="raise")
    env.reset()
    turns = []
    for crane in env.agent_iter():
        observation, reward, terminated, _, _ = env.last()
        turns.append((crane, reward, terminated))
        env.step(None if terminated else observation["action_mask"].argmax())
    assert turns == [
        ("sea", 0, False),  # at 0 s it takes the first job, which makes the mean 16 s
        ("land", -16, False),
        ("sea", -16, False),  # at 16 s
        ("land", 0, False),
        ("sea", 0, False),  # at 100 s
        ("land", 0, False),  # takes the second job, which makes the mean 13 s
        ("land", 3, True),
        ("sea", 3, True),
    ]


def test_a_crane_that_acts_twice_in_a_row_gets_each_reward_once():
    jobs = [Job(0, 1), Job(1, 0), Job(0, 1), Job(40, 39, pick_seconds=96)]
    env = pettingzoo_env(instance=Instance(jobs, objective="flow_time"))
    env.reset()
    turns = []
    for crane in env.agent_iter():
        turns.append((crane, env.last()[1]))
        env.step(None if env.terminations[crane] else 0)
    # The jobs end at 7, 100, 14 and 21 s, so the mean goes 7, 53.5, 121 / 3, 35.5.
    cranes, rewards = zip(*turns, strict=True)
    assert cranes == ("sea", "land", "sea", "sea", "sea", "land")
    assert rewards == pytest.approx([0, -7, -53.5, 53.5 - 121 / 3, 121 / 3 - 35.5, -28.5])


def test_a_masked_action_is_reported_to_the_crane_that_took_it():
    env = pettingzoo_env(instance=Instance([Job(0, 10), Job(0, 5)]))
    env.reset()
    env.step(9)
    env.step(16)
    assert env.agent_selection == "sea"
    assert env.infos == {"sea": {"invalid_action": True}, "land": {"invalid_action": False}}


@pytest.mark.parametrize("action", [9, 22, None, 0.5])
def test_a_refused_action_changes_nothing(action):
    env = pettingzoo_env(instance=Instance([Job(0, 10), Job(0, 5)]), invalid_action="raise")
    env.reset()
    env.step(0)
    with pytest.raises(InputError, match="action"):
        env.step(action)
    assert (env.agent_selection, env.last()[1]) == ("land", -16)


@pytest.mark.parametrize("env_id", ONLINE_IDS)
def test_a_shipped_agent_plays_both_cranes_as_it_solves(env_id):
    shipped = [a for a in map(agents.load, shipped_names()) if a.online]
    for agent in (agent for agent in shipped if agent.settings.env_id == env_id):
        objective = agent.settings.objective
        instance = generate(30, 1, interarrival=15, allowance=(30, 90), objective=objective)
        env = pettingzoo_env(env_id=env_id, instance=instance, invalid_action="raise")
        env.reset()
        play(env, agent)
        assert env.schedule == agent.solve(instance).schedule


def test_an_agent_takes_a_batch_and_refuses_another_kind_of_vector():
    agent = agents.load("online")
    env = pettingzoo_env(env_id=agent.settings.env_id)
    seen = []
    for seed in range(3):
        env.reset(seed)
        seen.append(env.last()[0])
    batch = {key: np.stack([each[key] for each in seen]) for key in seen[0]}
    np.testing.assert_array_equal(agent.logits(batch), agent.logits(env.unflatten(batch)))
    assert agent(batch).tolist() == [agent(each) for each in seen]
    for options in ({"observation": "raw"}, {"bound_features": False}):
        (env := pettingzoo_env(**options)).reset()
        with pytest.raises(InputError, match="the agent needs an observation of TwinASC-Online"):
            agent(env.last()[0])


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_in_mid_shift_goes_on_alike(clone):
    env = clone(pettingzoo_env(n_jobs=10, handling_noise=0.3, render_mode="ansi"))
    env.reset(seed=2)
    for _ in range(9):
        env.step(0)
    twin = clone(env)
    for _ in range(2):
        assert play(twin) == play(env)
        assert (twin.schedule, twin.render()) == (env.schedule, env.render())
        twin.reset()
        env.reset()


def test_reset_and_attributes_choose_the_instance():
    env, instance = pettingzoo_env(n_jobs=4), generate(7, 0, objective="flow_time")
    env.reset(options={"instance": instance})
    assert env.instance == instance
    env.n_jobs = 9
    with pytest.warns(InputWarning, match="did you mean 'index'"):
        env.reset(options={"indx": 1})
    play(env)
    assert (len(env.instance.jobs), check(env.schedule)) == (9, [])


def test_an_observation_may_be_changed_by_its_holder():
    (env := pettingzoo_env()).reset(seed=0)
    for array in (*env.last()[0].values(), env.state()):
        array[:] = 0
    assert all(array.any() for array in (*env.last()[0].values(), env.state()))


def test_a_reset_while_the_cranes_leave_starts_afresh():
    env = pettingzoo_env(instance=Instance([Job(0, 10)]))
    env.reset()
    env.step(0)
    env.step(None)
    env.reset()
    assert play(env) == {"sea": -16, "land": -16}


def test_use_outside_a_shift_asks_for_a_reset():
    env = pettingzoo_env(n_jobs=2)
    for use in (env.last, env.state, env.agent_iter, partial(env.step, 0)):
        with pytest.raises(ResetNeeded):
            use()
    env.reset()
    play(env)
    with pytest.raises(ResetNeeded):
        env.step(None)


def test_pettingzoos_wrappers_and_its_parallel_form_work():
    from pettingzoo.utils import conversions, wrappers

    env = wrappers.TerminateIllegalWrapper(pettingzoo_env(n_jobs=5), illegal_reward=-1)
    env = wrappers.OrderEnforcingWrapper(env)
    env.reset(seed=0)
    env.step(15)
    assert play(env) == {"sea": -1, "land": 0}

    env.reset(seed=0)
    returns = play(env)
    parallel = conversions.turn_based_aec_to_parallel(pettingzoo_env(n_jobs=5))
    (seen, _), total = parallel.reset(seed=0), 0
    while parallel.agents:
        seen, rewards, *_ = parallel.step({c: seen[c]["action_mask"].argmax() for c in seen})
        total += rewards.get("sea", 0)
    assert total == pytest.approx(returns["sea"])


@pytest.mark.filterwarnings("ignore:PettingZoo in TorchRL is tested using")
def test_torchrl_plays_a_whole_shift_under_the_masks():
    envs = pytest.importorskip("torchrl.envs")
    env = pettingzoo_env(n_jobs=5, constant_info=True, invalid_action="raise")
    shift = envs.PettingZooWrapper(env, use_mask=True, seed=0).rollout(1000)
    assert check(env.schedule) == []
    assert -shift["next", "sea", "reward"].sum().item() == pytest.approx(env.schedule.value, 1e-5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"env_id": "TwinASC-v0"}, "the cranes take no turns in TwinASC-v0"),
        ({"env_id": "TwinASC-Onlin-v0"}, "did you mean 'TwinASC-Online-v0'"),
        ({"n_job": 3}, "did you mean 'n_jobs'"),
        ({"render_mode": "text"}, "unknown render_mode"),
    ],
)
def test_a_wrong_option_is_named(options, message):
    with pytest.raises(InputError, match=message):
        pettingzoo_env(**options)


def test_an_id_may_name_the_package_and_an_unknown_agent_is_named():
    env = pettingzoo_env(env_id="asc_env:TwinASC-Online-v0")
    assert env.action_space("sea") == gymnasium.make("TwinASC-Online-v0").action_space
    for ask in (env.observe, env.action_space, env.observation_space):
        with pytest.raises(InputError, match="unknown agent 'player_0': choose from sea, land"):
            ask("player_0")


def test_without_pettingzoo_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pettingzoo", None)
    with pytest.raises(InputError, match="install asc-env with its 'pettingzoo' extra"):
        pettingzoo_env()
