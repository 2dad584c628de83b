"""What PuLP and the solvers report, and what of it may be believed."""

import math
import subprocess
import sys
import tempfile
import time

import highspy
import pulp
import pytest
from brute_force import optimal_cost
from support import EXPECTED, case, replay

import baselines
from asc_env import InputError, Instance, Job, Result, Status, Subtask, generate
from baselines.milp import solve_milp
from baselines.milp.constraints import add_constraints
from baselines.milp.model import Model
from baselines.milp.optimise import bound_in_ticks
from baselines.milp.process import prepare
from baselines.milp.solution import as_modelled, read_schedule, set_start
from baselines.milp.solvers import Settings, solver_named
from baselines.milp.timetable import timetable

PAPER = case("paper-10")
PLANS = EXPECTED["paper-10"]["plans"]


@pytest.fixture(params=["highs", "cbc", "cplex", "gurobi"])
def solver(request):
    try:
        solver_named(request.param)
    except InputError as error:
        pytest.skip(str(error))
    prepare()
    # Some tests run HiGHS in this process, where others may have used more threads.
    highspy.Highs.resetGlobalScheduler(True)
    return request.param


def checked(instance, **options):
    schedule, bound, details = solve_milp(instance, **options)
    return Result("milp", instance, schedule, instance.value_of(bound), details=details)


