"""The paper's MILP and a strengthened one.

They check the lower bound and the search, and so use neither of them, nor the kernel. PuLP is
slow to import, and is loaded only when a model is built.
"""

from pathlib import Path

from asc_env import InputError, Instance
from asc_env.files.atomic import StrPath, atomic_path
from baselines.milp.limits import require_modellable
from baselines.milp.solving import solve_milp

__all__ = ["export_milp", "require_modellable", "solve_milp"]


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
