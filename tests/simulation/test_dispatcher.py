"""The dispatcher with feedback. Its other tests are with those of the online environment."""

import copy
import dataclasses
import json
import runpy
from graphlib import TopologicalSorter
from pathlib import Path
from statistics import fmean

import numpy as np
import pytest
from support import random_actions, random_real

import agents
import asc_env
import baselines
from asc_env import Block, Dispatcher, InputError, InputWarning, Job, Outage, check, generate
from asc_env.model.block import CRANES
from asc_env.simulation import forgetting, job_book, live_shift, logged_schedule
from asc_env.simulation.resumable import ResumableDispatcher
from asc_env.variants.online import VARIANT
from asc_env.variants.shift import WAIT
from baselines.methods import ONLINE_METHODS


def first_open(observation):
    return observation["action_mask"].argmax()


def live(*jobs, **options):
    dispatcher = Dispatcher(first_open, feedback=True, **options)
    for job in jobs:
        dispatcher.add(job)
    return dispatcher


def carried(moves):
    return [(move.time, move.crane, move.job) for move in moves if move.job]


def told(policy, planned, real, noise, **options):
    """The schedule of a dispatcher that hears when each operation of `real` ends."""
    settings = {"objective": planned.objective, "outages": planned.outages, "feedback": True}
    dispatcher = Dispatcher(policy, planned.block, handling_noise=noise, **settings, **options)
    for job in planned.jobs:
        dispatcher.add(job)
    visits = [v for crane in ("sea", "land") for v in real.visits(crane) if v.subtask]
    for visit in sorted(visits, key=lambda visit: visit.end):
        dispatcher.advance(max(0, visit.end - 1) / 1000)
        report = dispatcher.picked if visit.kind == "pick" else dispatcher.dropped
        report(visit.subtask.job, visit.end / 1000)
    dispatcher.advance()
    return dispatcher.schedule


def lasting(seconds):
    """Noise could round a very short time to none."""
    return max(seconds or 2, 0.5)


def addable(instance):
    """Each job is listed after those that it follows, and no operation takes no time."""
    jobs = {job.id: job for job in instance.jobs}
    names = TopologicalSorter({job.id: job.after for job in instance.jobs}).static_order()
    jobs = [
        dataclasses.replace(
            j, pick_seconds=lasting(j.pick_seconds), drop_seconds=lasting(j.drop_seconds)
        )
        for j in map(jobs.get, names)
    ]
    block = dataclasses.replace(
        instance.block, handling_seconds=instance.block.handling_seconds or 1
    )
    return dataclasses.replace(instance, jobs=jobs, block=block)


def watching(seen, seed):
    rng = np.random.default_rng(seed)

    def policy(observation):
        seen.append({key: array.tobytes() for key, array in observation.items()})
        is_keen = observation["action_mask"][0] and rng.random() < 0.6
        return 0 if is_keen else random_actions(observation, rng)

    return policy


def assert_plays_like_the_environment(instance, noise, seed, env_id):
    theirs, ours = [], []
    luck = {"handling_noise": noise, "seed": seed, "env_id": env_id}
    real = asc_env.rollout(instance, watching(theirs, seed), **luck).schedule
    schedule = told(watching(ours, seed), instance, real, noise, env_id=env_id)
    assert ours[: len(theirs)] == theirs, seed
    assert (schedule.subtasks, schedule.value) == (real.subtasks, real.value), seed
    assert schedule.instance.jobs == real.instance.jobs
    assert check(schedule) == []


@pytest.mark.parametrize("env_id", [VARIANT.env_id, "TwinASC-Terminal-v0"])
def test_told_the_times_of_a_noisy_shift_it_plays_exactly_that_shift(env_id):
    for seed in range(80):
        objective = VARIANT.objectives[seed % len(VARIANT.objectives)]
        instance = addable(random_real(seed, 12, "fixed", objective))
        assert_plays_like_the_environment(instance, (0.2, 0.8)[seed % 2], seed, env_id)


@pytest.mark.parametrize("objective", VARIANT.objectives[::2])
@pytest.mark.parametrize("env_id", ["TwinASC-Rehearsed-v0", "TwinASC-Terminal-v0"])
def test_forgetting_what_is_over_changes_no_decision(objective, env_id, monkeypatch):
    monkeypatch.setattr(live_shift, "FIRST_ROOM", 4)
    block = Block(handshake_capacity=2, safety_bays=3, buffer_places=(2, 1), acceleration_seconds=3)
    settings = {"interarrival": 45, "buried": 0.3, "notice": (10, 90), "weights": (3, 1)}
    instance = generate(330, 1, block=block, objective=objective, **settings)
    assert_plays_like_the_environment(instance, 0.4, 3, env_id)


