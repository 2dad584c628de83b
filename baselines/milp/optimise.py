"""Build a model, run a solver on it, and keep only what its answer proves."""

import contextlib
import math

from asc_env import Instance, Schedule
from asc_env.model.values import TICKS_PER_SECOND, to_ticks
from baselines.milp.constraints import add_constraints
from baselines.milp.model import Model, OutOfTimeError
from baselines.milp.solution import as_modelled, read_schedule, set_start
from baselines.milp.solvers import Answer, Settings, solver_named
from baselines.outcome import Outcome

# In grains. The gap and the tolerance add up to less than one, so a closed gap rounds to a proof.
_GAP = 0.75
_TOLERANCE = 0.1
# A solver's rounding errors also grow with the largest time in the model.
_RELATIVE_TOLERANCE = 1e-9


def optimise(
    instance: Instance,
    strengthened: bool,
    start: Schedule | None,
    solver: str,
    seed: int,
    deadline: float,
) -> Outcome:
    run = solver_named(solver)
    known = None if start is None else as_modelled(start)
    model = Model(instance, strengthened, known, deadline)
    answer = Answer(has_solution=False, bound=0)
    with contextlib.suppress(OutOfTimeError):
        add_constraints(model)
        if known is not None:
            set_start(model, known)
        gap = _GAP * instance.value_of(_grain(instance))
        # CBC takes seed 0 to mean the time of day, and no solver takes more than 31 bits.
        answer = run(model.problem, Settings(deadline, gap, 1 + seed % 10**9, known is not None))

    found = read_schedule(model) if answer.has_solution else None
    best = min(filter(None, [start, known, found]), key=lambda s: s.cost, default=None)
    bound = bound_in_ticks(instance, answer.bound - _RELATIVE_TOLERANCE * model.horizon)
    if best is not None and bound > best.cost:
        bound = 0  # a valid schedule refutes it, so the solver's arithmetic has failed
    details = {
        "solver": solver,
        "variables": model.variable_count,
        "constraints": model.row_counts.total(),
    }
    if start is not None:
        details["warm_start"] = "not improved" if best is start else "improved"
    return Outcome(best, bound, details)


def bound_in_ticks(instance: Instance, bound: float) -> int:
    """A solver's bound on the objective, raised to the next cost that an optimum can have."""
    if not math.isfinite(bound):
        return 0
    jobs = 1 if instance.objective == "makespan" else len(instance.jobs)
    grain = _grain(instance)
    return grain * max(0, math.ceil(bound * jobs * TICKS_PER_SECOND / grain - _TOLERANCE))


def _grain(instance: Instance) -> int:
    """Ticks that divide the cost of every schedule without needless waits."""
    times = [instance.block.seconds_per_bay, instance.block.handling_seconds]
    times += [job.release for job in instance.jobs]
    if instance.objective == "tardiness":
        times += [job.due for job in instance.jobs if job.due is not None]
    return math.gcd(*map(to_ticks, times))
