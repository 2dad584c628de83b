"""Starts train.py and evaluate.py, which people run in a clone before they have installed anything.

So this imports nothing but Python's own modules until it has looked for the others.
"""

import shlex
import sys
from importlib.util import find_spec
from pathlib import Path

_OLDEST_PYTHON = (3, 11)
_FOR_BOTH = ["gymnasium", "numba", "numpy", "rich", "safetensors", "typer"]
# Some are imported only after minutes of work, or by another process.
_MODULES = {
    "evaluate": [*_FOR_BOTH, "highspy", "matplotlib", "pulp", "scipy"],
    "train": [*_FOR_BOTH, "sb3_contrib", "tensorboard", "torch"],
}


def run(command: str) -> None:
    if sys.version_info < _OLDEST_PYTHON:
        _stop(f"asc-env needs Python 3.11 or later, and this is {sys.version.split()[0]}")
    needed = _FOR_BOTH if {"-h", "--help"} & set(sys.argv) else _MODULES[command]
    if missing := [name for name in needed if find_spec(name) is None]:
        _stop(_how_to_install(command, missing))
    try:
        from asc_cli.main import main

        main([command, *sys.argv[1:]])
    except ModuleNotFoundError as error:
        _stop(_how_to_install(command, [str(error.name).partition(".")[0]]))


def _how_to_install(command: str, missing: list[str]) -> str:
    clone = Path(__file__).resolve().parents[1]
    here = clone == Path.cwd().resolve()
    target = f"{'.' if here else clone}{'[train]' * (command == 'train')}"
    make = ["make", *["-C", str(clone)] * (not here), command]
    return (
        f"{command}.py needs packages that are not installed: {', '.join(missing)}\n"
        f"Install them with:\n    {shlex.join([sys.executable, '-m', 'pip', 'install', target])}\n"
        f"Or let make install them into .venv, and run the script there:\n    {shlex.join(make)}"
    )


def _stop(message: str) -> None:
    print(f"error: {message}", file=sys.stderr)
    sys.exit(2)
