from pathlib import Path
from typing import Annotated, Any

import typer

from asc_cli import options as opt
from asc_cli.console import STDOUT, complain, send_json, working
from asc_env import InputError
from asc_env.errors import collecting_notices


def _option(panel: str, text: str, metavar: str) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel=panel)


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
        _option(
            "Output", "Draw the time-bay chart as PNG, SVG or PDF, or animate it as a GIF.", "PATH"
        ),
    ] = None,
    work_list: Annotated[
        Path | None, _option("Output", "Write each crane's work: CSV or xlsx.", "PATH")
    ] = None,
    report: opt.ReportPath = None,
    previous: Annotated[
        Path | None,
        _option("Planning again", "The plan that the cranes have followed, from --json.", "PATH"),
    ] = None,
    now: Annotated[
        str | None, _option("Planning again", "What has begun by this time stays.", "TIME")
    ] = None,
    stopped: Annotated[
        list[str] | None,
        _option(
            "Planning again", "A crane has broken down until then, as in land=11:15.", "CRANE=TIME"
        ),
    ] = None,
    each: Annotated[
        str | None,
        _option(
            "Long studies",
            "Plan every block in this column. The outputs and --previous are then folders.",
            "HEADING",
        ),
    ] = None,
    workers: opt.Workers = 1,
    scheduler: opt.Scheduler = None,
    study: opt.StudyFolder = None,
) -> None:
    """Plan a list of jobs. Ctrl-C ends the search with its best plan so far.

    Example: asc solve jobs.csv --handshake-bay best --plot plan.png --work-list plan.xlsx
    """
    from asc_cli.mid_shift import news_of
    from asc_cli.outputs import Outputs
    from asc_cli.planning import no_schedule, plan, read_request
    from asc_cli.solvers import Solver, open_study
    from asc_cli.summary import summarise
    from asc_cli.unused_flags import point_out_unused
    from asc_env import Study

    news, outputs = news_of(previous, now, stopped or ()), Outputs(json, plot, work_list, report)
    if previous and problem.handshake_bay == "best":
        raise InputError(
            "--handshake-bay best is for a first plan: with --previous, leave it out to keep the "
            "bay, or name another"
        )
    solver = Solver.from_flags(method, seed, time_limit, settings, agent, network)
    point_out_unused([solver], seed, time_limit)
    if each is not None:
        from asc_cli.each_block import EachBlock

        blocks = EachBlock(file, problem.each(file, each), solver, outputs, previous, news)
        with open_study("blocks", workers, scheduler, study, solver.describe()) as tasks:
            try:
                blocks.plan(tasks)
            except (KeyboardInterrupt, InputError):  # such as a cluster that is lost
                blocks.report()
                raise
        raise typer.Exit(0 if blocks.report() else 1)

    for flag, given in (
        ("--workers", workers != 1),
        ("--scheduler", scheduler),
        ("--study", study),
    ):
        if given:
            raise InputError(f"{flag} goes with --each: one block is planned in one process")
    if previous and previous.is_dir():
        raise InputError(f"{previous} is a folder: give --previous one plan, or add --each")
    request, before = read_request(file, problem, previous, news)
    outputs.require_writable(problem.inputs(file), previous)
    solver.require_supported(request.instance)
    with working("solving") as progress:
        result, bay_is_proven = plan(request, solver, Study(progress=progress))
    if result.schedule is None:
        complain(no_schedule(result))
        for path in filter(None, outputs):
            # A plan that is being followed is not replaced by none.
            if path is json and (json == STDOUT or not previous):
                send_json(str(path), result.to_dict())
            else:
                complain(f"{path} is not written")
        raise typer.Exit(1)
    outputs.write(result)
    if json != STDOUT:
        summarise(result, bay_is_proven, before)
