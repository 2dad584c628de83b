import dataclasses
import random

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence
from scipy import stats
from support import assert_drivable, random_actions, random_moves, run_episode

import agents
import asc_env
import baselines
from asc_env import Block, Dispatcher, InputError, Instance, Job, check, generate, realise
from asc_env.model.waits import waits
from asc_env.variants.shift import WAIT
from baselines.methods import ONLINE_METHODS

ONLINE = "TwinASC-Online-v0"


def env_for(instance, noise=0.3, env_id=ONLINE, **options):
    return gymnasium.make(env_id, instance=instance, handling_noise=noise, **options).unwrapped


def first_open(observation):
    return observation["action_mask"].argmax()


def crowded(seed):
    """A small shift with any mix of real moves, and a noise for it."""
    objective = ("flow_time", "tardiness")[seed % 2]
    return random_moves(seed, 12, "fixed", objective), random.Random(seed).choice([0.1, 0.5, 3])


def operations(schedule):
    """The start and the end of each operation, in ticks."""
    visits = [(crane, v) for crane in ("sea", "land") for v in schedule.visits(crane) if v.subtask]
    return {(crane, v.subtask.job, v.kind): (v.start, v.end) for crane, v in visits}


def test_every_realised_shift_is_valid_and_reports_what_really_happened():
    for seed in range(400):
        instance, noise = crowded(seed)
        env = env_for(instance, noise)
        rewards, info = run_episode(env, seed=seed)
        schedule = env.schedule
        assert (schedule.instance, env.instance) == (realise(instance, noise, seed), instance)
        assert check(schedule) == [], seed
        assert -sum(rewards) == pytest.approx(schedule.value, abs=1e-9)
        assert (info["value"], info["makespan"]) == (schedule.value, schedule.makespan)
        assert info["lower_bound"] == pytest.approx(asc_env.lower_bound(schedule.instance))
        # Equal totals also show that no crane waits for longer than a rule demands.
        for cause in ("interference", "handover", "after", "capacity"):
            forced = sum(wait.seconds for wait in waits(schedule) if wait.cause == cause)
            assert info.get(f"{cause}_seconds", 0) == pytest.approx(forced), (seed, cause)
        if seed < 40:
            assert_drivable(schedule)


def play_with_other_luck(instance, noise, seed, options, changed_step):
    """Its steps with their times, and its operations. One step's subtask gets other lengths."""
    env, rng = env_for(instance, noise, **options), np.random.default_rng(seed)
    step, history = (env.reset(seed=seed)[0], 0, False), []
    luck = env.simulator._batch.progress["noise_seed"]
    usual = luck[0]
    while not step[2]:
        luck[0] = usual ^ np.uint64(len(history) == changed_step)
        action = random_actions(step[0], rng) if rng.random() < 0.5 else first_open(step[0])
        step = env.step(action)
        history.append((env.simulator.clocks()[0], step, env.schedule.subtasks))
    return history, operations(env.schedule)


@pytest.mark.parametrize(
    "options",
    [
        {"env_id": "TwinASC-Rehearsed-v0"},
        {"env_id": "TwinASC-Terminal-v0"},
        {"reward": "shaped"},
        {"observation": "raw"},
    ],
)
def test_nothing_shows_the_length_of_an_operation_before_it_ends(options):
    looks_meanwhile = 0
    for seed in range(250):
        instance, noise = crowded(seed)
        changed = seed % len(instance.jobs)
        (one, ours), (other, theirs) = (
            play_with_other_luck(instance, noise, seed, options, step) for step in (None, changed)
        )
        differ = [k for k in ours if k in theirs and np.diff(ours[k]) != np.diff(theirs[k])]
        moment = min((min(ours[k][1], theirs[k][1]) for k in differ), default=np.inf)
        before = [tuple(step for step in shift if step[0] < moment) for shift in (one, other)]
        assert data_equivalence(*before, exact=True), seed
        starts = [{k: t for k, (t, _) in each.items() if t < moment} for each in (ours, theirs)]
        assert starts[0] == starts[1], seed
        looks_meanwhile += bool(differ) and len(before[0]) > changed
    assert looks_meanwhile > 50


def test_a_crane_fills_a_gap_that_is_expected_and_never_one_that_hindsight_shows():
    # The land crane is due at bay 20 at 23 s. The sea crane can be gone by then, if all goes well.
    block = Block(start_bays=(20, 40))
    for seconds, goes_first in ((20, True), (22, False)):
        jobs = [Job(40, 20, id="land"), Job(20, 0, 1, id="sea", pick_seconds=seconds)]
        lengths = []
        for seed in range(20):
            env = env_for(Instance(jobs, block), 0.3)
            # The sea crane is a bay away from the handshake bay when its job comes.
            run_episode(env, first_open, seed=seed)
            times = operations(env.schedule)
            pick, drop = times["sea", "sea", "pick"], times["land", "land", "drop"]
            assert (pick < drop) == goes_first
            assert max(pick, drop)[0] >= min(pick, drop)[1] + 1000
            lengths.append(pick[1] - pick[0])
        assert min(lengths) < 17_000 < 25_000 < max(lengths)


