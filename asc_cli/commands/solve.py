import dataclasses
from pathlib import Path
from typing import Annotated

import typer

from asc_cli import options as opt
from asc_cli.console import STDOUT, complain, send_json, working
from asc_cli.pictures import PICTURES, REPORTS, draw, write_report
from asc_env import InputError
from asc_env.errors import collected_notices, collecting_notices
from asc_env.files.work_list import WORK_LIST_SUFFIXES, save_work_list
from asc_env.model.block import RELAY_NAMES


@opt.with_problem
@collecting_notices()
def solve(
    file: opt.JobFile,
    problem: opt.ProblemFile,
    method: opt.Method = None,
    time_limit: opt.TimeLimit = None,
    seed: opt.Seed = 0,
    agent: opt.AgentPath = None,
    network: opt.Network = None,
    settings: opt.Settings = None,
    json: opt.JsonTarget = None,
    plot: Annotated[
        Path | None,
        typer.Option(
            help="Draw the time-bay chart as PNG, SVG or PDF, or animate it as a GIF.",
            metavar="PATH",
            rich_help_panel="Output",
        ),
    ] = None,
    work_list: Annotated[
        Path | None,
        typer.Option(
            help="Write each crane's work: CSV or xlsx.", metavar="PATH", rich_help_panel="Output"
        ),
    ] = None,
    report: opt.ReportPath = None,
) -> None:
    """Plan a list of jobs. Ctrl-C ends the search with its best plan so far.

    Example: asc solve jobs.csv --handshake-bay best --plot plan.png --work-list plan.xlsx
    """
    best_bay = problem.handshake_bay == "best"
    if best_bay:
        problem = dataclasses.replace(problem, handshake_bay=None)
    instance, understood = problem.read(file)
    if best_bay and instance.block.relay != "fixed":
        relay = RELAY_NAMES[instance.block.relay]
        raise InputError(f"--handshake-bay best needs fixed relay: {relay} has no handshake bay")
    outputs = (json, ()), (plot, PICTURES), (work_list, WORK_LIST_SUFFIXES), (report, REPORTS)
    opt.require_outputs(*outputs, inputs=problem.inputs(file))

    from asc_cli.solvers import Solver
    from asc_cli.summary import summarise
    from asc_cli.unused_flags import point_out_unused
    from asc_env import Study
    from baselines import sweep

    solver = Solver.from_flags(method, seed, time_limit, settings, agent, network)
    solver.require_supported(instance)
    point_out_unused([solver], seed, time_limit)
    with working("solving") as progress:
        bays = sweep(instance, solver, study=Study(progress=progress)) if best_bay else None
        result = bays.best if bays else solver(instance)
    for bay, error in bays.errors.items() if bays else ():
        complain(f"failed at bay {bay}: {error}")

    # Stored with the plan, so that a report which is written later has them too.
    remarks = {"understood": list(understood), "notices": collected_notices()}
    if remarks := {key: lines for key, lines in remarks.items() if lines}:
        result = dataclasses.replace(result, details={**result.details, **remarks})
    if json is not None:
        send_json(json, result.to_dict())
    if result.schedule is None:
        complain(
            f"{result.method} found no schedule in time; the lower bound is {result.lower_bound} s"
        )
        for path in filter(None, (plot, work_list, report)):
            complain(f"{path} is not written")
        raise typer.Exit(1)
    if plot:
        draw(result, plot)
    if work_list:
        save_work_list(result.schedule, work_list)
    if report:
        write_report(result, report, collected_notices())
    if json != STDOUT:
        summarise(result, result.schedule, None if bays is None else bays.proven, understood)
