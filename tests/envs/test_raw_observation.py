import dataclasses
import warnings

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from stable_baselines3.common.env_util import make_vec_env
from support import ENV_IDS, random_actions, random_moves

import agents
from asc_env import Block, InputError, InputWarning, Instance, Job, generate
from asc_env.variants import variant_with_id

ONLINE = "TwinASC-Online-v0"


def raw_env(env_id, **options):
    return gymnasium.make(env_id, observation="raw", **options).unwrapped


def columns(env, observation):
    return dict(zip(env.job_features, observation["jobs"].T, strict=True))


def assert_same(one, other):
    assert one.keys() == other.keys()
    for key in one:
        np.testing.assert_array_equal(one[key], other[key], key)


def test_the_tables_by_hand():
    jobs = [Job(0, 8, 2.5, 60, "a", pick_seconds=7), Job(3, 3, id="b", after=["a"])]
    block = Block(bays=11, handshake_bay=5, handshake_capacity=2)
    env = raw_env("TwinASC-v0", n_jobs=3)
    seen, _ = env.reset(options={"instance": Instance(jobs, block, "tardiness")})
    assert seen["jobs"].tolist() == [
        [0, 0, 8, 2.5, 60, 7, 3, 0, 0, 2.5, 0, -1, -1, -1, -1],
        [1, 3, 3, 0, -1, 3, 3, 0, 3, 0, 1, 0, -1, -1, -1],
        [-1] * 15,
    ]
    assert seen["block"].tolist() == [11, 5, 1, 3, 1, 2, 0, 2, -1, 0]
    assert seen["actions"].tolist() == [[0, 0, 5], [-1] * 3, [-1] * 3]
    seen = env.step(0)[0]  # the pick ends at 9.5 s, and five bays and a drop follow
    assert seen["cranes"].tolist() == [[5, 17.5], [12, 0]]
    assert seen["jobs"][0, 7:10].tolist() == [1, 5, 17.5]
    seen = env.step(0)[0]  # 1 s of clearance, a pick, three bays and a drop
    assert seen["jobs"][:2, 7:12].tolist() == [[2, 8, 27.5, 0, -1], [0, 3, 27.5, 0, -1]]


def test_the_full_tables_by_hand():
    jobs = [Job(5, 0, collect=90, weight=3), Job(0, 9), Job(0, 7, 1)]
    block = Block(acceleration_seconds=2, buffer_places=(1, 0))
    outages = [{"crane": "sea", "start": 0, "end": 4}, {"crane": "sea", "start": 70, "end": 80}]
    instance = Instance(jobs, block, "vehicle_wait", outages=outages)
    env = gymnasium.make("TwinASC-v0", instance=instance, observation="raw-full").unwrapped
    seen, _ = env.reset()
    assert env.job_features[-3:] == ("collect", "weight", "holds_vehicle")
    assert seen["jobs"][:, -3:].tolist() == [[90, 3, 0], [-1, 1, 0], [-1, 1, 1]]
    assert seen["block"][env.block_features.index("acceleration_seconds")] == 2
    assert seen["cranes"][:, 2:11].tolist() == [[1, 0, -1, -1, -1, 0, 4, 70, 80], [0] + [-1] * 8]
    seen = env.step(0)[0]  # after the outage come two trips of 7 s, a pick and a drop
    assert seen["cranes"][0, :11].tolist() == [0, 24, 1, 90, -1, -1, -1, 70, 80, -1, -1]
    assert seen in env.observation_space


@pytest.mark.parametrize("env_id", ENV_IDS)
def test_the_full_tables_only_add_columns_and_the_plain_ones_say_what_they_lack(env_id):
    options = {"n_jobs": 6, "notice": (5, 50), "weights": (2, 1), "objective": "vehicle_wait"}
    options["block"] = {}
    with pytest.warns(InputWarning, match="does not show collect, weight: use 'raw-full'"):
        env = raw_env(env_id, **options)
    with warnings.catch_warnings(action="error"):
        plain, _ = env.reset(seed=0)
        env.reset(options={"instance": env.instance})
    full, _ = gymnasium.make(env_id, observation="raw-full", **options).reset(seed=0)
    assert_same(plain, {key: full[key][..., : plain[key].shape[-1]] for key in full})


@pytest.mark.parametrize("env_id", ENV_IDS)
def test_gymnasiums_checker_has_nothing_to_say(env_id):
    with warnings.catch_warnings(action="error"):
        check_env(
            raw_env(env_id, generator={"n_jobs": 6, "interarrival": 20}), skip_render_check=True
        )


