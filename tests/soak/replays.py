"""Ways of playing the same episodes that must not differ: threads, snapshots and PettingZoo."""

import pickle
from importlib.util import find_spec

import gymnasium
import numpy as np
from gymnasium.utils.env_checker import data_equivalence
from support import random_actions
from two_agents import assert_plays_like_gymnasium

from asc_env import check
from soak.trials import env_for, variants_for


def options_for(variant, rng):
    options = {
        "observation": str(rng.choice(["features", "raw"])),
        "reward": str(rng.choice(["objective", "shaped"])),
    }
    if variant.hides_future:
        options["handling_noise"] = float(rng.choice([0, 0.3, 2]))
    if variant.can_mind_capacity and options["observation"] == "features":
        options["mind_capacity"] = rng.random() < 0.5
    return options


def alike_with_threads(case):
    """Until each episode has ended, by when the quicker ones have started anew."""
    rng = np.random.default_rng(case.number)
    for variant in variants_for(case.instance):
        count, options = int(rng.integers(2, 10)), options_for(variant, rng)
        options["instance"] = case.instance
        alone, shared = (
            gymnasium.make_vec(variant.env_id, count, threads=threads, **options)
            for threads in (1, 2)
        )
        step, ended = alone.reset(seed=case.number), np.zeros(count, bool)
        assert data_equivalence(shared.reset(seed=case.number), step, exact=True)
        while not ended.all():
            step = alone.step(actions := random_actions(step[0], rng))
            assert data_equivalence(shared.step(actions), step, exact=True), (variant.name, options)
            ended |= step[2]
            for index in np.flatnonzero(step[2])[:1]:
                assert shared.schedule(index) == alone.schedule(index)
        shared.close()


def alike_after_restoring(case):
    """From a moment in mid-episode: in the same environment, and pickled, in a new one."""
    rng = np.random.default_rng(case.number)
    for variant in variants_for(case.instance):
        options = options_for(variant, rng)
        env, other = (env_for(case.instance, variant, **options).unwrapped for _ in range(2))
        observation, _ = env.reset(seed=case.number)
        for _ in range(rng.integers(len(case.instance.jobs))):  # each job takes a step at least
            observation, *_ = env.step(random_actions(observation, rng))
        state = env.snapshot()
        expected = rest_of_episode(env, observation)
        for place, snapshot in ((env, state), (other, pickle.loads(pickle.dumps(state)))):
            found = rest_of_episode(place, place.restore(snapshot))
            assert data_equivalence(found, expected, exact=True), (variant.name, options)


def rest_of_episode(env, observation):
    rng, seen, over = np.random.default_rng(0), [observation], False
    while not over:
        seen.append(step := env.step(random_actions(observation, rng)))
        observation, over = step[0], step[2]
    assert check(env.schedule) == []
    return (*seen, env.schedule)


def alike_with_two_agents(case):
    rng = np.random.default_rng(case.number)
    for variant in variants_for(case.instance):
        if variant.hides_future and find_spec("pettingzoo"):
            options = options_for(variant, rng) | {"instance": case.instance}
            assert_plays_like_gymnasium(variant.env_id, [case.number], **options)
