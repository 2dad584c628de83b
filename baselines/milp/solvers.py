"""Run a solver through PuLP 3.3 or 4, on one thread.

The two versions report statuses differently, and PuLP 3 calls a time-out optimal. So no status
is read here: only whether there is a solution, and the solver's own bound.
"""

import math
import re
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import pulp

from asc_env.errors import InputError, require_choice

_PULP_3 = hasattr(pulp, "LpStatus")


class Settings(NamedTuple):
    deadline: float  # on `time.monotonic`
    gap: float  # the absolute gap at which to stop
    seed: int
    warm: bool  # whether the variables hold a start

    def seconds_left(self) -> float | None:
        return None if self.deadline == math.inf else max(0.01, self.deadline - time.monotonic())

    def for_pulp(self) -> dict[str, Any]:
        return {"msg": False, "gapRel": 0, "timeLimit": self.seconds_left(), "warmStart": self.warm}


class Answer(NamedTuple):
    has_solution: bool  # if not, the variables' values mean nothing
    bound: float


def solver_named(name: str) -> Callable[[Any, Settings], Answer]:
    require_choice("solver", name, _SOLVERS)
    run, interface, package = _SOLVERS[name]
    if not interface(msg=False).available():
        raise InputError(f"the solver {name} is not installed or licensed: pip install {package}")
    return run


class _Highs(pulp.HiGHS):
    """HiGHS with a warm start, a deadline and Ctrl-C."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(
            msg=False, gapRel=0, gapAbs=settings.gap, threads=1, random_seed=settings.seed
        )
        self.settings = settings

    def callSolver(self, lp: Any, **_: Any) -> None:
        highs = lp.solverModel
        if self.settings.warm:
            start = highspy.HighsSolution()
            columns = sorted(lp.variables(), key=lambda v: v.index if _PULP_3 else v.id)
            start.col_value = [variable.varValue for variable in columns]
            highs.setSolution(start)
        # Only now, because handing the model over took time too.
        if (seconds := self.settings.seconds_left()) is not None:
            highs.setOptionValue("time_limit", seconds)
        _run_interruptibly(highs)


def _run_interruptibly(highs: Any) -> None:
    """Solve on a new thread, which leaves this one free for signals.

    HiGHS keeps one scheduler for each calling thread, and refuses to run if that has another
    number of threads. A new thread neither meets the caller's scheduler nor changes it.
    """

    def run() -> None:
        highs.run()
        highspy.Highs.resetGlobalScheduler(False)

    highs.HandleUserInterrupt = True
    pool = ThreadPoolExecutor(1)
    try:
        running = pool.submit(run)
        while wait([running], timeout=0.1).not_done:
            pass
        running.result()
    finally:
        highs.cancelSolve()
        pool.shutdown(wait=False)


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
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "cbc.log"
        options = [f"randomCbcSeed {settings.seed}"]
        cbc = _cbc(**settings.for_pulp(), gapAbs=settings.gap, logPath=str(log), options=options)
        cbc.tmpDir = folder
        stats = _solve(problem, cbc)
        report = log.read_text(errors="replace")
    found = problem.sol_status > 0 if _PULP_3 else stats.has_solution
    if found and "Result - Optimal solution found" in report:
        return Answer(found, problem.objective.value() - settings.gap)
    printed = re.search(r"^Lower bound:\s+(\d+(?:\.\d+)?)$", report, re.MULTILINE)
    # It may have been rounded up to its last digit.
    return Answer(
        found, float(printed[1]) - 10 ** -len(printed[1].partition(".")[2]) if printed else 0
    )


def _run_cplex(problem: Any, settings: Settings) -> Answer:
    options = {"mip.tolerances.absmipgap": settings.gap, "randomseed": settings.seed}
    _solve(problem, pulp.CPLEX_PY(**settings.for_pulp(), threads=1, **options))
    solution = problem.solverModel.solution
    return Answer(solution.is_primal_feasible(), solution.MIP.get_best_objective())


def _run_gurobi(problem: Any, settings: Settings) -> Answer:
    options = {"OutputFlag": 0, "MIPGapAbs": settings.gap, "Seed": settings.seed, "Threads": 1}
    _solve(problem, pulp.GUROBI(**settings.for_pulp(), **options))
    return Answer(problem.solverModel.SolCount > 0, problem.solverModel.ObjBound)


def _solve(problem: Any, solver: Any) -> Any:
    try:
        return problem.solve(solver)
    except Exception as error:  # each solver has its own classes, for a licence's limit say
        raise InputError(f"the solver {solver.name} failed: {str(error).strip()}") from error


_SOLVERS = {
    "highs": (_run_highs, pulp.HiGHS, "highspy"),
    "cbc": (_run_cbc, _cbc, "'pulp[cbc]'"),
    "cplex": (_run_cplex, pulp.CPLEX_PY, "cplex"),
    "gurobi": (_run_gurobi, pulp.GUROBI, "gurobipy"),
}
