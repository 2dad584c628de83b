from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import asc_env
from asc_cli import options as opt
from asc_cli.console import STDOUT, complain, say, send_json
from asc_cli.pictures import CHARTS, draw
from asc_env import InputError, Instance
from asc_env.errors import warn
from asc_env.files.atomic import make_folder
from asc_env.files.table_writer import TABLE_SUFFIXES, write_table
from asc_env.problems.suites import ONLINE_SUITES, SUITES

if TYPE_CHECKING:
    from agents import Agent
    from asc_cli.solvers import Selective

_OFFLINE = ["random", "fifo", "nearest", "guided", "ga", "milp-paper", "milp", "search", "ppo"]
_ONLINE = [f"online-{name}" for name in ("fifo", "nearest", "shortest", "blend", "replan", "ppo")]
# These keep the default run short. Naming the methods lifts the sizes.
_MILP_JOBS = {"milp": 10, "milp-paper": 5}
_MILP_SECONDS = 3.0
_SEARCH_EFFORT = 1_000


@opt.with_problem
def evaluate(
    problem: opt.ProblemFile,
    files: Annotated[
        list[Path] | None, typer.Argument(help="Instances to use in place of a suite.")
    ] = None,
    suite: Annotated[
        str | None,
        typer.Option(help=f"One of {', '.join(SUITES)}; paper by default."),
    ] = None,
    methods: Annotated[
        str | None, typer.Option(help="As for solve; all that apply by default.", metavar="A,B")
    ] = None,
    agent: opt.AgentPath = None,
    samples: Annotated[
        int, typer.Option(help="Also report the agent's best of so many.", metavar="N")
    ] = 1,
    time_limit: opt.TimeLimit = None,
    seed: opt.Seed = 0,
    out: Annotated[
        Path | None,
        typer.Option(
            help="Write results.csv, results.json and time-bay.png here; results by default, "
            "unless another output is named.",
            metavar="DIR",
            rich_help_panel="Output",
        ),
    ] = None,
    json: opt.JsonTarget = None,
    csv: opt.CsvPath = None,
    plot: opt.PlotPath = None,
    workers: opt.Workers = 1,
    scheduler: opt.Scheduler = None,
    study: opt.StudyFolder = None,
) -> None:
    """Compare methods, by size: value, gap to the optimum, interference events and run time.

    Example: asc evaluate --suite peaks --methods nearest,ga,ppo --workers 2
    """
    from asc_cli.comparison import show_comparison
    from asc_cli.solvers import load_agent, open_study
    from asc_cli.unused_flags import point_out_unused

    if files and suite:
        raise InputError("give instance files or --suite, not both")
    if not files and problem != opt.ProblemFile():
        raise InputError("a suite is frozen: the problem flags go with instance files")
    suite = suite or "paper"
    instances = [problem.load(file) for file in files] if files else asc_env.load_suite(suite)
    own_agent = load_agent(agent)
    online = own_agent.online if own_agent else suite in ONLINE_SUITES
    named = None if methods is None else [name.strip() for name in methods.split(",")]
    names = named or ([*_ONLINE, "search"] if online else _OFFLINE)
    solvers = _solvers(names, named is None, own_agent, samples, seed, time_limit)
    for solver in solvers.values():
        # Alone or with the user's agent, a method that supports no instance is a mistake.
        if (len(names) == 1 or solver.solver.agent) and all(map(solver.refusal, instances)):
            raise InputError(solver.refusal(instances[0]))
    point_out_unused([solver.solver for solver in solvers.values()], seed, time_limit)

    if out and json and csv and plot:
        warn("--out gets no file of its own: --json, --csv and --plot say where each one goes")
    if out or not (json or csv or plot):
        out = make_folder(out or "results")
        json, csv = json or str(out / "results.json"), csv or out / "results.csv"
        plot = plot or out / "time-bay.png"
    opt.require_outputs((json, ()), (csv, TABLE_SUFFIXES), (plot, CHARTS), inputs=files or [])

    settings = {name: [s.solver.describe(), s.max_jobs] for name, s in solvers.items()}
    with open_study("runs", workers, scheduler, study, settings) as tasks:
        evaluation = asc_env.evaluate(solvers, instances if files else suite, study=tasks)

    if json is not None:
        send_json(json, evaluation.to_dict())
    if csv:
        rows = evaluation.rows()
        write_table(csv, list(rows[0]), [list(row.values()) for row in rows])
    solved = [result for result in evaluation.results if result.schedule]
    if plot and solved:
        first = [result for result in solved if result.instance == solved[0].instance]
        draw(min(first, key=lambda result: result.value or 0), plot)
    elif plot:
        warn(f"{plot} is not written: no method gave a schedule")
    if json != STDOUT:
        show_comparison(evaluation)
        for reason in _reasons_left_out(solvers, instances):
            say(f"left out: {reason}")
        say("wrote " + ", ".join(str(path) for path in (csv, json, solved and plot) if path))
    for failure in evaluation.failures:
        complain(f"failed: {failure}")
    raise typer.Exit(1 if evaluation.failures else 0)


def _solvers(
    names: Sequence[str],
    by_default: bool,
    agent: "Agent | None",
    samples: int,
    seed: int,
    time_limit: float | None,
) -> dict[str, "Selective"]:
    from asc_cli.solvers import AGENT_METHODS, Selective, Solver

    if (agent or samples != 1) and not set(names) & set(AGENT_METHODS):
        raise InputError("--agent and --samples need ppo among the methods")
    solvers = {}
    for name in names:
        limit = _MILP_SECONDS if name in _MILP_JOBS and time_limit is None else time_limit
        options: dict[str, Any] = (
            {"effort": _SEARCH_EFFORT} if name == "search" and limit is None else {}
        )
        solver = Solver(name, seed, limit, options, agent if name in AGENT_METHODS else None)
        solvers[name] = Selective(solver, _MILP_JOBS.get(name) if by_default else None)
        if name in AGENT_METHODS and samples != 1:
            sampler = Solver(name, seed, limit, {"samples": samples}, agent)
            solvers[f"{name}-best-of-{samples}"] = Selective(sampler)
    return solvers


def _reasons_left_out(solvers: dict[str, "Selective"], instances: Sequence[Instance]) -> list[str]:
    firsts = (next(filter(None, map(s.refusal, instances)), None) for s in solvers.values())
    return list(dict.fromkeys(filter(None, firsts)))
