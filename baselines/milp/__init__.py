"""The paper's MILP and a strengthened one.

They check the lower bound and the search, and so use neither of them, nor the kernel. PuLP is
slow to import, and is loaded only when a model is built.
"""

import math
import time
from pathlib import Path

from asc_env import InputError, Instance, Schedule, check
from asc_env.errors import require_choice
from asc_env.files.atomic import StrPath, atomic_path
from baselines.milp.limits import SOLVER_PACKAGES, require_modellable
from baselines.outcome import Outcome

__all__ = ["export_milp", "require_modellable", "solve_milp"]


def solve_milp(
    instance: Instance,
    *,
    strengthened: bool,
    start: Schedule | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    solver: str = "highs",
) -> Outcome:
    """The best schedule found, never worse than `start`, and the solver's bound.

    `time_limit` is in seconds and includes building the model. Without one, it runs to a proof.
    """
    deadline = math.inf if time_limit is None else time.monotonic() + time_limit
    require_modellable(instance, strengthened=strengthened)
    require_choice("solver", solver, SOLVER_PACKAGES)
    if start is not None and (start.instance != instance or check(start)):
        raise InputError("the warm start is not a valid schedule of this instance")

    from baselines.milp.attempt import Attempt, outcome_of

    return outcome_of(Attempt(instance, strengthened, start, solver, seed, deadline))


def export_milp(instance: Instance, path: StrPath, *, strengthened: bool = True) -> None:
    """Write the MILP to a file, for any solver. Its objective is the instance's, in seconds.

    Args:
        instance: The problem to model.
        path: A name that ends in `.lp` or `.mps`.
        strengthened: True for the model of the method `milp`, and false for that of `milp-paper`.

    Raises:
        InputError: If the instance is too large or not supported, if the name has another ending,
            or if the file cannot be written.
    """
    require_modellable(instance, strengthened=strengthened)
    suffix = Path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise InputError(f"cannot write {path}: a model's file name must end in .lp or .mps")

    from baselines.milp.constraints import add_constraints
    from baselines.milp.model import Model

    with atomic_path(path) as scratch:
        model = Model(instance, strengthened)
        add_constraints(model)
        write = model.problem.writeLP if suffix == ".lp" else model.problem.writeMPS
        write(str(scratch))