@pytest.mark.parametrize("method", ONLINE_METHODS)
def test_a_built_in_method_decides_as_in_solve(method):
    instance = generate(14, 2, interarrival=18, objective="flow_time")
    options = {"online-replan": {"steps": 200}, "online-lookahead": {"futures": 8}}.get(method, {})
    real = baselines.solve(instance, method, handling_noise=0.3, seed=4, **options).schedule
    policy = baselines.online_policy(method, seed=4, **options)
    assert told(policy, instance, real, 0.3).subtasks == real.subtasks


@pytest.mark.parametrize("name", ["online", "terminal"])
def test_an_agent_decides_as_in_solve_and_keeps_its_own_observation(name):
    agent, instance = agents.load(name), generate(20, 2, interarrival=18, objective="flow_time")
    real = agent.solve(instance, handling_noise=0.3, seed=4).schedule
    assert told(agent, instance, real, 0.3).subtasks == real.subtasks
    with pytest.warns(InputWarning, match="bound_features=False is not used"):
        Dispatcher(agent, bound_features=False)


def test_a_built_in_method_keeps_its_own_observation():
    policy = baselines.online_policy("online-fifo")
    with pytest.warns(InputWarning, match="bound_features=False is not used"):
        dispatcher = Dispatcher(policy, bound_features=False)
    dispatcher.add(Job(0, 5, id="a"))
    assert carried(dispatcher.advance()) == [(0, "sea", "a")]
    with pytest.raises(InputError, match="the online methods play TwinASC-Online-v0"):
        Dispatcher(policy, env_id="TwinASC-Rehearsed-v0")


def shift_with_news(instance, policy, rng):
    """The cranes work exactly as expected, but jobs come late or not at all, and cranes stop."""
    settings = {"objective": instance.objective, "outages": instance.outages, "feedback": True}
    dispatcher = Dispatcher(policy, instance.block, **settings)
    news, moves, stops, reported, cancelled, time = [], [], [], set(), set(), 0
    for job in instance.jobs:
        time += int(rng.integers(30))
        news.append((time, "add", job))
        if job is not instance.jobs[0] and rng.random() < 0.3:
            news.append((time + int(rng.integers(20)), "cancel", job.id))
        if rng.random() < 0.2:
            news.append((time, "stop", str(rng.choice(CRANES))))
    while True:
        visits = [v for c in CRANES for v in dispatcher.schedule.visits(c)] if moves else []
        ends = [(v.end / 1000, v.kind, v.subtask) for v in visits if v.subtask]
        ends = [end for end in ends if (end[1], *end[2][:2]) not in reported]
        due = dispatcher.next_decision
        coming = news + ends + [(due, "advance", None)] * (due is not None)
        if not coming:
            return dispatcher.schedule, moves, stops, cancelled
        time, kind, about = event = min(coming, key=lambda event: event[0])
        news = [each for each in news if each is not event]
        if kind == "add":
            dispatcher.add(about, time)
        elif kind == "stop" and not any(c == about and time < end for c, _, end in stops):
            stops.append((about, time, time + int(rng.integers(1, 150))))
            dispatcher.stop(about, stops[-1][2])
        elif kind == "cancel" and about not in [move.job for move in moves]:
            dispatcher.cancel(about, time)
            cancelled.add(about)
        elif kind in ("pick", "drop"):
            (dispatcher.picked if kind == "pick" else dispatcher.dropped)(about.job, time)
            reported.add((kind, *about[:2]))
        moves += [move for move in dispatcher.advance(time) if move.job]


def assert_news_leaves_a_valid_shift(seed):
    objective = VARIANT.objectives[seed % len(VARIANT.objectives)]
    instance = addable(random_real(seed, 12, "fixed", objective))
    policy = watching([], seed) if seed % 2 else baselines.online_policy("online-timely")
    schedule, moves, stops, cancelled = shift_with_news(
        instance, policy, np.random.default_rng(seed)
    )
    assert check(schedule) == [], seed
    assert schedule.finishes.keys() == {job.id for job in instance.jobs} - cancelled, seed
    for crane, start, end in stops:
        assert not [m for m in moves if m.crane == crane and start < m.time < end], seed


