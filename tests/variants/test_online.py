import dataclasses

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from hypothesis import given, settings
from hypothesis import strategies as st
from support import (
    ONLINE_IDS,
    assert_drivable,
    instances,
    random_actions,
    random_moves,
    run_episode,
)

import agents
import baselines
from asc_env import (
    Block,
    Dispatcher,
    InputError,
    Instance,
    Job,
    Schedule,
    Subtask,
    check,
    generate,
    rollout,
)
from asc_env.model.paths import crane_paths
from asc_env.variants.shift import MAX_SKIPS, WAIT, WINDOW

online_instances = instances(max_jobs=12, objectives=("flow_time", "tardiness"))


def env_for(instance, env_id="TwinASC-Online-v0", **options):
    return gymnasium.make(env_id, instance=instance, **options).unwrapped


def first_open(observation):
    return observation["action_mask"].argmax()


@st.composite
def two_futures(draw):
    """A time, and two instances that differ only in the jobs that are released after it."""
    block = draw(instances()).block
    seed, moment = draw(st.integers(0, 999)), draw(st.integers(5, 150))
    past, *futures = (generate(n, seed + n, block=block, interarrival=12).jobs for n in (14, 3, 8))
    past = [job for job in past if job.release <= moment]
    variants = []
    for future in futures:
        later = [Job(job.origin, job.destination, moment + 0.001 + job.release) for job in future]
        variants.append(Instance(past + later, block, "flow_time"))
    return moment, *variants


def assert_same_until(moment, one, other):
    times = np.linspace(0, moment, 400)
    for crane in ("sea", "land"):
        paths = [crane_paths(schedule)[crane].at(times) for schedule in (one, other)]
        assert np.allclose(*paths, atol=1e-6)
    started = [[s for s in schedule.subtasks if s.pick <= moment] for schedule in (one, other)]
    assert started[0] == started[1]


@given(online_instances, st.integers(0, 99))
def test_any_episode_is_valid_and_returns_minus_its_objective(instance, seed):
    env = env_for(instance)
    rewards, info = run_episode(env, seed=seed)
    assert check(env.schedule) == []
    assert_drivable(env.schedule)
    assert -sum(rewards) == pytest.approx(env.schedule.value, abs=1e-9)
    assert (info["value"], info["makespan"]) == (env.schedule.value, env.schedule.makespan)


@given(online_instances, st.sampled_from([WAIT, WAIT + 1, WAIT + 5]))
def test_an_episode_ends_under_a_policy_that_never_dispatches(instance, action):
    env = env_for(instance)
    run_episode(env, lambda _: action)
    assert check(env.schedule) == []


def test_a_crane_sets_off_at_the_release_and_not_before():
    env = env_for(Instance([Job(10, 0, release=50)]))
    rewards, _ = run_episode(env, first_open)
    assert env.schedule.subtasks == (Subtask("0", "sea", 10, 0, 60, 73),)
    assert (sum(rewards), env.instance.objective) == (-26, "flow_time")
    assert crane_paths(env.schedule)["sea"].at(50.0) == 0


def test_a_moving_crane_changes_its_plan_at_the_next_bay():
    env = env_for(Instance([Job(0, 5, release=6.5)]))
    run_episode(env, lambda o: 0 if o["action_mask"][0] else WAIT + 5)
    assert env.schedule.subtasks[0].pick == 7 + 7


def test_no_job_starves_when_the_window_overflows():
    instance = Instance([Job(0, 1 + index % 9) for index in range(MAX_SKIPS + 3 * WINDOW)])
    env = env_for(instance)
    run_episode(env, lambda o: np.flatnonzero(o["action_mask"][:WINDOW]).max(initial=0))
    assert check(env.schedule) == []
    assert [subtask.job for subtask in env.schedule.of("sea")].index("0") == MAX_SKIPS


def test_the_spaces_do_not_depend_on_the_length_of_the_shift():
    short, long = (gymnasium.make("TwinASC-Online-v0", n_jobs=n) for n in (1, 5000))
    assert (short.observation_space, short.action_space) == (
        long.observation_space,
        long.action_space,
    )


@pytest.mark.parametrize("env_id", ONLINE_IDS)
@given(two_futures(), st.sampled_from(["objective", "shaped"]))
def test_the_environment_does_not_look_into_the_future(env_id, futures, reward):
    moment, *variants = futures
    histories, schedules = [], []
    for instance in variants:
        env, rng = env_for(instance, env_id, reward=reward), np.random.default_rng(0)
        step, history = (env.reset(seed=0)[0], 0, False), []
        while not step[2]:
            if env.simulator.clocks()[0] <= 1000 * moment:
                history.append(step)
            step = env.step(random_actions(step[0], rng))
        histories.append(history)
        schedules.append(env.schedule)
    assert len(histories[0]) >= 2
    assert data_equivalence(*map(tuple, histories), exact=True)
    assert_same_until(moment, *schedules)


