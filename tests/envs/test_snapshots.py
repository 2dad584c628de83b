import copy
import dataclasses
import pickle

import gymnasium
import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from gymnasium.utils.env_checker import data_equivalence
from support import ENV_IDS, VEHICLES, random_actions

from asc_env import InputError, check

pytestmark = pytest.mark.parametrize("env_id", ENV_IDS)


def make(env_id, **options):
    return gymnasium.make(env_id, **{"n_jobs": 8, "reward": "shaped"} | options).unwrapped


def future(env, observation):
    """All that is seen in the rest of this episode, and in the next."""
    rng, seen = np.random.default_rng(1), [observation]
    for _ in range(2):
        over = False
        while not over:
            seen.append(step := env.step(random_actions(observation, rng)))
            observation, over = step[0], step[2]
        assert not check(env.schedule)
        seen += [env.instance, env.schedule.subtasks, (observation := env.reset()[0])]
    return seen


@pytest.mark.parametrize("steps", [0, 1, 2, 5])
@pytest.mark.parametrize(
    "options", [{}, {"buried": 0.5, "tier_seconds": 2}, {"observation": "raw"}, VEHICLES]
)
def test_a_snapshot_has_the_same_future_again_and_elsewhere(env_id, steps, options):
    env, rng = make(env_id, **options), np.random.default_rng(0)
    observation, _ = env.reset(seed=3)
    for _ in range(steps):
        observation, *_ = env.step(random_actions(observation, rng))
    state = env.snapshot()
    copies = copy.deepcopy(env), pickle.loads(pickle.dumps(env))
    expected = future(env, observation)
    for other in (env, env, *copies, make(env_id, **options)):
        other.restore(state)["actions"][:] = 5  # what is handed out is the caller's own
        restored = other.restore(pickle.loads(pickle.dumps(state)))
        assert (other.action_masks() == restored["action_mask"]).all()
        assert data_equivalence(future(other, restored), expected, exact=True)


def test_it_brings_its_instance_to_an_environment_with_other_problems(env_id):
    source = make(env_id, buried=1)
    source.reset(seed=0)
    jobs = source.instance.jobs
    named = dataclasses.replace(source.instance, name="mine")
    assert any(job.after for job in jobs)
    observation, _ = source.reset(options={"instance": named})
    other = make(env_id)
    restored = other.restore(source.snapshot())
    assert other.instance.name == "mine"
    theirs, ours = future(source, observation), future(other, restored)
    assert data_equivalence(ours[: len(jobs)], theirs[: len(jobs)], exact=True)


def test_an_ended_episode_stays_ended(env_id):
    env, rng, over = make(env_id), np.random.default_rng(0), False
    observation, _ = env.reset(seed=0)
    while not over:
        observation, _, over, *_ = env.step(random_actions(observation, rng))
    state, schedule = env.snapshot(), env.schedule
    env.reset()
    env.restore(state)
    assert env.schedule.subtasks == schedule.subtasks
    with pytest.raises(ResetNeeded):
        env.step(0)


def test_what_does_not_fit_is_refused(env_id):
    env = make(env_id)
    with pytest.raises(ResetNeeded):
        env.snapshot()
    env.reset(seed=0)
    state = env.snapshot()
    with pytest.raises(InputError, match="what snapshot"):
        env.restore({})
    with pytest.raises(InputError, match=f"is of {env_id}, not of"):
        make(next(other for other in ENV_IDS if other != env_id)).restore(state)
    with pytest.raises(InputError, match="another version"):
        env.restore(dataclasses.replace(state, layout=0))
    if (larger := make(env_id, n_jobs=9)).action_space != env.action_space:
        with pytest.raises(InputError, match="other spaces"):
            larger.restore(state)
    else:
        larger.restore(state)
        assert larger.instance == env.instance
