from collections.abc import Callable
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from asc_cli import options as opt
from asc_cli.console import complain, say, working
from asc_cli.own_code import import_named
from asc_env import InputError
from asc_env.errors import require_choice, warn


@opt.with_problem
def train(
    problem: opt.TrainingFiles,
    traffic: opt.Traffic,
    more: Annotated[
        list[Path] | None, typer.Argument(help="Further files of --instances.", metavar="[FILE]...")
    ] = None,
    instances: Annotated[
        list[Path] | None,
        typer.Option(help="Train on these job lists; the last fifth validates.", metavar="FILE..."),
    ] = None,
    jobs: Annotated[
        str | None, typer.Option(help="The size of generated lists.", metavar="N|LEAST,MOST")
    ] = None,
    start: Annotated[
        str | None,
        typer.Option(help="Begin from a shipped agent's weights, or a run's.", metavar="NAME|DIR"),
    ] = None,
    variant: Annotated[
        str | None,
        typer.Option(
            help="fixed, relay, timed, terminal, online or rehearsed; by default what fits."
        ),
    ] = None,
    network: Annotated[
        str | None,
        typer.Option(help="Train your own PyTorch module.", metavar="MODULE:CLASS"),
    ] = None,
    observation: Annotated[
        str | None, typer.Option(help="What your network sees: features by default, or raw.")
    ] = None,
    reward: Annotated[
        str | None,
        typer.Option(
            help="shaped by default, objective, or your own function.", metavar="MODULE:FUNCTION"
        ),
    ] = None,
    handling_noise: Annotated[
        float | None,
        typer.Option(help="Train an online agent on uncertain handling times.", metavar="SHARE"),
    ] = None,
    steps: Annotated[
        int | None, typer.Option(help="The budget; 1,000,000 by default.", metavar="N")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(help="Repeats a run; 0 by default.", metavar="N")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            help="The run's folder; by default runs/fixed, or named after --variant.", metavar="DIR"
        ),
    ] = None,
    device: Annotated[str, typer.Option(help="cpu, cuda, mps or auto.")] = "cpu",
    resume: Annotated[
        bool,
        typer.Option("--resume", help="Go on from the folder's checkpoint, with its settings."),
    ] = False,
    settings: opt.Settings = None,
    seeds: Annotated[
        str | None,
        typer.Option(
            help="One run for each, in DIR/seed-N.", metavar="A,B", rich_help_panel="Long studies"
        ),
    ] = None,
    workers: opt.Workers = 1,
    scheduler: opt.Scheduler = None,
) -> None:
    """Train a PPO agent. Its best weights, its settings and TensorBoard logs go to one folder.

    Example: asc train --instances week/*.csv --bays 60 --start fixed --out runs/ours
    """
    from agents.settings import SB3_NAMES, Settings
    from asc_env.problems.handling import valid_noise

    if handling_noise is not None:
        valid_noise(handling_noise, "--handling-noise")
    flags = {
        "variant": variant,
        "steps": steps,
        "seed": seed,
        "objective": problem.objective,
        "start": start,
        "handling_noise": handling_noise,
        "network": network,
        "observation": observation,
        "reward": reward,
    }
    given = opt.parse_settings(settings)
    for name, value in flags.items():
        if value is not None:
            if given.get(name, value) != value:
                flag = name.replace("_", "-")
                warn(f"--set {name}={given[name]} is not used: --{flag} is given too")
            given[name] = value
    if objective := problem.stored_objective():
        given.setdefault("objective", objective)
    for name in given:
        require_choice("setting", name, [*(field.name for field in fields(Settings)), *SB3_NAMES])
    _with_own_code(given)  # so that a wrong name is told once, and not by every seed
    given |= _own_problem(problem, traffic, jobs, instances, more)
    folder = out or Path("runs", variant or ("rehearsed" if handling_noise else "fixed"))
    if seeds is None and (workers != 1 or scheduler):
        raise InputError("--workers and --scheduler need --seeds")
    if seeds is not None and "seed" in given:
        raise InputError("give --seed or --seeds, not both")
    try:
        if seeds is None:
            with working("steps") as progress:
                outcome = _train(
                    folder, given, device=device, resume=resume, progress=partial(_show, progress)
                )
            say(outcome)
        else:
            tasks = {
                f"seed {n}": partial(_train_seed, folder.absolute(), n, given, device, resume)
                for n in opt.whole_numbers("--seeds", seeds)
            }
            _train_all(tasks, workers, scheduler)
    except KeyboardInterrupt:
        complain("interrupted: the same command with --resume goes on from the last checkpoint")
        raise


def _own_problem(
    problem: opt.TrainingFiles,
    traffic: opt.Traffic,
    jobs: str | None,
    instances: list[Path] | None,
    more: list[Path] | None,
) -> dict[str, Any]:
    """The keywords of `agents.train` that describe it."""
    own = traffic.settings()
    if jobs is not None:
        sizes = opt.whole_numbers("--jobs", jobs)
        own["n_jobs"] = sizes[0] if len(sizes) == 1 else sizes
    if instances and own:
        flags = ", ".join("--" + name.removeprefix("n_").replace("_", "-") for name in own)
        raise InputError(f"{flags} goes with generated jobs, not with --instances")
    if instances:
        return {"instances": [problem.load(path) for path in [*instances, *(more or ())]]}
    if more:
        raise InputError(f"put --instances before {more[0]} to train on it")
    block = problem.block_without_lists()
    return own | ({"block": block} if block else {})


def _with_own_code(given: dict[str, Any]) -> dict[str, Any]:
    """Each worker imports the user's code itself, so only its name is sent."""
    from agents.settings import REWARDS

    named = [key for key in ("network", "reward") if key in given and given[key] not in REWARDS]
    return given | {key: import_named(str(given[key]), f"--{key}") for key in named}


def _train(folder: Path, given: dict[str, Any], **how: Any) -> str:
    import agents
    from agents.storage import WEIGHTS_FILE, load_tensors

    agents.train(folder, **_with_own_code(given), **how)
    best = load_tensors(folder / WEIGHTS_FILE)[1]
    return (
        f"{folder}: the best weights, from step {best['steps']:,}, are {best['gap']:.2%} above "
        "the lower bound in validation"
    )


def _train_seed(parent: Path, seed: int, given: dict[str, Any], device: str, resume: bool) -> str:
    from agents.storage import SETTINGS_FILE

    folder = parent / f"seed-{seed}"
    begun = (folder / SETTINGS_FILE).exists()
    return _train(folder, given | {"seed": seed}, device=device, resume=resume and begun)


def _show(progress: Callable[..., None], done: int, total: int, gap: float | None) -> None:
    progress(done, total, "" if gap is None else f"(validation gap {gap:.2%})")


def _train_all(tasks: dict[str, Any], workers: int, scheduler: str | None) -> None:
    from asc_cli.solvers import open_study
    from asc_env.evaluation.study import Failure

    # Each run's own checkpoint is what resumes it, so the study needs no folder.
    with open_study("seeds", workers, scheduler, None, {}) as study:
        outcomes = study.run(tasks)
    failures = {name: value for name, value in outcomes.items() if isinstance(value, Failure)}
    for name, outcome in outcomes.items():
        if name in failures:
            complain(f"{name} failed: {outcome.message}")
        else:
            say(outcome)
    raise typer.Exit(1 if failures else 0)