@pytest.mark.parametrize(
    "method", [m for m in baselines.METHODS if m.startswith("online")] + ["ppo"]
)
@given(futures=two_futures())
@settings(max_examples=15)
def test_no_online_method_looks_into_the_future(method, futures):
    solve = agents.load("online").solve if method == "ppo" else lambda i: baselines.solve(i, method)
    moment, *variants = futures
    assert_same_until(moment, *(solve(instance).schedule for instance in variants))


def test_jobs_that_are_fed_in_one_by_one_get_the_environments_plan():
    agent, instance = (
        agents.load("online"),
        generate(150, 0, interarrival=20, objective="flow_time"),
    )
    dispatcher, moves = Dispatcher(agent), []
    for job in instance.jobs:
        moves += (
            dispatcher.advance(max(0, job.release - 0.001)) if job.release > dispatcher.time else []
        )
        dispatcher.add(job)
    moves += dispatcher.advance()
    carried = {
        Subtask(m.job, m.crane, m.origin, m.destination, m.pick, m.drop) for m in moves if m.job
    }
    assert carried == set(rollout(instance, agent, online=True).schedule.subtasks)
    assert all(move.time <= move.pick for move in moves if move.job)


def test_the_dispatcher_says_when_to_come_back_and_refuses_the_past():
    dispatcher = Dispatcher(first_open)
    assert (dispatcher.advance(10), dispatcher.next_decision) == ([], None)
    job = Job(0, 5, release=10, id="a")
    dispatcher.add(job)
    assert dispatcher.advance(10) == [(10, "sea", "a", 0, 5, 10, 18)]
    assert dispatcher.next_decision == 21
    with pytest.raises(InputError, match="added already"):
        dispatcher.add(job)
    with pytest.raises(InputError, match="released at 9 s, before 10 s"):
        dispatcher.add(dataclasses.replace(job, release=9, id="b"))


def test_moves_are_not_lost_when_the_policy_fails():
    actions = iter([0, 5, 0])
    dispatcher = Dispatcher(lambda _: next(actions))
    dispatcher.add(Job(0, 5, id="a"))
    dispatcher.add(Job(40, 30, id="b"))
    with pytest.raises(InputError, match="action 5, which is not open"):
        dispatcher.advance(0)
    assert [move.job for move in dispatcher.advance(0)] == ["a", "b"]


def test_a_crane_whose_move_takes_no_time_decides_again_at_once():
    jobs = [Job(20, 20, pick_seconds=0, drop_seconds=0), Job(20, 40, release=50)]
    env = env_for(Instance(jobs, Block(start_bays=(20, 21))))
    run_episode(env, first_open)
    assert (check(env.schedule), env.schedule.makespan) == ([], 77)


def test_any_episode_with_real_moves_is_valid():
    for seed in range(150):
        env = env_for(random_moves(seed, 12, "fixed", "flow_time"))
        rewards, _ = run_episode(env, seed=seed)
        assert check(env.schedule) == [], seed
        assert -sum(rewards) == pytest.approx(env.schedule.value, abs=1e-9)


@pytest.mark.parametrize("env_id", ONLINE_IDS)
def test_a_later_jobs_own_times_and_followers_show_in_no_observation(env_id):
    known = [Job(0, 30, id="a"), Job(40, 8, id="b"), Job(3, 33, id="c")]
    later = Job(9, 40, 500, id="d")
    futures = later, dataclasses.replace(later, drop_seconds=0, after=["a", "b"])
    histories = []
    for future in futures:
        env, history = env_for(Instance([*known, future], Block(handshake_capacity=1)), env_id), []
        step = env.reset(seed=0)
        while env.simulator.clocks()[0] < 500_000:
            history.append(step)
            step = env.step(first_open(step[0]))
        histories.append(tuple(history))
    assert data_equivalence(*histories, exact=True)


def test_the_dispatcher_takes_real_moves():
    block = Block(handshake_capacity=1)
    instance = generate(
        80, 0, block=block, interarrival=25, objective="flow_time", buried=0.5, tier_seconds=1
    )
    dispatcher = Dispatcher(agents.load("online"), block)
    moves = []
    for job in instance.jobs:
        moves += dispatcher.advance(job.release) if job.release > dispatcher.time else []
        dispatcher.add(job)
    moves += dispatcher.advance()
    carried = [Subtask(m.job, m.crane, m.origin, m.destination, m.pick, m.drop) for m in moves]
    assert check(Schedule(instance, tuple(s for s in carried if s.job))) == []
    with pytest.raises(InputError, match="comes after 'x': add that first"):
        dispatcher.add(Job(0, 5, 10_000, after=["x"]))