def test_a_crane_that_overruns_is_expected_to_be_busy_for_the_mean_of_what_is_left():
    jobs = [Job(0, 10, pick_seconds=100), Job(40, 30, release=120)]
    planned = Instance(jobs)
    seed = next(s for s in range(99) if realise(planned, 0.3, s).jobs[0].pick_seconds > 120)
    env = env_for(planned, observation="raw")
    observation, _ = env.reset(seed=seed)
    while env.simulator.clocks()[0] < 120_000:
        observation, *_ = env.step(first_open(observation))
    law = stats.lognorm(np.sqrt(np.log(1.09)), scale=100 / np.sqrt(1.09))
    expected = law.expect(lb=120, conditional=True) + 10 + 3
    assert observation["cranes"][0, 1] == pytest.approx(expected, abs=0.002)


def test_the_least_noise_plays_like_none():
    instance = generate(60, 3, interarrival=20, objective="flow_time", buried=0.3)
    instance = dataclasses.replace(instance, block=Block(safety_bays=3, handshake_capacity=2))
    exact, noisy = (
        asc_env.rollout(instance, agents.load("online"), handling_noise=noise)
        for noise in (0, 1e-9)
    )
    assert noisy.schedule.subtasks == exact.schedule.subtasks


@pytest.mark.parametrize("method", ONLINE_METHODS)
def test_every_method_meets_the_same_luck(method):
    for seed in range(8):
        instance, noise = crowded(seed)
        result = baselines.solve(instance, method, handling_noise=noise, seed=seed)
        assert result.instance == realise(instance, noise, seed)


def test_an_agent_meets_the_same_luck_wherever_it_plays():
    agent, block = agents.load("online"), Block(handshake_capacity=2)
    instance = generate(90, 1, block=block, interarrival=22, objective="flow_time", buried=0.4)
    solved = agent.solve(instance, handling_noise=0.4, seed=7).schedule
    assert asc_env.rollout(instance, agent, handling_noise=0.4, seed=7).schedule == solved

    dispatcher = Dispatcher(agent, block, handling_noise=0.4, seed=7)
    for job in instance.jobs:
        if job.release > dispatcher.time:
            dispatcher.advance(job.release - 0.001)
        dispatcher.add(job)
    while (time := dispatcher.next_decision) is not None:
        dispatcher.advance(time)
    assert dispatcher.schedule.subtasks == solved.subtasks
    assert dispatcher.schedule.instance.jobs == solved.instance.jobs


def test_the_dispatcher_tells_no_time_that_is_not_known_yet():
    job = Job(0, 5, id="a", pick_seconds=100)
    told = set()
    for seed in range(5):
        dispatcher = Dispatcher(first_open, handling_noise=0.2, seed=seed)
        dispatcher.add(job)
        moves = tuple(dispatcher.advance(0)), tuple(dispatcher.advance(20))
        told.add((moves, dispatcher.next_decision, dispatcher.schedule.subtasks))
    assert [(moves[0][0].drop, when) for moves, when, _ in told] == [(105, 108)]


def test_a_batch_plays_like_single_environments_and_each_episode_has_new_luck():
    instance = generate(6, 0, interarrival=20, objective="flow_time")
    options = {"instance": instance, "handling_noise": 0.3}
    native, synced = (
        gymnasium.make_vec(ONLINE, 3, vectorization_mode=mode, **options)
        for mode in ("vector_entry_point", "sync")
    )
    observations, values = native.reset(seed=5)[0], []
    synced.reset(seed=5)
    for _ in range(150):
        actions = observations["action_mask"].argmax(axis=1)
        (observations, *rest, info), theirs = native.step(actions), synced.step(actions)
        assert data_equivalence((observations, *rest), theirs[:4])
        values += info["value"][rest[1]].tolist() if rest[1].any() else []
    assert len(set(values)) == len(values) > 6

    env = env_for(instance)
    env.reset(seed=0)
    lengths = set()
    for _ in range(3):
        env.reset(options={"instance": instance})
        while not env.step(0 if env.action_masks()[0] else WAIT)[2]:
            pass
        lengths.add(env.schedule.instance.jobs[0].pick_seconds)
    assert len(lengths) == 3


def test_noise_keeps_the_seeded_instances_and_gymnasiums_checks():
    envs = [gymnasium.make(ONLINE, n_jobs=9, handling_noise=c).unwrapped for c in (0, 0.3)]
    for seed in (3, None):
        for env in envs:
            run_episode(env, first_open, seed=seed)
        assert envs[0].instance == envs[1].instance
    check_env(envs[1], skip_render_check=True)


def test_what_plans_with_every_time_known_refuses_noise():
    instance = generate(5, 0)
    with pytest.raises(InputError, match="handling_noise needs an online environment"):
        gymnasium.make("TwinASC-v0", handling_noise=0.3)
    with pytest.raises(InputError, match="handling_noise needs an online environment"):
        agents.load().solve(instance, handling_noise=0.3)
    with pytest.raises(InputError, match="handling_noise needs an online method"):
        baselines.solve(instance, handling_noise=0.3)
    with pytest.raises(InputError, match="handling_noise must be between 0 and 10"):
        gymnasium.make(ONLINE, handling_noise=-1)
