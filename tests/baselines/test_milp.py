"""The two models: their optima, their warm starts, their refusals and their files."""

import dataclasses
import random
import subprocess
import sys

import highspy
import numpy as np
import pytest
from brute_force import optimal_cost
from milp_support import any_schedule, assert_no_row_cuts_off
from support import EXPECTED, case, replay

from asc_env import Block, InputError, Instance, Job, Result, Status, Subtask, check
from baselines.milp import export_milp, require_modellable, solve_milp

SMALL_CASES = [name for name in EXPECTED if len(case(name).jobs) <= 4]
OBJECTIVES = ["makespan", "flow_time", "tardiness"]
MODELS = [("fixed", False), ("fixed", True), ("flexible", True)]


def solved(instance, strengthened=True, **options):
    outcome = solve_milp(instance, strengthened=strengthened, **options)
    bound = instance.value_of(outcome.bound)
    return Result("milp", instance, outcome.schedule, bound, details=outcome.details)


def odd_instance(chance, relay, objective, n_jobs):
    """A short block with any settings. Half of the job lists use few bays, and so repeat trips."""
    safety = chance.randint(1, 3)
    land_end = chance.randint(2 * safety, 8)
    sea = chance.randint(0, land_end - safety)
    block = Block(
        bays=land_end - 1,
        handshake_bay=chance.randint(safety, land_end - safety),
        seconds_per_bay=chance.choice([1, 0.7, 2.125]),
        handling_seconds=chance.choice([3, 0, 0.5, 12.25]),
        safety_bays=safety,
        start_bays=chance.choice([None, (sea, chance.randint(sea + safety, land_end))]),
        relay=relay,
    )
    bays = chance.choice([range(land_end + 1), sorted({0, 1, block.handshake_bay, land_end})])
    releases = chance.choice([[0], [0, 0, 2.5, 11, 40.125]])
    jobs = [
        Job(*chance.sample(bays, 2), chance.choice(releases), chance.choice([None, 5, 5, 20.5]))
        for _ in range(n_jobs)
    ]
    return Instance(jobs, block, objective)


@pytest.mark.parametrize("name", EXPECTED)
def test_the_strengthened_model_proves_every_case(name):
    result = solved(case(name))
    assert (result.status, result.value) == (Status.OPTIMAL, EXPECTED[name]["optimum"])


@pytest.mark.parametrize("name", SMALL_CASES)
def test_the_papers_model_proves_the_small_cases(name):
    result = solved(case(name), strengthened=False)
    assert (result.status, result.value) == (Status.OPTIMAL, EXPECTED[name]["optimum"])


@pytest.mark.parametrize("name", SMALL_CASES)
def test_the_brute_force_agrees_with_the_small_cases(name):
    assert optimal_cost(case(name)) == EXPECTED[name]["optimum"] * 1000


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(("relay", "strengthened"), MODELS)
def test_odd_instances_agree_with_brute_force(relay, strengthened, objective):
    for seed in range(18):
        chance = random.Random(f"{objective} {seed}")
        instance = odd_instance(chance, relay, objective, 1 + seed % 3 + (relay == "fixed"))
        start = any_schedule(chance, instance) if seed % 2 else None
        result = solved(instance, strengthened, start=start)
        assert (result.status, result.schedule.cost) == (Status.OPTIMAL, optimal_cost(instance))


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(("relay", "strengthened"), MODELS)
def test_no_row_cuts_off_a_warm_start(relay, strengthened, objective):
    for seed in range(12):
        chance = random.Random(seed)
        instance = odd_instance(chance, relay, objective, 8 if relay == "fixed" else 3)
        assert_no_row_cuts_off(any_schedule(chance, instance), strengthened)


def test_a_crane_may_start_far_outside_its_reach():
    block = Block(handshake_bay=39, start_bays=(0, 1))
    result = solved(Instance([Job(39, 40)], block, "flow_time"))
    assert (result.status, result.value) == (Status.OPTIMAL, 38 + 3 + 1 + 3)


def test_flexible_relay_carries_a_job_directly_if_that_is_quicker():
    result = solved(Instance([Job(0, 30)], Block(relay="flexible")))
    assert result.schedule.subtasks == (Subtask("0", "sea", 0, 30, 0, 33),)


