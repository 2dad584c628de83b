"""What the models refuse."""

from asc_env import InputError, Instance
from asc_env.model.block import RELAY_NAMES
from asc_env.model.instance import real_cranes, real_moves
from asc_env.model.remainder import Remainder

# Variables and rows grow with the square of the jobs.
MAX_JOBS = {"fixed": 100, "flexible": 10, "none": 50}
# With acceleration and flexible relay, they also grow with the square of the relay bays.
MAX_JOBS_TIMES_BAYS = 600
# The solvers that can be named, and what pip installs for each.
SOLVER_PACKAGES = {"highs": "highspy", "cbc": "'pulp[cbc]'", "cplex": "cplex", "gurobi": "gurobipy"}


def require_modellable(instance: Instance, *, strengthened: bool) -> None:
    """Raise an `InputError` now, without building anything, if the model cannot take `instance`."""
    method, relay = "milp" if strengthened else "milp-paper", instance.block.relay
    beyond_paper = ([RELAY_NAMES[relay]] if relay == "flexible" else []) + real_moves(instance)
    beyond_paper += real_cranes(instance)
    if isinstance(instance, Remainder):
        beyond_paper.append("progress")
    if beyond_paper and not strengthened:
        raise InputError(f"milp-paper does not support {' or '.join(beyond_paper)}: use milp")
    from asc_env.kernel.assumptions import IN_MILP, problem_of, rules_of  # Numba is slow to import

    for rule, keeps in rules_of(problem_of(instance)).items():
        if not keeps & IN_MILP:
            raise InputError(f"{method} does not support {rule}: use search")
    most, setting = MAX_JOBS[relay], RELAY_NAMES[relay]
    if relay == "flexible" and instance.block.acceleration_seconds:
        most = min(most, MAX_JOBS_TIMES_BAYS // len(instance.block.relay_bays))
        setting += f", acceleration and {instance.block.bays} bays"
    if len(instance.jobs) > most:
        raise InputError(
            f"there are {len(instance.jobs):,} jobs, and {method} models at most "
            f"{most} with {setting}: use search"
        )
