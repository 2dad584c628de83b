"""The program of the solver's process. Its arguments are the folders on its owner's `sys.path`.

Those hold the user's own files too, and a `baselines.py`, `random.py` or `cplex.py` among them must
not be taken for ours, for Python's or for a solver. So the folders are not searched in their order.
"""

import os
import sys
from collections.abc import Collection
from importlib.machinery import ModuleSpec, PathFinder
from itertools import takewhile
from pathlib import Path


class _PackageFinder:
    """Finds packages in `folders`, and no single files. With `names`, it finds only those."""

    def __init__(self, folders: list[str], names: Collection[str] | None = None) -> None:
        self._folders, self._names = folders, names

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if path is not None or (self._names is not None and name not in self._names):
            return None
        holders = [each for each in self._folders if os.path.isfile(f"{each}/{name}/__init__.py")]
        return PathFinder.find_spec(name, holders)


def _has_installed_packages(folder: str) -> bool:
    return os.path.isdir(folder) and any(Path(folder).glob("*.dist-info"))


def main(folders: list[str]) -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)

    # First come our packages, then Python's own, then those that pip installed, and then others,
    # such as a solver that its maker's installer put on PYTHONPATH.
    standard = takewhile(lambda folder: not _has_installed_packages(folder), sys.path)
    sys.path[:] = [*standard, *filter(_has_installed_packages, folders), *sys.path]
    ours = _PackageFinder([str(Path(__file__).parents[2])], ("asc_env", "baselines"))
    sys.meta_path[:] = [ours, *sys.meta_path, _PackageFinder(folders)]

    import baselines.milp.optimise  # noqa: F401  (it is slow, so before any time limit runs)
    from baselines.milp.process import serve

    sys.path += folders  # a task may come from any module of the owner
    serve(answers)


if __name__ == "__main__":
    main(sys.argv[1:])
