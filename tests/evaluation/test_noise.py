"""Evaluation under uncertain handling: who sees which times, and what the gaps are to."""

from dataclasses import replace
from functools import partial

import pytest

import agents
import asc_env
import baselines
from asc_env import InputError, InputWarning, Instance, Job, Result, Study

LUCK = {"handling_noise": 0.3, "seed": 4}
SHIFT = replace(
    asc_env.generate(12, seed=1, interarrival=20, objective="flow_time", buried=0.3), start="08:00"
)
REAL = asc_env.realise(SHIFT, **LUCK)
blend = partial(baselines.solve, method="online-blend")


def first(seen):
    return seen["action_mask"].argmax()


def evaluated(solver):
    return asc_env.evaluate({"mine": solver}, [SHIFT], **LUCK)


def test_one_job_by_hand():
    planned = Instance([Job(0, 10)])
    [job] = asc_env.realise(planned, **LUCK).jobs
    evaluation = asc_env.evaluate({"search": baselines.solve}, [planned], **LUCK)
    [row], real = evaluation.rows(), job.pick_seconds + 10 + job.drop_seconds
    assert (row["value"], row["best_bound"]) == pytest.approx((real, real))
    assert (row["planned_value"], row["gap_percent"], row["handling_noise"]) == (16, 0, 0.3)


def test_a_plain_function_sees_the_planned_times_and_its_plan_is_simulated():
    seen = []

    def plain(instance, **more):
        seen.append((instance, more))
        return baselines.solve(instance, "nearest").schedule

    [result] = evaluated(plain).results
    assert seen == [(SHIFT, {})]
    assert result.instance == REAL
    assert [result.value] == asc_env.simulate(plain(SHIFT), **LUCK, runs=1).values


@pytest.mark.parametrize(
    "solver",
    [
        blend,
        partial(asc_env.rollout, policy=first, online=True),
        lambda instance, **luck: agents.load("online").solve(instance, **luck),
        lambda instance, handling_noise, seed: blend(
            instance, handling_noise=handling_noise, seed=seed
        ),
        partial(blend, handling_noise=2, seed=9),
    ],
)
def test_an_online_solver_reacts_to_the_same_luck(solver):
    [result] = evaluated(solver).results
    assert (result.instance, result.schedule) == (REAL, solver(SHIFT, **LUCK).schedule)
    assert "planned_value" not in result.details


def test_a_bare_online_schedule_is_known_by_its_waypoints():
    [result] = evaluated(lambda instance, **luck: blend(instance, **luck).schedule).results
    assert (result.schedule, result.details["online"]) == (blend(SHIFT, **LUCK).schedule, True)


@pytest.mark.parametrize(
    ("solver", "cause"),
    [
        (lambda instance: blend(instance), "must take the keywords handling_noise and seed"),
        (lambda instance: blend(instance).schedule, "must take the keywords"),
        (lambda instance, **_: blend(instance), "did not meet the shift's real handling times"),
        (
            lambda instance, seed, handling_noise: blend(instance, handling_noise=0.3),
            "did not meet",
        ),
        (lambda _: baselines.solve(REAL, "fifo"), "for another instance"),
        (lambda _: 7, "no result, but 7"),
    ],
)
def test_a_solver_that_misses_the_luck_fails_and_is_told_why(solver, cause):
    [failure] = evaluated(solver).failures
    assert cause in failure


def test_no_plan_stays_no_plan():
    solvers = {"out": lambda _: None, "none": lambda instance: Result("x", instance, None, 10**6)}
    evaluation = asc_env.evaluate(solvers, [SHIFT], **LUCK)
    assert [row["status"] for row in evaluation.rows()] == ["left_out", "no_solution"]
    assert evaluation.results[0].lower_bound == asc_env.lower_bound(REAL)


def test_a_suites_known_optima_are_set_aside():
    def small(instance):
        return baselines.solve(instance) if len(instance.jobs) == 5 else None

    evaluation = asc_env.evaluate({"search": small}, "paper", handling_noise=1)
    rows = [row for row in evaluation.rows() if row["value"]]
    assert (len(rows), evaluation.failures) == (10, [])
    assert any(row["value"] < row["planned_value"] for row in rows)
    for row, result in zip(rows, evaluation.results, strict=True):
        assert row["best_bound"] <= baselines.solve(result.instance).value <= row["value"]
    assert {entry.best_value for entry in evaluation.entries if entry.group != "5 jobs"} == {None}


def test_a_study_keeps_to_its_noise_and_seed(tmp_path):
    def run(folder, solver=blend, **luck):
        study = Study(folder=tmp_path / folder, settings={"seed": "the user's own"})
        return asc_env.evaluate({"a": solver}, [SHIFT], study=study, **luck).to_dict()

    noisy, calm = run("noisy", **LUCK), run("calm")
    assert run("noisy", print, **LUCK) == noisy
    assert run("calm", print, handling_noise=0) == calm
    assert noisy.keys() - calm.keys() == LUCK.keys()
    assert "handling" not in (tmp_path / "calm/study.json").read_text()
    for folder, luck, changed in (
        ("calm", LUCK, "handling_noise"),
        ("noisy", {}, "handling_noise"),
        ("noisy", LUCK | {"handling_noise": 0.2}, r"\(handling_noise\)"),
        ("noisy", LUCK | {"seed": 5}, r"\(handling_seed\)"),
    ):
        with pytest.raises(InputError, match=changed):
            run(folder, **luck)


def test_bad_numbers_are_refused_and_a_seed_alone_is_pointed_out():
    for name in LUCK:
        with pytest.raises(InputError, match=f"^{name} must be between"):
            asc_env.evaluate({"a": blend}, [SHIFT], **{name: -1})
    with pytest.warns(InputWarning, match="seed is not used"):
        assert asc_env.evaluate({"a": blend}, [SHIFT], seed=1).results[0].instance == SHIFT
