from pathlib import Path
from typing import Annotated, Any

import typer

import asc_env
from asc_cli import options as opt
from asc_cli.console import STDOUT, agrees, complain, send_json
from asc_env import Block
from asc_env.files.data_sheet import block_keywords
from asc_env.files.instances import INSTANCE_SUFFIXES
from asc_env.files.outages import typed_outages, with_outages


@opt.with_problem
def generate(
    problem: opt.Problem,
    traffic: opt.Traffic,
    output: Annotated[
        str, typer.Argument(help="JSON, CSV, TSV or xlsx; - is JSON on standard output.")
    ] = STDOUT,
    jobs: Annotated[int, typer.Option(help="How many.", metavar="N")] = 20,
    seed: opt.Seed = 0,
    force: Annotated[
        bool, typer.Option("--force", help="Replace an existing file without asking.")
    ] = False,
) -> None:
    """Make a random list of jobs.

    Example: asc generate demo.csv --jobs 50 --seed 1
    """
    opt.require_outputs((output, INSTANCE_SUFFIXES))
    fields, lines = block_keywords(problem.block_fields())
    outages = typed_outages(problem.outage)
    settings: dict[str, Any] = {
        "block": Block(**fields),
        "objective": problem.objective or "makespan",
        **traffic.settings(),
    }
    name = "generated" if output == STDOUT else Path(output).stem
    instance = with_outages(asc_env.Generator(jobs, **settings).instance(seed, name), outages)
    for line in lines:
        complain(line)
    if output == STDOUT:
        send_json(output, instance.to_dict())
        return
    if Path(output).exists() and not force and not agrees(f"{output} exists. Replace it?"):
        complain(f"{output} is kept: choose another name, or give --force")
        raise typer.Exit(1)
    asc_env.save_instance(instance, output)
