"""Run a solver through PuLP 3.3 or 4, on one thread.

The two versions report statuses differently, and PuLP 3 calls a time-out optimal. So no status
is read here: only whether there is a solution, and the solver's own bound. This code runs in the
solver's own process.
"""

import contextlib
import math
import os
import re
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import pulp

from asc_env.errors import InputError
from baselines.milp.attempt import SolverError
from baselines.milp.limits import SOLVER_PACKAGES

_PULP_3 = hasattr(pulp, "LpStatus")
_CBC_ROUNDING = 1e-4  # of the largest value; generous, since a big-M magnifies a binary's error


class Settings(NamedTuple):
    deadline: float  # on `time.monotonic`
    gap: float  # the absolute gap at which to stop
    seed: int
    warm: bool  # whether the variables hold a start
    on_solution: Callable[[], None] = lambda: None  # the variables hold one, and the run goes on

    def seconds_left(self) -> float | None:
        return None if self.deadline == math.inf else max(0.01, self.deadline - time.monotonic())

    def for_pulp(self) -> dict[str, Any]:
        return {"msg": False, "gapRel": 0, "timeLimit": self.seconds_left(), "warmStart": self.warm}


class Answer(NamedTuple):
    has_solution: bool  # if not, the variables' values mean nothing
    bound: float


def solver_named(name: str) -> Callable[[Any, Settings], Answer]:
    (run, interface), package = _SOLVERS[name], SOLVER_PACKAGES[name]
    if not interface(msg=False).available():
        raise InputError(f"the solver {name} is not installed or licensed: pip install {package}")
    return run


class _Highs(pulp.HiGHS):
    """HiGHS with a warm start, a deadline, and each solution as it is found."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(
            msg=False, gapRel=0, gapAbs=settings.gap, threads=1, random_seed=settings.seed
        )
        self.settings = settings

    def callSolver(self, lp: Any, **_: Any) -> None:
        highs = lp.solverModel
        columns = sorted(lp.variables(), key=lambda v: v.index if _PULP_3 else v.id)

        def pass_on(event: Any) -> None:
            for variable, value in zip(columns, event.data_out.mip_solution, strict=True):
                variable.varValue = float(value)
            self.settings.on_solution()

        if self.settings.warm:
            start = highspy.HighsSolution()
            start.col_value = [variable.varValue for variable in columns]
            highs.setSolution(start)
        highs.cbMipImprovingSolution.subscribe(pass_on)
        # Only now, because handing the model over took time too.
        if (seconds := self.settings.seconds_left()) is not None:
            highs.setOptionValue("time_limit", seconds)
        highs.run()


def _run_highs(problem: Any, settings: Settings) -> Answer:
    problem.solve(_Highs(settings))
    info = problem.solverModel.getInfo()
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    return Answer(found, info.mip_dual_bound)


def _cbc(**options: Any) -> Any:
    installed = pulp.COIN_CMD(**options)
    if _PULP_3 and not installed.available():
        return pulp.COIN_CMD(path=pulp.PULP_CBC_CMD.pulp_cbc_path, **options)
    return installed


def _run_cbc(problem: Any, settings: Settings) -> Answer:
    options = [f"randomCbcSeed {settings.seed}"]
    if settings.warm:
        options.append("preprocess off")  # with a start, CBC crashes if its limit cuts that short
    cbc = _cbc(**settings.for_pulp(), gapAbs=settings.gap, logPath="cbc.log", options=options)
    # PuLP splits CBC's command line at spaces, so its files are named without their folder.
    cbc.path, cbc.tmpDir = os.path.abspath(cbc.available()), os.curdir
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        try:
            stats = problem.solve(cbc)
        except pulp.PulpSolverError:
            raise SolverError("crashed") from None
        report = Path("cbc.log").read_text(errors="replace")
    found = problem.sol_status > 0 if _PULP_3 else stats.has_solution
    # CBC takes a relaxation that its limit cut short for an infeasible one, and so for a proof.
    in_time = time.monotonic() < settings.deadline
    if found and in_time and "Result - Optimal solution found" in report:
        value = problem.objective.value()
        if not problem.valid(
            _CBC_ROUNDING * max(abs(v.varValue or 1) for v in problem.variables())
        ):
            raise SolverError("called values optimal that break the model's rows")
        return Answer(found, value - settings.gap)
    return Answer(found, cbc_bound(report, cbc.timeLimit or math.inf))


def cbc_bound(report: str, time_limit: float) -> float:
    """The best bound that CBC logged before its limit. The one that it ends with can be false."""
    logged = re.findall(r"Continuous objective value is (\S+) - ([\d.]+) seconds", report)
    logged += re.findall(r"Cbc0010I .* best possible (\S+) \(([\d.]+) seconds\)", report)
    bounds = [float(bound) for bound, seconds in logged if float(seconds) + 0.01 < time_limit]
    return max(bounds, default=0) * (1 - 1e-5)  # it may have been rounded up to six digits


def _run_cplex(problem: Any, settings: Settings) -> Answer:
    options = {"mip.tolerances.absmipgap": settings.gap, "randomseed": settings.seed}
    problem.solve(pulp.CPLEX_PY(**settings.for_pulp(), threads=1, **options))
    solution = problem.solverModel.solution
    return Answer(solution.is_primal_feasible(), solution.MIP.get_best_objective())


def _run_gurobi(problem: Any, settings: Settings) -> Answer:
    options = {"OutputFlag": 0, "MIPGapAbs": settings.gap, "Seed": settings.seed, "Threads": 1}
    problem.solve(pulp.GUROBI(**settings.for_pulp(), **options))
    return Answer(problem.solverModel.SolCount > 0, problem.solverModel.ObjBound)


_SOLVERS = {
    "highs": (_run_highs, pulp.HiGHS),
    "cbc": (_run_cbc, _cbc),
    "cplex": (_run_cplex, pulp.CPLEX_PY),
    "gurobi": (_run_gurobi, pulp.GUROBI),
}
