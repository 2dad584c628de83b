"""What Gymnasium's users rely on, for every id."""

import copy
import pickle

import gymnasium
import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from gymnasium.utils.env_checker import check_env, data_equivalence
from gymnasium.wrappers import FlattenObservation, RecordEpisodeStatistics, RecordVideo
from stable_baselines3.common.env_checker import check_env as check_env_for_sb3
from support import ENV_IDS, VEHICLES, random_actions, run_episode

from asc_env import InputError, check
from asc_env.variants import variant_with_id

pytestmark = [pytest.mark.parametrize("env_id", ENV_IDS), pytest.mark.filterwarnings("error")]


def make(env_id, **options):
    return gymnasium.make(f"asc_env:{env_id}", **{"n_jobs": 6} | options)


@pytest.mark.parametrize("n_jobs", [1, (3, 8)])
def test_gymnasiums_checker_passes(env_id, n_jobs):
    check_env(make(env_id, n_jobs=n_jobs).unwrapped, skip_render_check=n_jobs == 1)


# Its advice to flatten is for its stock policies, which do that themselves.
def test_sb3s_checker_passes(env_id):
    with pytest.warns(UserWarning, match="unconventional shape"):
        check_env_for_sb3(make(env_id).unwrapped)


def test_unmasked_random_actions_end_in_a_valid_schedule(env_id):
    env = make(env_id, n_jobs=(5, 20))
    env.action_space.seed(0)
    rewards, info = run_episode(env, lambda _: env.action_space.sample())
    assert check(env.unwrapped.schedule) == []
    assert sum(rewards) == pytest.approx(-env.unwrapped.schedule.value) == -info["value"]


def test_a_masked_action_acts_as_the_first_open_one_or_raises(env_id):
    env, strict = make(env_id), make(env_id, invalid_action="raise")
    observation, _ = env.reset(seed=0)
    strict.reset(seed=0)
    while observation["action_mask"].all():
        observation, *_ = env.step(0)
        strict.step(0)
    mask = observation["action_mask"]
    with pytest.raises(InputError, match="is masked"):
        strict.step(mask.argmin())
    replaced, taken = env.step(mask.argmin()), strict.step(mask.argmax())
    assert (replaced[4]["invalid_action"], taken[4]["invalid_action"]) == (True, False)
    assert data_equivalence(replaced[:4], taken[:4], exact=True)


@pytest.mark.parametrize("action", [-1, 10**6, 1.5, "0", None])
def test_an_action_outside_the_space_is_refused(env_id, action):
    env = make(env_id).unwrapped
    env.reset()
    with pytest.raises(InputError, match="is outside Discrete"):
        env.step(action)


def test_a_step_needs_a_running_episode(env_id):
    env = make(env_id).unwrapped
    with pytest.raises(ResetNeeded):
        env.step(0)
    run_episode(env)
    with pytest.raises(ResetNeeded):
        env.step(0)


def test_the_three_masks_agree_and_nothing_is_reused(env_id):
    env = make(env_id)
    first, first_info = env.reset(seed=0)
    kept = copy.deepcopy(first)
    second, *_, info = env.step(first["action_mask"].argmax())
    assert second["action_mask"].dtype == info["action_mask"].dtype == np.int8
    assert (second["action_mask"] == info["action_mask"]).all()
    assert (second["action_mask"] == env.get_wrapper_attr("action_masks")()).all()
    assert data_equivalence(first, kept, exact=True)
    assert not np.shares_memory(first["action_mask"], first_info["action_mask"])


def test_a_seed_repeats_a_series_of_new_instances(env_id):
    def series(env, seed):
        return [(env.reset(seed=s), env.unwrapped.instance)[1] for s in (seed, None, None)]

    env = make(env_id)
    first = series(env, 3)
    assert first == series(env, 3) == series(make(env_id), 3) != series(env, 4)
    assert len(set(first)) == 3


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_in_mid_episode_goes_on_alike(env_id, clone):
    env, rng = make(env_id), np.random.default_rng(0)
    observation, _ = env.reset(seed=0)
    observation, *_ = env.step(random_actions(observation, rng))
    twin, over = clone(env), False
    assert (clone(env.get_wrapper_attr("action_masks"))() == observation["action_mask"]).all()
    while not over:
        action = random_actions(observation, rng)
        observation, _, over, *_ = step = env.step(action)
        assert data_equivalence(step, twin.step(action), exact=True)
    assert data_equivalence(env.reset(), twin.reset(), exact=True)