@pytest.mark.parametrize("env_id", ENV_IDS)
def test_an_action_does_what_its_row_says_and_the_episode_is_the_usual_one(env_id):
    variant = variant_with_id(env_id)
    for seed in range(40):
        relay = variant.relays[seed % len(variant.relays)]
        instance = random_moves(seed, relay=relay, objective="flow_time")
        jobs = instance.jobs
        if variant.hides_future:
            jobs = sorted(jobs, key=lambda job: job.release)
        env, usual = raw_env(env_id, instance=instance), gymnasium.make(env_id, instance=instance)
        (seen, _), _, rng, over = env.reset(), usual.reset(), np.random.default_rng(seed), False
        while not over:
            action, before = random_actions(seen, rng), list(env.schedule.subtasks)
            (row, crane, bay), indices = seen["actions"][action], columns(env, seen)["index"]
            seen, reward, over, _, _ = env.step(action)
            other, *outcome = usual.step(action)[:3]
            assert outcome == [reward, over]
            assert seen in env.observation_space
            assert (seen["action_mask"] == other["action_mask"]).all()
            new = [
                (s.job, s.crane, s.destination) for s in env.schedule.subtasks if s not in before
            ]
            job = jobs[int(indices[int(row)])].id
            assert new == ([] if -1 in (row, bay) else [(job, ("sea", "land")[int(crane)], bay)])


@pytest.mark.parametrize("seed", range(8))
def test_nothing_shows_of_jobs_that_are_not_released(seed):
    known = random_moves(seed, 12, "fixed", "flow_time")
    first, end = known.jobs[0].id, known.block.land_end
    futures = (
        [Job(0, 1, 90, id="x")],
        [Job(end, 0, 90 + n, 95 + n, f"y{n}", 0, 0, [first]) for n in range(200)],
    )
    envs = [
        raw_env(ONLINE, instance=dataclasses.replace(known, jobs=[*future, *known.jobs]))
        for future in futures
    ]
    assert envs[0].observation_space == envs[1].observation_space
    one, other = (env.reset()[0] for env in envs)
    rng, now = np.random.default_rng(seed), envs[0].block_features.index("now")
    while one["block"][now] < 90:
        assert_same(one, other)
        assert columns(envs[0], one)["release"].max() <= one["block"][now]
        action = random_actions(one, rng)
        one, other = (env.step(action)[0] for env in envs)
    assert (one["jobs"] != other["jobs"]).any()


def test_a_long_backlog_shows_every_job_that_can_be_chosen_and_counts_the_rest():
    jobs = [Job(40, 30)] * 200 + [Job(0, 7)] * 20
    env = raw_env(ONLINE, instance=Instance(jobs, objective="flow_time"))
    seen, _ = env.reset()
    indices = columns(env, seen)["index"]
    assert indices.tolist() == [*range(112), *range(200, 216)]
    assert indices[seen["actions"][:16, 0].astype(int)].tolist() == list(range(200, 216))
    assert seen["block"][env.block_features.index("jobs_not_shown")] == 220 - 128


@pytest.mark.parametrize("env_id", ENV_IDS)
def test_both_batches_give_what_single_environments_give(env_id):
    options, rng = {"n_jobs": (2, 5), "observation": "raw"}, np.random.default_rng(0)
    modes = "vector_entry_point", "sync"
    batches = [gymnasium.make_vec(env_id, 3, mode, **options) for mode in modes]
    one, other = (batch.reset(seed=1)[0] for batch in batches)
    for _ in range(60):
        assert_same(one, other)
        actions = random_actions(one, rng)
        one, other = (batch.step(actions)[0] for batch in batches)

    batches = [
        agents.make_vec_env(env_id, 3, **options),
        make_vec_env(lambda: gymnasium.make(env_id, **options), 3),
    ]
    for batch in batches:
        batch.seed(1)
    one, other = (batch.reset() for batch in batches)
    ends = 0
    for _ in range(60):
        assert_same(one, other)
        actions = random_actions(one, rng)
        (one, _, dones, infos), (other, _, _, wanted) = (batch.step(actions) for batch in batches)
        for index in np.flatnonzero(dones):
            assert_same(infos[index]["terminal_observation"], wanted[index]["terminal_observation"])
            ends += 1
    assert ends


def test_the_option_is_checked_and_cannot_change():
    with pytest.raises(InputError, match="did you mean 'raw'"):
        gymnasium.make("TwinASC-v0", observation="raws")
    with pytest.raises(InputError, match="cannot change"):
        raw_env("TwinASC-v0").observation = "features"
    with pytest.warns(InputWarning, match="bound_features"):
        raw_env("TwinASC-v0", instance=generate(3, 0), bound_features=False)


@pytest.mark.parametrize("env_id", ENV_IDS)
def test_a_snapshot_brings_the_raw_observation_back(env_id):
    env, rng = raw_env(env_id, n_jobs=6), np.random.default_rng(0)
    seen = env.step(random_actions(env.reset(seed=0)[0], rng))[0]
    snapshot = env.snapshot()
    env.reset(seed=1)
    assert_same(env.restore(snapshot), seen)
