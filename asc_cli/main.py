"""The `asc` command. Bad input exits with 2, a failed check or task with 1, and Ctrl-C with 130."""

import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from asc_cli.commands.check import check
from asc_cli.commands.dispatch import dispatch
from asc_cli.commands.evaluate import evaluate
from asc_cli.commands.generate import generate
from asc_cli.commands.plot import plot
from asc_cli.commands.simulate import simulate
from asc_cli.commands.solve import solve
from asc_cli.commands.sweep import sweep
from asc_cli.commands.train import train
from asc_cli.console import complain, showing_notices
from asc_cli.help import HELP_FLAGS, Command, Group
from asc_cli.own_code import prefer_our_packages
from asc_env import InputError, __version__
from asc_env.gc_pause import collect_seldom

app = typer.Typer(
    cls=Group,
    context_settings=HELP_FLAGS,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for command in (solve, check, plot, simulate, dispatch, generate, sweep, train, evaluate):
    app.command(cls=Command)(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"asc-env {__version__}")
        raise typer.Exit


@app.callback()
def _asc(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Schedule two stacking cranes that share one rail.

    Example: asc generate demo.csv --jobs 20 && asc solve demo.csv --plot plan.png
    """


def main(arguments: Sequence[str] | None = None) -> None:
    if arguments is None:  # the process is the command's own
        collect_seldom()
        prefer_our_packages()  # `python -m` puts the working folder first
    try:
        with showing_notices():
            app(arguments, prog_name="asc")
    except InputError as error:
        complain(f"error: {error}")
        sys.exit(2)