def test_a_very_late_release_never_gives_a_false_bound():
    jobs = [Job(7, 0, 9_000_000.001), Job(3, 1, 9_000_000.001, due=20.5), Job(0, 5, due=3)]
    block = Block(bays=6, seconds_per_bay=0.7, safety_bays=3, relay="flexible")
    instance = Instance(jobs, block, "tardiness")
    outcome = solve_milp(instance, strengthened=True)
    assert check(outcome.schedule) == []
    assert 0 < outcome.bound <= optimal_cost(instance)


def test_a_warm_start_says_whether_it_was_improved():
    instance = case("through-traffic")
    improved = solved(instance, start=replay(instance, [0, 0, 1, 1, 2, 2, 3, 3]))
    assert improved.details["warm_start"] == "improved"
    again = solved(instance, start=improved.schedule)
    assert again.details["warm_start"] == "not improved"
    assert (again.schedule, again.status) == (improved.schedule, Status.OPTIMAL)


def test_an_invalid_warm_start_is_refused():
    instance = case("through-traffic")
    with pytest.raises(InputError, match="warm start"):
        solved(instance, start=replay(instance, [0]))


def test_details_give_the_size_of_the_model():
    # Two subtasks, each with two times, a first and a last binary; and the makespan.
    details = solved(case("one-relayed-job"), strengthened=False).details
    assert (details["solver"], details["variables"]) == ("highs", 9)
    assert details["constraints"] > 0
    assert "warm_start" not in details


def test_numpy_scalars_are_accepted():
    block = Block(bays=np.int64(39), seconds_per_bay=np.float32(1), handling_seconds=np.int8(3))
    instance = Instance([Job(np.int64(0), np.int32(30), np.float64(2))], block)
    result = solved(instance, seed=np.int64(2**40), time_limit=np.float32(30))
    assert (result.status, result.value) == (Status.OPTIMAL, 45)


@pytest.mark.parametrize(
    ("relay", "n_jobs", "strengthened", "message"),
    [
        ("flexible", 1, False, "milp-paper does not support flexible relay"),
        ("flexible", 11, True, "11 jobs, and milp models at most 10 with flexible relay"),
        ("fixed", 101, True, "101 jobs, and milp models at most 100"),
        ("fixed", 10_000, False, "10,000 jobs, and milp-paper models at most 100"),
    ],
)
def test_every_entry_point_refuses_alike(relay, n_jobs, strengthened, message, tmp_path):
    instance = Instance([Job(0, 30)] * n_jobs, Block(relay=relay))
    for entry in (require_modellable, solve_milp):
        with pytest.raises(InputError, match=message):
            entry(instance, strengthened=strengthened)
    with pytest.raises(InputError, match=message):
        export_milp(instance, tmp_path / "model.lp", strengthened=strengthened)


def test_importing_the_entry_points_loads_no_solver():
    code = "import sys, baselines.milp; print({'pulp', 'highspy'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(("relay", "strengthened"), MODELS)
def test_an_exported_model_has_the_same_optimum(relay, strengthened, objective, suffix, tmp_path):
    jobs = [Job(0, 6, due=9, id="a b"), Job(7, 0, 2.5, due=11, id="ü:1"), Job(0, 2, 4)]
    instance = Instance(jobs, Block(bays=6, seconds_per_bay=0.7, relay=relay), objective)
    path = tmp_path / f"model{suffix}"
    export_milp(instance, path, strengthened=strengthened)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(instance.value_of(optimal_cost(instance)))
    assert list(tmp_path.iterdir()) == [path]


def test_tardiness_with_no_due_times_is_zero():
    result = solved(dataclasses.replace(case("through-traffic"), objective="tardiness"))
    assert (result.status, result.value) == (Status.OPTIMAL, 0)


@pytest.mark.parametrize(
    ("name", "message"), [("model.txt", r"end in \.lp or \.mps"), ("no/model.lp", "cannot write")]
)
def test_a_bad_export_path_is_refused(name, message, tmp_path):
    with pytest.raises(InputError, match=message):
        export_milp(case("one-way"), tmp_path / name)
    assert list(tmp_path.iterdir()) == []
