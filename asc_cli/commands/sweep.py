import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from asc_cli import options as opt
from asc_cli.console import STDOUT, complain, say, seconds, send_json, show_table
from asc_cli.pictures import CHARTS
from asc_env import InputError
from asc_env.files.table_writer import TABLE_SUFFIXES, write_table
from asc_env.model.objectives import DEFINITIONS

if TYPE_CHECKING:
    from baselines.handshake import Sweep


@opt.with_problem
def sweep(
    file: opt.JobFile,
    problem: opt.ProblemFile,
    method: opt.Method = None,
    whole_curve: Annotated[
        bool, typer.Option("--whole-curve", "--all", help="Also solve the bays that are ruled out.")
    ] = False,
    time_limit: opt.TimeLimit = None,
    seed: opt.Seed = 0,
    agent: opt.AgentPath = None,
    network: opt.Network = None,
    settings: opt.Settings = None,
    json: opt.JsonTarget = None,
    csv: opt.CsvPath = None,
    plot: opt.PlotPath = None,
    workers: opt.Workers = 1,
    scheduler: opt.Scheduler = None,
    study: opt.StudyFolder = None,
) -> None:
    """Find the best handshake bay. Bays whose lower bound rules them out are skipped.

    Example: asc sweep jobs.csv --whole-curve --plot bays.png
    """
    if problem.handshake_bay not in (None, "best"):
        raise InputError("a sweep tries every handshake bay: leave out --handshake-bay")
    instance = dataclasses.replace(problem, handshake_bay=None).load(file)
    opt.require_outputs(
        (json, ()), (csv, TABLE_SUFFIXES), (plot, CHARTS), inputs=problem.inputs(file)
    )

    import baselines
    from asc_cli.solvers import Solver, open_study
    from asc_cli.unused_flags import point_out_no_effect, point_out_unused

    solver = Solver.from_flags(method, seed, time_limit, settings, agent, network)
    solver.require_supported(instance)
    point_out_unused([solver], seed, time_limit)
    point_out_no_effect(instance)
    with open_study("bays", workers, scheduler, study, solver.describe()) as tasks:
        found = baselines.sweep(instance, solver, whole_curve=whole_curve, study=tasks)

    data = found.to_dict()
    if json is not None:
        send_json(json, data)
    if csv:
        rows = [[*row.values(), data["format"]] for row in data["bays"]]
        write_table(csv, [*data["bays"][0], "format"], rows)
    if plot:
        _draw(found, plot)
    if json != STDOUT:
        _report(found)
    for bay, error in found.errors.items():
        complain(f"failed at bay {bay}: {error}")
    raise typer.Exit(130 if found.interrupted else 1 if found.errors else 0)


def _report(found: "Sweep") -> None:
    objective, values = DEFINITIONS[found.best.instance.objective].title, found.values
    tried = sorted(found.results.keys() | found.errors.keys())
    rows = [
        [str(bay), found.status(bay), seconds(values.get(bay)), seconds(found.bounds[bay])]
        for bay in tried
    ]
    show_table(["bay", "status", objective, "lower bound"], rows, left=2)
    if skipped := sum(found.status(bay) == "ruled_out" for bay in found.bounds):
        say(f"{skipped} other bays are ruled out by their bounds")
    proof = "proven" if found.proven else "not proven"
    say(f"best handshake bay {found.best_bay}: {objective} {seconds(found.best.value)} s, {proof}")


def _draw(found: "Sweep", path: Path) -> None:
    from asc_env.plots import save_figure
    from asc_env.plots.curves import bay_chart

    best = found.best
    curves = {best.method: found.values}
    save_figure(bay_chart(curves, found.bounds, best.instance.objective, best.instance.name), path)