def spread_jobs(count):
    bays = [1 + 7 * index % 39 for index in range(count)]
    ends = [(0, 40)[index // 2 % 2] for index in range(count)]
    pairs = enumerate(zip(bays, ends, strict=True))
    return Instance([Job(*(pair if index % 2 else pair[::-1])) for index, pair in pairs])


def test_each_solver_proves_an_optimum_in_exact_times(solver):
    slow = case("slow-crane")
    instance = Instance(slow.jobs[:4], slow.block)
    result = checked(instance, strengthened=True, solver=solver)
    assert (result.status, result.schedule.cost) == (Status.OPTIMAL, optimal_cost(instance))
    assert result.details["solver"] == solver


def test_a_time_out_is_not_called_optimal(solver):
    # The start is optimal, and the paper's model is far too weak to show it.
    start = replay(PAPER, PLANS["cplex"]["dispatch"])
    result = checked(PAPER, strengthened=False, start=start, time_limit=0.7, solver=solver)
    assert (result.status, result.value) == (Status.FEASIBLE, 218)
    assert 0 < result.lower_bound < 218


def test_the_bound_on_the_flow_time_counts_from_the_releases(solver):
    jobs = [Job(0, 30, 500), Job(40, 10, 510.5), Job(5, 0, 520)]
    instance = Instance(jobs, objective="flow_time")
    outcome = solve_milp(instance, strengthened=True, solver=solver)
    assert outcome.bound == outcome.schedule.cost == optimal_cost(instance)


def test_the_solver_really_receives_the_warm_start(solver):
    # Only an optimal schedule fits this model, and none is found so soon unaided.
    start = as_modelled(replay(PAPER, PLANS["cplex"]["dispatch"]))
    model = Model(PAPER, strengthened=False)
    add_constraints(model)
    model.add("as_good", model.costs[0] <= 218)
    set_start(model, start)
    answer = solver_named(solver)(model.problem, Settings(time.monotonic() + 0.3, 0, 1, warm=True))
    assert answer.has_solution
    assert read_schedule(model).makespan == 218


def test_a_solver_that_found_nothing_says_so(solver):
    model = Model(PAPER, strengthened=False)
    add_constraints(model)
    model.add("too_good", model.costs[0] <= 217)
    answer = solver_named(solver)(model.problem, Settings(time.monotonic() + 0.2, 0, 1, warm=False))
    assert not answer.has_solution


@pytest.mark.parametrize("strengthened", [False, True])
def test_the_time_limit_counts_model_building(strengthened):
    began = time.monotonic()
    result = checked(spread_jobs(100), strengthened=strengthened, time_limit=0.05)
    assert (result.status, result.lower_bound) == (Status.NO_SOLUTION, 0)
    assert time.monotonic() - began < 2


def test_fifty_jobs_give_a_schedule_no_worse_than_the_start():
    instance = spread_jobs(50)
    start = replay(instance, [*range(50), *range(50)])
    result = checked(instance, strengthened=True, start=start, time_limit=1.5)
    assert result.lower_bound < result.value <= start.value


def test_inexact_times_become_exact():
    rough = [
        Subtask("0", "land", 20, 30, 26.9999991, 40.0000004),
        Subtask("0", "sea", 0, 20, -1e-9, 22.999999),
    ]
    assert timetable(Instance([Job(0, 30)]), rough).subtasks == (
        Subtask("0", "sea", 0, 20, 0, 23),
        Subtask("0", "land", 20, 30, 27, 40),
    )


@pytest.mark.parametrize(
    ("objective", "bound", "ticks"),
    [
        ("makespan", 271.999999, 272_000),
        ("makespan", 272.000001, 272_000),
        ("makespan", 271.3, 272_000),
        ("makespan", -3, 0),
        ("makespan", -math.inf, 0),
        ("flow_time", 10.2, 21_000),
        ("tardiness", 10.2, 20_500),
    ],
)
def test_a_bound_is_rounded_up_to_a_possible_cost(objective, bound, ticks):
    instance = Instance([Job(0, 5, due=0.25), Job(5, 0)], objective=objective)
    assert bound_in_ticks(instance, bound) == ticks


def test_other_users_of_highs_may_have_other_thread_counts():
    def solves_on_two_threads():
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 2)
        highs.minimize(highs.addIntegral(lb=1, ub=2))
        return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal

    highspy.Highs.resetGlobalScheduler(True)
    try:
        assert solves_on_two_threads()
        assert checked(case("through-traffic"), strengthened=True).status == Status.OPTIMAL
        assert solves_on_two_threads()
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def test_ctrl_c_at_the_terminal_is_not_swallowed_by_a_solver(solver):
    # The signal goes to the whole group, as a terminal sends it.
    code = (
        "import asc_env, baselines, os, signal, threading;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "from baselines.milp import process, solve_milp;"
        "start = baselines.solve(asc_env.generate(15, 0), 'fifo').schedule; process.prepare();"
        "threading.Timer(0.5, os.killpg, [0, signal.SIGINT]).start();"
        f"o = solve_milp(start.instance, strengthened=False, start=start, solver={solver!r});"
        "print(o.details['interrupted'], o.schedule.cost <= start.cost)"
    )
    command = [sys.executable, "-c", code]
    output = subprocess.check_output(command, text=True, start_new_session=True, timeout=300)
    assert output == "True True\n"


def test_the_temporary_folder_may_have_a_space(solver, tmp_path, monkeypatch):
    (tmp_path / "my files").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "my files"))
    monkeypatch.setattr(tempfile, "tempdir", None)
    instance = case("through-traffic")
    result = baselines.solve(instance, "milp", solver=solver)
    assert (result.status, result.value) == (Status.OPTIMAL, EXPECTED["through-traffic"]["optimum"])


@pytest.mark.filterwarnings("ignore::asc_env.InputWarning")
@pytest.mark.parametrize("solver", ["cbc"], indirect=True)
@pytest.mark.parametrize("time_limit", [0.6, 1.1])
def test_a_short_limit_gives_no_false_bound(solver, time_limit):
    instance = generate(50, 5)
    result = baselines.solve(instance, "milp", solver=solver, time_limit=time_limit)
    assert result.lower_bound <= baselines.solve(instance, "search").value == 833 <= result.value


def test_an_unknown_solver_is_refused():
    with pytest.raises(InputError, match="did you mean 'gurobi'"):
        solve_milp(PAPER, strengthened=True, solver="gurobbi")


def test_a_missing_solver_is_refused_with_its_package(monkeypatch):
    monkeypatch.setattr(pulp.CPLEX_PY, "available", lambda _: False)
    with pytest.raises(InputError, match="pip install cplex"):
        solver_named("cplex")