def test_any_news_leaves_a_valid_shift(monkeypatch):
    monkeypatch.setattr(live_shift, "FIRST_ROOM", 4)
    monkeypatch.setattr(forgetting, "REMEMBERED", 1)
    for seed in range(40):
        assert_news_leaves_a_valid_shift(seed)


def test_a_crane_is_busy_until_its_drop_is_reported_however_soon_or_late():
    dispatcher = live(*(Job(0, 5, id=name) for name in "abc"))
    assert carried(dispatcher.advance(0)) == [(0, "sea", "a")]
    dispatcher = copy.deepcopy(dispatcher)
    assert (dispatcher.advance(500), dispatcher.next_decision) == ([], None)
    dispatcher.picked("a", 400)  # this report and the next come late
    dispatcher.dropped("a", 450)
    assert carried(dispatcher.advance()) == [(500, "sea", "b")]
    dispatcher.picked("b", 501)  # the model needs 5 s to get there
    dispatcher.dropped("b", 502)
    assert (dispatcher.next_decision, carried(dispatcher.advance())) == (502, [(502, "sea", "c")])
    assert dispatcher.schedule.finishes == {"a": 450, "b": 502, "c": 502 + 5 + 3 + 5 + 3}


@pytest.mark.parametrize(
    ("call", "arguments", "cause"),
    [
        ("picked", ("x", 20), "job 'x' cannot be picked: no job has that id"),
        ("picked", (["a"], 20), "no job has that id"),
        ("picked", ("a", 20), "'a' cannot be picked: it has been picked already"),
        ("dropped", ("a", 7), "'a' cannot be dropped at 7 s: it was picked at 8 s"),
        ("dropped", ("b", 20), "'b' cannot be dropped: its pick has not been reported"),
        ("picked", ("b", 4), "'b' cannot be picked at 4 s: its order was given at 5 s"),
        ("picked", ("c", 20), "'c' cannot be picked: it has no order"),
        ("dropped", ("a", float("nan")), "time must be a number"),
        ("cancel", ("a",), "'a' cannot be cancelled: a crane has had its order"),
        ("cancel", ("x",), "'x' cannot be cancelled: no job has that id"),
        ("stop", ("lnad", 50), "did you mean 'land'"),
        ("add", (Job(0, 5, id="c"),), "'c' has been added already"),
        ("add", (Job(0, 99, id="d"),), "job 'd': destination must be between 0 and 40"),
    ],
)
def test_bad_news_is_refused_by_name_and_changes_nothing(call, arguments, cause):
    dispatcher = ResumableDispatcher(first_open, feedback=True)
    for job in Job(0, 5, 5, id="a"), Job(40, 30, 5, id="b"), Job(0, 9, 5, id="c"):
        dispatcher.add(job)
    dispatcher.advance(5)
    dispatcher.picked("a", 8)
    before = json.dumps(dispatcher.state())
    with pytest.raises(InputError, match=cause):
        getattr(dispatcher, call)(*arguments)
    assert json.dumps(dispatcher.state()) == before


def test_reports_and_stops_need_feedback():
    with pytest.raises(InputError, match="a report needs a dispatcher with feedback"):
        Dispatcher(first_open).picked("a", 1)
    with pytest.raises(InputError, match="stop needs a dispatcher with feedback"):
        Dispatcher(first_open).stop("sea", 1)


def test_a_cancelled_job_frees_those_that_wait_for_it():
    coming, waiting = Job(40, 30, 900, id="coming"), Job(0, 5, id="waiting", after=["coming"])
    dispatcher = live(coming, waiting, Job(35, 40, id="last", after=["waiting"]))
    assert dispatcher.advance(10) == []
    dispatcher.cancel("waiting")
    assert carried(dispatcher.advance(10)) == [(10, "land", "last")]
    dispatcher.add(Job(0, 7, id="late", after=["coming"]))
    dispatcher.advance(20)
    dispatcher.cancel("coming", 30)
    assert carried(dispatcher.advance(1000)) == [(30, "sea", "late")]
    assert [job.id for job in dispatcher.schedule.instance.jobs] == ["last", "late"]


