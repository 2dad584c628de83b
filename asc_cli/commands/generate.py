from pathlib import Path
from typing import Annotated, Any

import typer

import asc_env
from asc_cli import options as opt
from asc_cli.console import STDOUT, agrees, complain, send_json
from asc_env import Block
from asc_env.errors import warn
from asc_env.files.instances import INSTANCE_SUFFIXES


@opt.with_problem
def generate(
    problem: opt.Problem,
    output: Annotated[
        str, typer.Argument(help="JSON, CSV, TSV or xlsx; - is JSON on standard output.")
    ] = STDOUT,
    jobs: Annotated[int, typer.Option(help="How many.", metavar="N")] = 20,
    seed: opt.Seed = 0,
    mix: Annotated[
        str,
        typer.Option(
            help="Weights of sea storage, sea retrieval, land storage and retrieval.",
            metavar="A,B,C,D",
        ),
    ] = "1,1,1,1",
    crossing: Annotated[
        float | None,
        typer.Option(help="The share of jobs that cross the handshake bay.", metavar="SHARE"),
    ] = None,
    stack_moves: Annotated[
        float, typer.Option(help="The share of stack-to-stack jobs.", metavar="SHARE")
    ] = 0,
    interarrival: Annotated[
        float | None, typer.Option(help="Mean time between releases.", metavar="SECONDS")
    ] = None,
    vessel_peak: Annotated[
        float,
        typer.Option(
            help="How much faster seaside jobs arrive while a vessel is in.", metavar="FACTOR"
        ),
    ] = 1,
    allowance: Annotated[
        str | None, typer.Option(help="Seconds from release to due time.", metavar="LEAST,MOST")
    ] = None,
    tier_seconds: Annotated[
        float,
        typer.Option(help="Added for each tier that the spreader goes down.", metavar="SECONDS"),
    ] = 0,
    vehicle_seconds: Annotated[
        str | None,
        typer.Option(
            help="Seconds of a pick or drop at the seaside and the landside I/O point.",
            metavar="AGV,TRUCK",
        ),
    ] = None,
    buried: Annotated[
        float,
        typer.Option(
            help="The chance that a container fetched from a stack has another on top.",
            metavar="SHARE",
        ),
    ] = 0,
    force: Annotated[
        bool, typer.Option("--force", help="Replace an existing file without asking.")
    ] = False,
) -> None:
    """Make a random list of jobs.

    Example: asc generate demo.csv --jobs 50 --seed 1
    """
    opt.require_outputs((output, INSTANCE_SUFFIXES))
    settings: dict[str, Any] = {
        "block": Block(**problem.block_fields()),
        "objective": problem.objective or "makespan",
        "mix": opt.numbers("--mix", mix, 4),
        "crossing": crossing,
        "stack_moves": stack_moves,
        "interarrival": interarrival,
        "vessel_peak": vessel_peak,
        "allowance": allowance and opt.whole_numbers("--allowance", allowance, 2),
        "tier_seconds": tier_seconds,
        "vehicle_seconds": None
        if vehicle_seconds is None
        else opt.numbers("--vehicle-seconds", vehicle_seconds, 2),
        "buried": buried,
    }
    name = "generated" if output == STDOUT else Path(output).stem
    instance = asc_env.Generator(jobs, **settings).instance(seed, name)
    if stack_moves == 1 and (crossing is not None or len(set(settings["mix"])) > 1):
        warn("--mix and --crossing are not used: with --stack-moves 1 no job has an I/O point")
    if output == STDOUT:
        send_json(output, instance.to_dict())
        return
    if Path(output).exists() and not force and not agrees(f"{output} exists. Replace it?"):
        complain(f"{output} is kept: choose another name, or give --force")
        raise typer.Exit(1)
    asc_env.save_instance(instance, output)
