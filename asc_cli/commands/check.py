from pathlib import Path
from typing import Annotated

import typer

import asc_env
from asc_cli.console import say, seconds
from asc_cli.inputs import read_result
from asc_env import Status
from asc_env.errors import counted
from asc_env.model.objectives import DEFINITIONS


def check(
    file: Annotated[
        Path, typer.Argument(help="A result as JSON, from any program.", metavar="RESULT")
    ],
) -> None:
    """Judge a result, and name each rule that it breaks. Exits with 1 if there is one.

    Example: asc solve jobs.csv --json plan.json && asc check plan.json
    """
    try:
        result = read_result(file, "check")
    except asc_env.InvalidScheduleError as error:
        say("\n".join([f"{file} is not valid:", *(f"  {rule}" for rule in error.violations)]))
        raise typer.Exit(1) from None
    if result.schedule is None:
        say(f"{file} holds no schedule")
        raise typer.Exit(1)
    instance, value = result.instance, seconds(result.value)
    objective = DEFINITIONS[instance.objective].title
    say(f"{file} is valid: {counted(len(instance.jobs), 'job')}, {objective} {value} s")
    if result.status == Status.OPTIMAL:
        say("it is optimal if its lower bound is right, which a check cannot tell")
