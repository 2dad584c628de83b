"""Build a model, run a solver on it, and keep only what its answer proves."""

import contextlib
import math
import time
from collections.abc import Callable

from asc_env import Instance, Schedule, check
from asc_env.model.values import to_ticks
from baselines.milp.attempt import REFUTED, Attempt, Findings, SolverError
from baselines.milp.constraints import add_constraints
from baselines.milp.horizon import end_handling, in_order_of_release
from baselines.milp.model import Model, OutOfTimeError
from baselines.milp.objectives import objective_of, target_of
from baselines.milp.solution import as_modelled, read_schedule, set_start
from baselines.milp.solvers import Settings, solver_named
from baselines.milp.timing import clearance_seconds, clock_times, trip_seconds

# In steps of the cost. The two add up to less than one, so a closed gap rounds to a proof.
_GAP = 0.75
_TOLERANCE = 0.1
# A solver's rounding errors also grow with the largest time in the model.
_RELATIVE_TOLERANCE = 1e-9


def optimise(attempt: Attempt, report: Callable[[Findings], None]) -> None:
    """Report each schedule as soon as it is known, and the bound last."""
    instance, strengthened, start, solver, seed, deadline = attempt
    run = solver_named(solver)
    known = None if start is None else as_modelled(start)
    model = Model(instance, strengthened, known, deadline)

    def tell(schedule: Schedule | None, bound: int = 0) -> None:
        report(Findings(schedule, bound, model.variable_count, model.row_counts.total()))

    def tell_solution() -> None:
        with contextlib.suppress(SolverError):  # only the solver's last word can fail it
            tell(_checked_schedule(model))

    try:
        add_constraints(model)
    except OutOfTimeError:
        return
    finally:
        tell(known)
    if known is not None:
        set_start(model, known)
    scale = _scale(instance)
    model.problem.setObjective(scale * model.problem.objective)
    gap = _GAP * scale * instance.value_of(_cost_step(instance))
    # CBC takes seed 0 to mean the time of day, and no solver takes more than 31 bits.
    settings = Settings(deadline, gap, 1 + seed % 10**9, known is not None, tell_solution)
    halfway = (time.monotonic() + deadline) / 2
    answer = run(model.problem, settings)
    if not answer.has_solution and time.monotonic() < halfway:
        raise SolverError("gave up without a schedule, although there always is one")
    bound = bound_in_ticks(instance, answer.bound / scale - _RELATIVE_TOLERANCE * model.horizon)
    found = _checked_schedule(model) if answer.has_solution else None
    if bound > in_order_of_release(instance, model.routes).cost:
        tell(found)
        raise SolverError(REFUTED)
    tell(found, bound)


def _scale(instance: Instance) -> float:
    """A factor for the objective, lest heavy weights make a step less than the solver can see."""
    weight = instance.total_weight if objective_of(instance).is_mean else 1
    return max(1, weight / len(instance.jobs))


def _checked_schedule(model: Model) -> Schedule:
    values = [variable.varValue for variable in model.problem.variables()]
    # A variable that is in no row has no value.
    if all(value is None or math.isfinite(value) for value in values):
        with contextlib.suppress(TypeError, ValueError):
            if not check(schedule := read_schedule(model)):
                return schedule
    raise SolverError("returned values that make no schedule")


def bound_in_ticks(instance: Instance, bound: float) -> int:
    """A solver's bound on the objective, raised to the next cost that an optimum can have."""
    if not math.isfinite(bound):
        return 0
    step = _cost_step(instance)
    return step * max(0, math.ceil(bound / instance.value_of(step) - _TOLERANCE))


def _cost_step(instance: Instance) -> int:
    """Ticks that divide the cost of every schedule without needless waits.

    It assumes that each start is a sum of the times that are listed here.
    """
    block, distances = instance.block, range(instance.block.land_end + 1)
    times = [trip_seconds(block, bays) for bays in distances]
    times += [clearance_seconds(block, bays, block.safety_bays) for bays in distances]
    times += [block.handling_seconds, *end_handling(instance)]
    times += clock_times(instance)
    times += [target_of(instance, job) or 0 for job in instance.jobs]
    return math.gcd(*map(to_ticks, times))
