import dataclasses
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from asc_cli import options as opt
from asc_cli.console import STDOUT, complain, say, seconds, send_json, show_table, working
from asc_cli.pictures import PICTURES, REPORTS, draw, write_report
from asc_env import InputError, Instance, Result, Schedule, Status
from asc_env.errors import counted, quote
from asc_env.files.work_list import WORK_LIST_SUFFIXES, save_work_list
from asc_env.model.block import CRANES, RELAY_NAMES
from asc_env.model.stock import handover_stock
from asc_env.model.waits import CAUSES, Cause, utilisation

_MAX_LISTED = 200
_RELAYS = {"flexible": "flexible relay", "none": "no handovers"}


@opt.with_problem
def solve(
    file: opt.JobFile,
    problem: opt.ProblemFile,
    method: opt.Method = None,
    time_limit: opt.TimeLimit = None,
    seed: opt.Seed = 0,
    agent: opt.AgentPath = None,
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
    instance, headings = problem.read(file)
    if best_bay and instance.block.relay != "fixed":
        relay = RELAY_NAMES[instance.block.relay]
        raise InputError(f"--handshake-bay best needs fixed relay: {relay} has no handshake bay")
    outputs = (json, ()), (plot, PICTURES), (work_list, WORK_LIST_SUFFIXES), (report, REPORTS)
    opt.require_outputs(*outputs, inputs=[file])

    from asc_cli.solvers import Solver
    from asc_cli.unused_flags import point_out_unused
    from asc_env import Study
    from baselines import sweep

    solver = Solver.from_flags(method, seed, time_limit, settings, agent)
    solver.require_supported(instance)
    point_out_unused([solver], seed, time_limit)
    with working("solving") as progress:
        bays = sweep(instance, solver, study=Study(progress=progress)) if best_bay else None
        result = bays.best if bays else solver(instance)
    for bay, error in bays.errors.items() if bays else ():
        complain(f"failed at bay {bay}: {error}")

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
        write_report(result, report)
    if json != STDOUT:
        _report(result, result.schedule, None if bays is None else bays.proven, headings)


def _report(
    result: Result, schedule: Schedule, bay_is_proven: bool | None, headings: dict[str, str]
) -> None:
    instance, block = result.instance, result.instance.block
    relay = (
        f"handshake bay {block.handshake_bay}" if block.relay == "fixed" else _RELAYS[block.relay]
    )
    if bay_is_proven is not None:
        relay += " (the best one)" if bay_is_proven else " (the best one found)"
    sizes = f"{counted(len(instance.jobs), 'job')}, {counted(block.bays, 'bay')}"
    say(f"{instance.name}: {sizes}, {relay}")
    proof = "proven optimal"
    if result.status != Status.OPTIMAL:
        proof = f"not proven optimal; the lower bound is {seconds(result.lower_bound)} s"
    if instance.objective == "makespan":
        say(f"makespan {seconds(schedule.makespan)} s, {proof}")
    else:
        say(f"mean {instance.objective.replace('_', ' ')} {seconds(schedule.value)} s, {proof}")
        say(f"makespan {seconds(schedule.makespan)} s")
    notes = ", interrupted" if result.details.get("interrupted") else ""
    if warm_start := result.details.get("warm_start"):
        notes += f", warm start {warm_start}"
    say(f"by {result.method} in {result.seconds:.2f} s{notes}")
    if headings:
        columns = (h if h == field else f"{quote(h)} as {field}" for field, h in headings.items())
        say(f"columns read: {', '.join(columns)}")
    has_due_times = any(job.due is not None for job in instance.jobs)
    if has_due_times and instance.objective != "tardiness":
        say("the due times do not shape this plan: --objective tardiness plans for them")
    elif instance.objective == "tardiness" and not has_due_times:
        say("no job has a due time, so no plan is late")
    if block.relay == "fixed":
        _report_stock(schedule)
    say()
    _report_cranes(result, schedule)


def _report_stock(schedule: Schedule) -> None:
    capacity = schedule.instance.block.handshake_capacity
    peak = max((change.stock for change in handover_stock(schedule)), default=0)
    if peak or capacity:
        limit = f"its capacity is {capacity}" if capacity else "--handshake-capacity limits it"
        say(f"peak stock at the handshake bay: {peak}; {limit}")


def _possible_causes(instance: Instance) -> list[Cause]:
    possible = {
        "after": any(job.after for job in instance.jobs),
        "handover": instance.block.relay != "none",
        "capacity": instance.block.handshake_capacity is not None,
    }
    return [cause for cause in CAUSES if possible.get(cause, True)]


def _report_cranes(result: Result, schedule: Schedule) -> None:
    causes = _possible_causes(result.instance)
    rows = []
    for crane in CRANES:
        waits = [wait for wait in result.waits if wait.crane == crane]
        waited = [sum(wait.seconds for wait in waits if wait.cause == cause) for cause in causes]
        modes = sorted(Counter(wait.mode for wait in waits if wait.mode).items())
        rows.append(
            [
                crane,
                str(len(schedule.of(crane))),
                f"{utilisation(schedule, crane):.0%}",
                *(f"{seconds(total)} s" for total in waited),
                ", ".join(f"{count} {mode}" for mode, count in modes) or "–",
            ]
        )
    header = ["crane", "subtasks", "utilisation", *(f"{cause} wait" for cause in causes), "modes"]
    show_table(header, rows)
    say()
    for crane in CRANES:
        moves = [f"{s.job} ({s.origin}→{s.destination})" for s in schedule.of(crane)]
        if len(moves) > _MAX_LISTED:
            moves[_MAX_LISTED:] = [f"and {len(moves) - _MAX_LISTED} more: see --work-list"]
        say(f"{crane}: {', '.join(moves) or 'nothing'}")
