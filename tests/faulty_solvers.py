"""Solvers that misbehave. A fault is set up inside the solver's process, which imports this."""

import math
import os
import signal
import time
from pathlib import Path
from unittest import mock

import pulp

from baselines.milp import optimise, solvers
from baselines.milp.solvers import Answer
from baselines.milp.solving import run


def run_with(fault, attempt, report):
    """In place of `solving.run`. The fault is a solver, or the path of a program to use as CBC."""
    if isinstance(fault, Path):
        patch = mock.patch.object(pulp.COIN_CMD, "defaultPath", return_value=str(fault))
    else:
        patch = mock.patch.object(optimise, "solver_named", return_value=fault)
    with patch:
        run(attempt, report)


def _solve(problem, settings):
    return solvers.solver_named("highs")(problem, settings)


def crashes(problem, settings):
    os.kill(os.getpid(), signal.SIGKILL)


def raises(problem, settings):
    raise RuntimeError("the licence is too small")


def gives_up(problem, settings):
    return Answer(False, math.inf)


def overstates_its_bound(problem, settings):
    return Answer(True, problem.objective.value() + 1)


def returns_nan(problem, settings):
    bound = problem.objective.value()
    for variable in problem.variables():
        variable.varValue = math.nan
    return Answer(True, bound)


def hangs(problem, settings):
    time.sleep(600)


def solves_and_hangs(problem, settings):
    _solve(problem, settings)
    hangs(problem, settings)


def meets_ctrl_c(problem, settings):
    os.kill(os.getppid(), signal.SIGINT)
    hangs(problem, settings)