def test_the_features_have_names_and_those_from_the_bound_can_be_left_out(env_id):
    full, raw = make(env_id).unwrapped, make(env_id, bound_features=False).unwrapped
    whole, part = full.reset(seed=0)[0], raw.reset(seed=0)[0]
    assert whole["actions"].shape[1] == len(full.action_features)
    from_bound = {f.name for f in variant_with_id(env_id).action_features if f.from_bound}
    assert set(full.action_features) - set(raw.action_features) == from_bound
    assert whole["cranes"].shape[1] == len(full.crane_features)
    for key, names in (("actions", "action_features"), ("cranes", "crane_features")):
        kept = [getattr(full, names).index(name) for name in getattr(raw, names)]
        assert (whole[key][:, kept] == part[key]).all()


@pytest.mark.parametrize("mode", ["ansi", "rgb_array"])
def test_rendering_shows_the_progress(env_id, mode):
    env = make(env_id, render_mode=mode)
    env.reset(seed=0)
    before = env.render()
    run_episode(env)
    assert np.shape(before) == np.shape(env.render())
    assert not np.array_equal(before, env.render())


def test_human_rendering_keeps_one_window_and_closes_it(env_id):
    from matplotlib import pyplot

    env = make(env_id, n_jobs=1, render_mode="human")
    run_episode(env)
    assert len(pyplot.get_fignums()) == 1
    env.close()
    assert pyplot.get_fignums() == []


def test_the_usual_wrappers_work(env_id, tmp_path):
    env = RecordVideo(make(env_id, n_jobs=1, render_mode="rgb_array"), str(tmp_path / "videos"))
    env = FlattenObservation(RecordEpisodeStatistics(env))
    rewards, info = run_episode(env, lambda _: env.get_wrapper_attr("action_masks")().argmax())
    env.close()
    assert info["episode"]["r"] == pytest.approx(sum(rewards))
    assert [video.stat().st_size > 1000 for video in tmp_path.glob("videos/*.mp4")] == [True]


@pytest.mark.parametrize("options", [{}, VEHICLES])
def test_the_batch_matches_sync_vector_env_across_episode_ends(env_id, options):
    native, plain = (
        gymnasium.make_vec(env_id, 5, vectorization_mode=mode, n_jobs=(1, 6), **options)
        for mode in (None, "sync")
    )
    assert type(native).__name__ == "TwinASCVectorEnv"
    assert native.observation_space == plain.observation_space
    assert native.metadata["autoreset_mode"] == plain.metadata["autoreset_mode"]
    native.action_space.seed(0)
    ends = 0
    for seed in (7, None, [5, None, 1, 1, 2]):
        assert data_equivalence(native.reset(seed=seed), plain.reset(seed=seed), exact=True)
        for _ in range(60):
            actions = native.action_space.sample()
            step = native.step(actions)
            assert data_equivalence(step, plain.step(actions), exact=True)
            ends += step[2].sum()
    assert ends > 20
    some = np.array([True, False, False, True, False])
    resets = [envs.reset(options={"reset_mask": some}) for envs in (native, plain)]
    assert data_equivalence(resets[0][0], resets[1][0], exact=True)


def test_the_batch_has_a_seed_for_each_environment(env_id):
    native, plain = (
        gymnasium.make_vec(env_id, 3, vectorization_mode=mode, n_jobs=2) for mode in (None, "sync")
    )
    for seed, only_first, expected in [
        (7, False, (7, 8, 9)),
        (None, False, (7, 8, 9)),
        ([5, None, 1], False, (5, 8, 1)),
        (20, True, (20, 8, 1)),
    ]:
        for envs in (native, plain):
            options = {"reset_mask": np.arange(3) == 0} if only_first else None
            envs.reset(seed=seed, options=options)
            assert envs.np_random_seed == envs.get_attr("np_random_seed") == expected


def test_the_seeds_that_a_batch_drew_repeat_its_episodes(env_id):
    first, second = (gymnasium.make_vec(env_id, 3, n_jobs=6) for _ in range(2))
    assert len({*first.np_random_seed, *second.np_random_seed}) == 6
    assert data_equivalence(first.reset(), second.reset(seed=first.np_random_seed), exact=True)


@pytest.mark.parametrize("actions", [[0], [0, -1], [0, 10**6], [0.0, 1.0]])
def test_the_batch_refuses_actions_outside_its_space(env_id, actions):
    envs = gymnasium.make_vec(env_id, 2, n_jobs=3)
    envs.reset()
    with pytest.raises(InputError, match="actions must be"):
        envs.step(actions)


@pytest.mark.parametrize("context", ["spawn", "forkserver"])
def test_workers_find_the_id(env_id, context):
    options = {"vectorization_mode": "async", "vector_kwargs": {"context": context}}
    envs = gymnasium.make_vec(f"asc_env:{env_id}", 1, n_jobs=3, **options)
    try:
        expected = gymnasium.make_vec(env_id, 1, n_jobs=3).reset(seed=1)[0]
        assert data_equivalence(envs.reset(seed=1)[0], expected, exact=True)
    finally:
        envs.close()
