from pathlib import Path
from typing import Annotated

import typer

import asc_env
from asc_cli.inputs import read_result
from asc_cli.options import require_outputs
from asc_cli.pictures import PICTURES, draw
from asc_env import InputError
from asc_env.errors import require_choice


def plot(
    file: Annotated[Path, typer.Argument(help="A result as JSON.", metavar="RESULT")],
    output: Annotated[Path, typer.Argument(help="PNG, SVG or PDF for a chart, GIF to animate.")],
    kind: Annotated[str, typer.Option(help="The chart: time-bay or gantt.")] = "time-bay",
    title: Annotated[
        str | None, typer.Option(help="In place of the result's own.", metavar="TEXT")
    ] = None,
) -> None:
    """Draw a result.

    Example: asc plot plan.json gantt.pdf --kind gantt
    """
    require_choice("kind", kind, ("time-bay", "gantt"))
    require_outputs((output, PICTURES), inputs=[file])
    if kind == "gantt" and output.suffix.lower() == ".gif":
        raise InputError("a Gantt chart is written as PNG, SVG or PDF")
    try:
        result = read_result(file, "plot")
    except asc_env.InvalidScheduleError as error:
        raise InputError(f"{file}: {error}") from None
    if result.schedule is None:
        raise InputError(f"{file} holds no schedule")
    draw(result, output, kind, title)
