from pathlib import Path
from typing import Annotated

import typer

from asc_cli.inputs import read_plan
from asc_cli.options import ReportPath, require_outputs
from asc_cli.pictures import PICTURES, REPORTS, draw, write_report
from asc_env import InputError
from asc_env.errors import collected_notices, collecting_notices, require_choice, warn


@collecting_notices()
def plot(
    file: Annotated[Path, typer.Argument(help="A result as JSON.", metavar="RESULT")],
    output: Annotated[
        Path | None,
        typer.Argument(help="PNG, SVG or PDF for a chart, GIF to animate, HTML for the report."),
    ] = None,
    kind: Annotated[str, typer.Option(help="The chart: time-bay or gantt.")] = "time-bay",
    title: Annotated[
        str | None, typer.Option(help="In place of the result's own.", metavar="TEXT")
    ] = None,
    since: Annotated[
        str | None,
        typer.Option("--from", help="Begin here: seconds, or a clock time.", metavar="TIME"),
    ] = None,
    until: Annotated[str | None, typer.Option("--to", help="End here.", metavar="TIME")] = None,
    page: Annotated[
        int | None, typer.Option(help="Only this page of a long chart.", metavar="N")
    ] = None,
    report: ReportPath = None,
) -> None:
    """Draw a result, or write its report.

    Example: asc plot plan.json gantt.pdf --kind gantt --from 600 --to 1200
    """
    require_choice("kind", kind, ("time-bay", "gantt"))
    if output is None and report is None:
        raise InputError("name a file to write, such as plan.png or plan.html")
    require_outputs((output, PICTURES + REPORTS), (report, REPORTS), inputs=[file])
    suffix = output.suffix.lower() if output else ""
    if suffix == ".gif" and kind == "gantt":
        raise InputError("a Gantt chart is written as PNG, SVG or PDF")
    if suffix == ".gif" and page is not None:
        warn("--page is not used: an animation has no pages, but it takes --from and --to")
    if suffix not in PICTURES:
        given = {"--kind": kind if kind == "gantt" else None, "--from": since, "--to": until}
        for flag, value in (given | {"--page": page}).items():
            if value is not None:
                warn(f"{flag} is not used: a report has both charts, and you zoom in on the page")
    result = read_plan(file, "plot")
    if output and suffix in PICTURES:
        draw(result, output, kind, title, since=since, until=until, page=page)
    for path in (output, report):
        if path and path.suffix.lower() in REPORTS:
            write_report(result, path, collected_notices(), title)
