"""What the models refuse."""

from asc_env import InputError, Instance
from asc_env.model.block import RELAY_NAMES
from asc_env.model.instance import real_moves

# Variables and rows grow with the square of the jobs.
MAX_JOBS = {"fixed": 100, "flexible": 10, "none": 50}
# The solvers that can be named, and what pip installs for each.
SOLVER_PACKAGES = {"highs": "highspy", "cbc": "'pulp[cbc]'", "cplex": "cplex", "gurobi": "gurobipy"}


def require_modellable(instance: Instance, *, strengthened: bool) -> None:
    """Raise an `InputError` now, without building anything, if the model cannot take `instance`."""
    method, relay = "milp" if strengthened else "milp-paper", instance.block.relay
    beyond_paper = ([RELAY_NAMES[relay]] if relay == "flexible" else []) + real_moves(instance)
    if beyond_paper and not strengthened:
        raise InputError(f"milp-paper does not support {' or '.join(beyond_paper)}: use milp")
    from asc_env.kernel.assumptions import IN_MILP, Problem, rules_of  # Numba is slow to import

    for rule, keeps in rules_of(Problem(instance.block, instance.objective, instance.jobs)).items():
        if not keeps & IN_MILP:
            raise InputError(f"{method} does not support {rule}: use search")
    if len(instance.jobs) > MAX_JOBS[relay]:
        raise InputError(
            f"there are {len(instance.jobs):,} jobs, and {method} models at most "
            f"{MAX_JOBS[relay]} with {RELAY_NAMES[relay]}: use search"
        )
