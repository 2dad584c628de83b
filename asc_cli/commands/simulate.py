from pathlib import Path
from typing import Annotated

import typer

import asc_env
from asc_cli import options as opt
from asc_cli.console import STDOUT, say, send_json, working
from asc_cli.inputs import read_plan
from asc_cli.pictures import CHARTS
from asc_env.errors import warn
from asc_env.model.values import whole_number


def simulate(
    file: Annotated[Path, typer.Argument(help="A result as JSON.", metavar="RESULT")],
    handling_noise: opt.HandlingNoise = None,
    runs: Annotated[int, typer.Option(help="How many shifts to draw.", metavar="N")] = 200,
    seed: opt.Seed = 0,
    json: opt.JsonTarget = None,
    plot: opt.PlotPath = None,
) -> None:
    """See how a plan holds up when handling times vary. It keeps its orders, and its times slip.

    Example: asc simulate plan.json --handling-noise 0.3 --runs 200 --plot spread.png
    """
    from asc_cli.risks import show_simulation
    from asc_env.evaluation.simulation import valid_runs
    from asc_env.problems.handling import valid_noise

    noise = valid_noise(handling_noise or 0, "--handling-noise")
    valid_runs(runs, "--runs")
    whole_number("--seed", seed, 0, 2**64)
    opt.require_outputs((json, ()), (plot, CHARTS), inputs=[file])
    result = read_plan(file, "simulate")
    if handling_noise is None:
        warn("every run is the same without --handling-noise: at 0.3, times vary by about 30%")
    if seed and not noise:
        warn("--seed is not used: with no noise, nothing is left to chance")

    with working("runs") as progress:
        simulation = asc_env.simulate(result, noise, runs=runs, seed=seed, progress=progress)
    if json is not None:
        send_json(json, simulation.to_dict())
    if plot:
        from asc_env.plots import save_figure

        save_figure(simulation.chart(), plot)
    if json != STDOUT:
        show_simulation(simulation)
        if written := [str(path) for path in (json, plot) if path]:
            say(f"\nwrote {', '.join(written)}")
