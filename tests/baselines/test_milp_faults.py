"""Whatever a solver does, the schedule in hand comes back and nothing false is claimed."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from functools import partial

import faulty_solvers as faults
import pytest
from support import EXPECTED, case, replay

import baselines
from asc_env import InputError, InputWarning, Study, evaluate
from baselines.milp import process, solve_milp, solving
from baselines.milp.process import prepare
from baselines.milp.solvers import cbc_bound

INSTANCE = case("through-traffic")
START = replay(INSTANCE, [0, 0, 1, 1, 2, 2, 3, 3])
OPTIMUM = EXPECTED["through-traffic"]["optimum"]

# It hands the start back as optimal: after its limit if it has one, and with spoilt values if not.
LYING_CBC = """#!{python}
import sys, time
given = dict(zip(sys.argv, sys.argv[1:]))
rows = [line.split() for line in open(given["-mips"])][1:]
time.sleep(float(given.get("-sec", 0)))
with open(given["-solution"], "w") as solution:
    print("Optimal - objective value 0", file=solution)
    for index, name, value, _ in rows:
        print(index, name, float(value) * (1 if "-sec" in given else 0.9), 0, file=solution)
print("Result - Optimal solution found")
"""


@pytest.fixture
def inject(monkeypatch):
    def inject(fault):
        monkeypatch.setattr(solving, "run", partial(faults.run_with, fault))
        prepare()

    return inject


@pytest.fixture
def as_cbc(inject, tmp_path):
    def install(script):
        (tmp_path / "cbc").write_text(script.format(python=sys.executable, folder=tmp_path))
        (tmp_path / "cbc").chmod(0o755)
        inject(tmp_path / "cbc")

    return install


@pytest.fixture
def ctrl_c():
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, handler)


def ends(pid):
    for _ in range(200):
        state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True).stdout
        if state.strip()[:1] in (b"", b"Z"):
            return True
        time.sleep(0.05)
    return False


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (faults.crashes, "highs crashed"),
        (faults.raises, "highs failed: the licence is too small"),
        (faults.gives_up, "gave up without a schedule"),
        (faults.overstates_its_bound, "a valid schedule refutes"),
        (faults.returns_nan, "values that make no schedule"),
    ],
)
def test_a_failure_is_pointed_out_and_the_start_is_kept(inject, fault, message):
    inject(fault)
    with pytest.warns(InputWarning, match=message):
        schedule, bound, details = solve_milp(INSTANCE, strengthened=True, start=START)
    assert (schedule.cost, bound) == (START.cost, 0)
    assert message in details["solver_failure"]


def test_a_failure_with_no_schedule_in_hand_is_an_error(inject):
    inject(faults.crashes)
    with pytest.raises(InputError, match="the solver highs crashed"):
        baselines.solve(INSTANCE, "milp-paper")


def test_a_solver_that_overruns_is_stopped_and_its_schedule_is_kept(inject):
    inject(faults.solves_and_hangs)
    with pytest.warns(InputWarning, match="ran over its time limit"):
        result = baselines.solve(INSTANCE, "milp", warm_start=False, time_limit=1)
    assert (result.value, result.lower_bound) == (OPTIMUM, 0)


def test_a_resumed_study_points_a_failure_out_again(inject, tmp_path):
    inject(faults.raises)
    for solver in (partial(baselines.solve, method="milp"), lambda _: 1 / 0):
        with pytest.warns(InputWarning, match="the licence is too small"):
            evaluation = evaluate({"milp": solver}, [INSTANCE], study=Study(folder=tmp_path))
        assert evaluation.results[0].value >= OPTIMUM


def test_ctrl_c_gives_the_schedule_in_hand_but_a_study_does_not_store_it(inject, ctrl_c, tmp_path):
    inject(faults.meets_ctrl_c)
    result = baselines.solve(INSTANCE, "milp")
    assert (result.details["interrupted"], result.status) == (True, "feasible")
    for method in ("milp", "milp-paper"):
        solvers = {method: partial(baselines.solve, method=method)}
        with pytest.raises(KeyboardInterrupt):
            evaluate(solvers, [INSTANCE], study=Study(folder=tmp_path))
    assert list(tmp_path.glob("task-*")) == []


def test_cbcs_optimal_proves_nothing_after_its_limit(as_cbc):
    as_cbc(LYING_CBC)
    outcome = solve_milp(INSTANCE, strengthened=True, start=START, solver="cbc", time_limit=0.3)
    assert START.value > OPTIMUM
    assert (outcome.schedule.cost, outcome.bound) == (START.cost, 0)


def test_cbcs_optimal_proves_nothing_with_values_that_break_the_model(as_cbc):
    as_cbc(LYING_CBC)
    with pytest.warns(InputWarning, match="break the model's rows"):
        assert solve_milp(INSTANCE, strengthened=True, start=START, solver="cbc").bound == 0


def test_only_bounds_that_cbc_logged_in_time_count():
    report = (
        "Continuous objective value is 820 - 0.104859 seconds\n"
        "Cbc0010I After 0 nodes, 1 on tree, 866 best solution, best possible 833 (2.50 seconds)\n"
        "Cbc0010I After 9 nodes, 1 on tree, 866 best solution, best possible 850 (5.01 seconds)\n"
        "Cbc0005I Partial search - best objective 866 (best possible 5.4222462e+10), took 9 "
        "iterations and 9 nodes (5.02 seconds)\nLower bound:                    866\n"
    )
    bounds = [cbc_bound(report, limit) for limit in (0.1, 1, 5)]
    assert bounds == pytest.approx([0, 820, 833], abs=0.01)


def test_a_cbc_that_overruns_leaves_no_process_and_no_files(as_cbc, tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    as_cbc("#!/bin/sh\necho $$ > {folder}/pid\nexec sleep 600\n")
    with pytest.warns(InputWarning, match="ran over"):
        outcome = solve_milp(INSTANCE, strengthened=False, solver="cbc", time_limit=0.3)
    assert outcome.schedule is None
    assert ends(int((tmp_path / "pid").read_text()))
    assert os.listdir(scratch) == []


def test_a_solver_ends_when_its_owner_is_killed(tmp_path):
    (tmp_path / "task.py").write_text(
        "import os, time\ndef task(report):\n    report(os.getpid())\n    time.sleep(600)\n"
    )
    owner = (
        "import math, os, task; from baselines.milp.process import reports_of;"
        "reports = reports_of(task.task, math.inf); print(next(reports), flush=True); os._exit(0)"
    )
    assert ends(int(subprocess.check_output([sys.executable, "-c", owner], cwd=tmp_path)))


def test_the_users_own_modules_do_not_reach_the_solvers_process(tmp_path, monkeypatch):
    names = ["baselines", "agents", "asc_env", "random", "queue", "sitecustomize", "numpy", "pulp"]
    (files := tmp_path / "files").mkdir()
    for name in [*names, "cplex", "mosek"]:  # PuLP looks for those two
        (files / f"{name}.py").write_text("import os; os._exit(1)")
    for name in names:
        (package := tmp_path / "packages" / name).mkdir(parents=True)
        (package / "__init__.py").write_text("import os; os._exit(1)")
    # A solver that was put on the path by hand must still be found.
    (solver := tmp_path / "packages" / "coptpy").mkdir()
    (solver / "__init__.py").write_text(
        f"open({str(tmp_path / 'found')!r}, 'w'); raise ImportError"
    )

    monkeypatch.setattr(process, "_idle_by_owner", defaultdict(list))
    monkeypatch.chdir(files)
    monkeypatch.setenv("PYTHONPATH", str(files))
    monkeypatch.setattr(sys, "path", ["", str(tmp_path / "packages"), *sys.path])
    try:
        schedule, bound, _ = solve_milp(INSTANCE, strengthened=True)
    finally:
        process._stop_idle()
    assert schedule.cost == bound == OPTIMUM * 1000
    assert (tmp_path / "found").exists()
