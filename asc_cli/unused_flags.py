"""Notices for flags that the chosen methods have no use for."""

from collections.abc import Collection

from asc_cli.solvers import AGENT_METHODS, Solver
from asc_env.errors import warn
from baselines.methods import takes


def point_out_unused(solvers: Collection[Solver], seed: int, time_limit: float | None) -> None:
    names = ", ".join(dict.fromkeys(solver.method for solver in solvers))
    if seed and not any(map(_is_random, solvers)):
        warn(f"--seed is not used: nothing is left to chance by {names}")
    if time_limit is not None and not any(map(_watches_the_clock, solvers)):
        warn(f"--time-limit is not used by {names}: it is for methods that can stop early")


def _is_random(solver: Solver) -> bool:
    if solver.method in AGENT_METHODS:
        return bool(solver.options.get("samples", 1) > 1)
    return takes(solver.method, "seed")


def _watches_the_clock(solver: Solver) -> bool:
    return solver.method in AGENT_METHODS or takes(solver.method, "deadline")
