"""Playing the PettingZoo environment, for its tests and for the soak."""

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from support import random_actions

from asc_env import check, pettingzoo_env


def play(env, policy=lambda seen: seen["action_mask"].argmax()):
    """The sum of what `last()` gives each crane, from now to the end of the shift."""
    returns = dict.fromkeys(env.agents, 0)
    for crane in env.agent_iter():
        observation, reward, terminated, truncated, _ = env.last()
        returns[crane] += reward
        env.step(None if terminated or truncated else policy(observation))
    return returns


def assert_plays_like_gymnasium(env_id, seeds, **options):
    """A shift of random actions for each seed, in both environments side by side."""
    env, single = pettingzoo_env(env_id=env_id, **options), gymnasium.make(env_id, **options)
    rng, column = np.random.default_rng(0), env.action_features.index("crane")
    for seed in seeds:
        env.reset(seed=seed)
        (expected, info), over = single.reset(seed=seed), False
        owed = {"sea": 0, "land": 0}
        for crane in env.agent_iter():
            observation, reward, *ends, own_info = env.last()
            assert observation in env.observation_space(crane)
            assert data_equivalence(env.unflatten(observation), expected, exact=True)
            assert own_info == {key: info[key] for key in info if key != "action_mask"}
            assert (reward, ends) == (pytest.approx(owed[crane]), [over, False])
            owed[crane] = 0
            if over:
                env.step(None)
                continue
            action = random_actions(expected, rng)
            assert crane == ("land" if expected["actions"][action, column] > 0 else "sea")
            assert_waits(env, "land" if crane == "sea" else "sea", expected)
            np.testing.assert_array_equal(env.state(), observation["observation"])
            env.step(action)
            expected, reward, over, _, info = single.step(action)
            assert env.rewards == {"sea": reward, "land": reward}
            owed = {each: owed[each] + reward for each in owed}
        assert (over, owed, env.agents) == (True, {"sea": 0, "land": 0}, [])
        assert (env.schedule, check(env.schedule)) == (single.unwrapped.schedule, [])


def assert_waits(env, crane, expected):
    observation = env.observe(crane)
    tables = env.unflatten(observation)
    assert observation in env.observation_space(crane)
    assert not tables["action_mask"].any()
    assert (tables["actions"] == (-1 if env.observation == "raw" else 0)).all()
    np.testing.assert_array_equal(tables["cranes"], expected["cranes"])
