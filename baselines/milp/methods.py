"""The two MILP methods, as `solve` offers them."""

from asc_env import Instance
from asc_env.deadline import Deadline, off_the_clock
from asc_env.model.values import switch
from baselines.ga import ga, has_spread_releases
from baselines.milp.process import prepare
from baselines.milp.solving import solve_milp
from baselines.outcome import Outcome

DEFAULT_TIME_LIMIT = 60


def milp(
    instance: Instance,
    *,
    seed: int,
    deadline: Deadline,
    solver: str = "highs",
    warm_start: bool = True,
) -> Outcome:
    """The strengthened model, started from the GA's schedule."""
    deadline = _prepared(deadline)
    start = None
    if switch("warm_start", warm_start):
        first = "release" if has_spread_releases(instance) else "random"
        share = Deadline(deadline.left / 4)
        start = ga(instance, seed=seed, deadline=share, first_population=first).schedule
    return solve_milp(
        instance, strengthened=True, start=start, seed=seed, time_limit=deadline.left, solver=solver
    )


def milp_paper(
    instance: Instance, *, seed: int, deadline: Deadline, solver: str = "highs"
) -> Outcome:
    """The model as the paper has it, with no warm start."""
    seconds = _prepared(deadline).left
    return solve_milp(instance, strengthened=False, seed=seed, time_limit=seconds, solver=solver)


def _prepared(deadline: Deadline) -> Deadline:
    """Start the solver's process, which no time limit counts, and give the limit that holds."""
    with off_the_clock():
        prepare()
    return deadline if deadline.limited else Deadline(DEFAULT_TIME_LIMIT)