def test_a_job_that_is_added_late_starts_at_once_and_counts_from_its_release():
    dispatcher = live()
    dispatcher.advance(100)
    dispatcher.add(Job(0, 5, release=40, id="a"))
    assert dispatcher.advance(100) == [(100, "sea", "a", 0, 5, 100, 108)]
    assert dispatcher.schedule.value == 111 - 40


def test_a_stopped_crane_gets_no_order_and_blocks_the_rail():
    dispatcher = live(Job(40, 20, id="a"))
    dispatcher.advance(0)
    dispatcher.stop("land", 600)
    dispatcher.picked("a", 3)
    dispatcher.dropped("a", 26)  # it now stands at the handshake bay
    for job in Job(0, 20, 30, id="blocked"), Job(0, 5, 30, id="free"), Job(30, 40, 30, id="own"):
        dispatcher.add(job)
    assert dispatcher.advance(30) == [(30, "sea", "free", 0, 5, 30, 38)]
    dispatcher.picked("free", 33)
    dispatcher.dropped("free", 41)
    assert (dispatcher.advance(300), dispatcher.next_decision) == ([], 600)
    dispatcher.stop("land", 300)  # it is mended early
    assert carried(dispatcher.advance()) == [(300, "sea", "blocked"), (300, "land", "own")]


def test_a_crane_is_sent_to_its_outage():
    def policy(observation):
        return 0 if observation["action_mask"][0] else WAIT

    block, outages = Block(start_bays=(10, 40)), [Outage("sea", 100, 200)]
    dispatcher = Dispatcher(policy, block, outages=outages, objective="tardiness")
    dispatcher.add(Job(0, 5, 95, id="a"))
    assert dispatcher.advance() == [
        (90, "sea", None, 10, 0, None, None),
        (200, "sea", "a", 0, 5, 200, 208),
    ]
    assert check(dispatcher.schedule) == []


def test_it_goes_on_beyond_an_instances_limits_in_bounded_memory(monkeypatch):
    for module in (job_book, logged_schedule):
        monkeypatch.setattr(module, "MAX_JOBS", 50)
    dispatcher, sizes = ResumableDispatcher(first_open, feedback=True), []
    dispatcher.add(Job(40, 30, id="stuck"))  # of which nothing is ever reported
    for number in range(1000):
        dispatcher.add(Job(0, 5, time := 30_000 * number, id=f"j{number}"))
        assert (time, "sea", f"j{number}") in carried(dispatcher.advance(time))
        dispatcher.picked(f"j{number}", time + 9)
        dispatcher.dropped(f"j{number}", time + 20)
        if number == 500:
            dispatcher.picked("stuck", time)
            dispatcher.dropped("stuck", time)
        sizes.append(len(dispatcher._book.entries()))
    assert sizes[-1] < max(sizes) < 1000
    dispatcher.advance()
    assert dispatcher.schedule.flow_times == [20] * 50


@pytest.mark.parametrize("method", ["online-timely", "online-replan"])
def test_it_runs_a_terminal_that_shares_no_code_with_it(method):
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples/simpy_terminal.py"))
    options = {"steps": 100} if method == "online-replan" else {}
    terminal = example["run_shift"](baselines.online_policy(method, **options), 40, seed=5)
    assert example["SAFETY"] <= terminal.closest < 2 * example["SAFETY"] + 1
    schedule = terminal.control.schedule
    ours = {(wait.job, wait.task): wait.seconds for wait in schedule.vehicle_waits}
    assert ours == pytest.approx(terminal.waits, abs=0.002)
    assert schedule.value == pytest.approx(fmean(terminal.waits.values()), abs=0.002)


def test_a_report_that_names_its_crane_is_not_taken_for_the_others():
    dispatcher = Dispatcher(baselines.online_policy("online-fifo"), feedback=True)
    dispatcher.add(Job(0, 30, id="a"))
    assert [move.crane for move in dispatcher.advance(0)] == ["sea", "land"]
    dispatcher.picked("a", 3, "sea")
    with pytest.raises(InputError, match="dropped by land: its next report must come from sea"):
        dispatcher.dropped("a", 43, "land")
    dispatcher.dropped("a", 26, "sea")
    dispatcher.picked("a", 30, "land")
    dispatcher.dropped("a", 43, "land")
    assert dispatcher.schedule.finishes == {"a": 43}


def test_an_agent_says_what_it_was_not_trained_for():
    with pytest.warns(InputWarning, match="not trained for the objective vehicle_wait"):
        Dispatcher(agents.load("online"), objective="vehicle_wait")
