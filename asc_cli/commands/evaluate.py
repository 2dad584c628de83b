from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import asc_env
from asc_cli import options as opt
from asc_cli.console import STDOUT, say, send_json
from asc_cli.pictures import CHARTS, draw
from asc_env import InputError, Instance
from asc_env.errors import require_choice, warn
from asc_env.files.atomic import make_folder, write_atomically
from asc_env.files.table_writer import TABLE_SUFFIXES, write_table
from asc_env.problems.suites import ONLINE_SUITES, SUITES

if TYPE_CHECKING:
    from asc_cli.own_agents import AnyAgent
    from asc_cli.own_policies import OwnPolicy
    from asc_cli.solvers import Selective
    from asc_env.evaluation.report import Evaluation

_RULES = ["random", "fifo", "nearest", "guided"]
_PLANNERS = ["ga", "milp-paper", "milp", "search", "ppo"]
_ONLINE = [
    f"online-{name}"
    for name in ("fifo", "nearest", "shortest", "blend", "replan", "lookahead", "ppo")
]
# These keep the default run short. Naming the methods lifts the sizes.
_MILP_JOBS = {"milp": 10, "milp-paper": 5}
_MILP_SECONDS = 3.0
_SEARCH_EFFORT = 1_000


def _own(text: str, metavar: str | None, *names: str) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel="Your own policy")


def _output(text: str) -> Any:
    return typer.Option(help=text, metavar="PATH", rich_help_panel="Output")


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
    agent: Annotated[
        list[str] | None,
        typer.Option(
            help="In place of ppo or online-ppo: a run, a folder of several seeds, or a shipped "
            "agent. Repeat it to compare agents, and put NAME= before one to name its row.",
            metavar="DIR",
        ),
    ] = None,
    network: Annotated[
        list[str] | None,
        typer.Option(
            help="An agent's network, if it is your own. Repeat it if the agents have several.",
            metavar="MODULE:CLASS",
        ),
    ] = None,
    samples: Annotated[
        int, typer.Option(help="Also report the agent's best of so many.", metavar="N")
    ] = 1,
    policy: Annotated[
        list[str] | None,
        _own(
            "A function from an observation to an action; may be repeated. Put NAME= before it "
            "to name its row. Several of one name are pooled as training seeds.",
            "MODULE:FUNCTION",
        ),
    ] = None,
    sb3_model: Annotated[
        list[str] | None,
        _own(
            "A saved stable-baselines3 model, repeated and named likewise. Loading runs the "
            "file's code, so give only files that you trust.",
            "FILE",
        ),
    ] = None,
    policy_jobs: Annotated[
        int | None, _own("Pad observations to so many jobs, and leave out larger instances.", "N")
    ] = None,
    policy_observation: Annotated[
        str | None, _own("features (default), raw or raw-full.", "KIND")
    ] = None,
    policy_env: Annotated[
        str | None,
        _own(
            "The environment. By default a function plays TwinASC-v0, or TwinASC-Relay-v0 if the "
            "relay is not fixed, or TwinASC-Online-v0 in an online suite.",
            "ID",
        ),
    ] = None,
    policy_minds_capacity: Annotated[
        bool,
        _own(
            "Make the features of TwinASC-Timed-v0 allow for a full handshake bay, as "
            "mind_capacity=True does.",
            None,
            "--policy-minds-capacity",
        ),
    ] = False,
    metric: Annotated[
        list[str] | None,
        typer.Option(
            help="A function from a Result to a number, which adds a column; may be repeated. "
            "Put NAME= before it to name the column.",
            metavar="MODULE:FUNCTION",
        ),
    ] = None,
    against: Annotated[
        str | None, typer.Option(help="Test this method against each other one.", metavar="METHOD")
    ] = None,
    handling_noise: opt.HandlingNoise = None,
    time_limit: opt.TimeLimit = None,
    seed: opt.Seed = 0,
    long: Annotated[
        bool,
        typer.Option(
            "--long",
            help="Print the long table, with values, confidence intervals and interferences.",
            rich_help_panel="Output",
        ),
    ] = False,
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
    markdown: Annotated[Path | None, _output("Write the table for a paper as Markdown.")] = None,
    latex: Annotated[Path | None, _output("Write it as LaTeX, for booktabs.")] = None,
    size_plot: Annotated[Path | None, _output("Draw the gaps against size.")] = None,
    time_plot: Annotated[Path | None, _output("Draw the gaps against run time.")] = None,
    workers: opt.Workers = 1,
    scheduler: opt.Scheduler = None,
    study: opt.StudyFolder = None,
) -> None:
    """Compare methods, by size: their gaps to the optimum, their run times, and who wins where.

    Example: asc evaluate --suite peaks --methods nearest,ga,ppo --workers 2
    """
    from asc_cli.comparison import show_comparison, show_failures
    from asc_cli.own_agents import load_named_agents, loaded
    from asc_cli.own_policies import own_metrics, own_policies
    from asc_cli.solvers import began_with_papers_ga, open_study
    from asc_cli.unused_flags import point_out_no_effect, point_out_unused
    from asc_env.problems.handling import valid_noise
    from asc_env.simulation.env_for_policy import Request
    from baselines.ga import has_spread_releases

    noise = valid_noise(handling_noise or 0, "--handling-noise")
    if files and suite:
        raise InputError("give instance files or --suite, not both")
    if not files and problem != opt.ProblemFile():
        raise InputError("a suite is frozen: the problem flags go with instance files")
    suite = suite or "paper"
    instances = [problem.load(file) for file in files] if files else asc_env.load_suite(suite)
    own_agents = load_named_agents(agent or [], network or [])
    kinds = [loaded(seeds[0]).online for seeds in own_agents.values()]
    online = any(kinds) if kinds else suite in ONLINE_SUITES
    named = None if methods is None else [name.strip() for name in methods.split(",")]
    names = named or _default_methods(instances, online, bool(noise and not own_agents))
    spread = any(map(has_spread_releases, instances))
    fair_ga = "ga" in names and spread and not began_with_papers_ga(study)
    if named and (twice := [name for name in named if named.count(name) > 1]):
        warn(f"--methods names {twice[0]} more than once: it runs once")
    request = Request(
        policy_env, policy_jobs, policy_observation, mind_capacity=policy_minds_capacity
    )
    own = own_policies(policy or [], sb3_model or [], request, suite in ONLINE_SUITES)
    metrics = own_metrics(metric or [])
    ours = _solvers(names, named is None, own_agents, samples, seed, time_limit, fair_ga)
    solvers = [solver for seeds in ours.values() for solver in seeds]
    _require_supported(ours, instances, alone=len(names) == 1)
    _require_playable(own, instances, taken=ours)
    point_out_unused([solver.solver for solver in solvers], 0 if noise else seed, time_limit)
    for instance in instances if files else ():
        point_out_no_effect(instance)
    if against is not None:
        require_choice("method for --against:", against, [*ours, *own])
    for flag, given in (("--against", against), ("--long", long)):
        if given and json == STDOUT:
            warn(f"{flag} is not used: with --json - no table is shown")

    if out and json and csv and plot:
        warn("--out gets no file of its own: --json, --csv and --plot say where each one goes")
    for_paper = markdown, latex, size_plot, time_plot
    if out or not (json or csv or plot or any(for_paper)):
        out = make_folder(out or "results")
        json, csv = json or str(out / "results.json"), csv or out / "results.csv"
        plot = plot or out / "time-bay.png"
    opt.require_outputs(
        *((path, ()) for path in (json, markdown, latex)),
        *((path, CHARTS) for path in (plot, size_plot, time_plot)),
        (csv, TABLE_SUFFIXES),
        inputs=problem.inputs(
            *(files or []), *(Path(p.source) for seeds in own.values() for p in seeds)
        ),
    )

    everyone: dict[str, Any] = ours | own
    settings = {name: _alone([s.describe() for s in seeds]) for name, seeds in everyone.items()}
    compared = {name: _alone(seeds) for name, seeds in everyone.items()}
    with open_study("runs", workers, scheduler, study, settings) as tasks:
        evaluation = asc_env.evaluate(
            compared,
            instances if files else suite,
            study=tasks,
            handling_noise=noise,
            seed=seed if noise else 0,
            metrics=metrics,
        )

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
    written = [csv, json, solved and plot, *_write_for_paper(evaluation, *for_paper)]
    if json != STDOUT:
        show_comparison(
            evaluation,
            None if files else suite,
            asked=_asked_about(evaluation.methods, by_default=named is None),
            left_out=[*_reasons_left_out(ours, own, instances)],
            notes=["ga starts from jobs in rough order of release (first_population=release)."]
            * fair_ga,
            milp_seconds=_MILP_SECONDS if time_limit is None else time_limit,
            against=against,
            long=long,
        )
        if any(written):
            say("wrote " + ", ".join(str(path) for path in written if path))
    show_failures(evaluation, long)
    raise typer.Exit(1 if evaluation.failures else 0)


def _default_methods(instances: Sequence[Instance], online: bool, uncertain: bool) -> list[str]:
    if online:
        return [*_ONLINE, "search"]
    timed = any(i.objective != "makespan" for i in instances)
    return [*_RULES, *["edd", "atc"] * timed, *_PLANNERS, *_ONLINE * (timed and uncertain)]


def _asked_about(methods: Sequence[str], by_default: bool) -> list[str]:
    """Unless the user chose the methods, the question is: a learned policy, the GA or the MILP?"""
    from baselines import METHODS

    if not by_default or any(name in _ONLINE for name in methods):
        return list(methods)
    return [name for name in methods if name not in METHODS] + ["ga", "milp"]


def _alone(seeds: list[Any]) -> Any:
    """One seed is no pool."""
    return seeds[0] if len(seeds) == 1 else seeds


def _require_supported(
    ours: dict[str, list["Selective"]], instances: Sequence[Instance], alone: bool
) -> None:
    """Alone or with the user's agent, a method that supports no instance is a mistake."""
    for name, seeds in ours.items():
        for each in seeds:
            if (alone or each.solver.agent) and all(map(each.refusal, instances)):
                row = f"{name}: " * (name != each.solver.method)
                raise InputError(f"{row}{each.refusal(instances[0])}")


def _require_playable(
    own: dict[str, list["OwnPolicy"]], instances: Sequence[Instance], taken: Collection[str]
) -> None:
    for name, seeds in own.items():
        if name in taken:
            raise InputError(f"{name} is among the methods already: give your policy another name")
        for policy in seeds:
            if all(map(policy.refusal, instances)):
                raise InputError(policy.refusal(instances[0]))


def _write_for_paper(
    evaluation: "Evaluation",
    markdown: Path | None,
    latex: Path | None,
    size_plot: Path | None,
    time_plot: Path | None,
) -> Iterator[Path]:
    for path, table in ((markdown, evaluation.to_markdown), (latex, evaluation.to_latex)):
        if path:
            write_atomically(path, table())
            yield path
    charts = (size_plot, evaluation.gap_by_size_chart), (time_plot, evaluation.gap_by_time_chart)
    for path, chart in charts:
        if path:
            from asc_env.plots import save_figure

            try:
                figure = chart()
            except InputError as error:
                warn(f"{path} is not written: {error}")
            else:
                save_figure(figure, path)
                yield path


def _solvers(
    names: Sequence[str],
    by_default: bool,
    agents: Mapping[str | None, Sequence["AnyAgent"]],
    samples: int,
    seed: int,
    time_limit: float | None,
    fair_ga: bool,
) -> dict[str, list["Selective"]]:
    """Each method's solver or, for the user's agents, one for each training seed."""
    from asc_cli.own_agents import loaded
    from asc_cli.solvers import AGENT_METHODS, Selective, Solver

    if (agents or samples != 1) and not set(names) & set(AGENT_METHODS):
        raise InputError("--agent and --samples need ppo among the methods, or online-ppo")
    rows: list[tuple[str, str, Sequence[AnyAgent | None]]] = []  # a name, a method and its seeds
    named_agents = [
        (name, "online-ppo" if loaded(seeds[0]).online else "ppo", seeds)
        for name, seeds in agents.items()
        if name
    ]
    for method in dict.fromkeys(names):
        if method not in AGENT_METHODS or not agents:
            rows.append((method, method, [None]))
        elif None in agents:
            rows.append((method, method, agents[None]))
        else:
            rows += named_agents
            named_agents = []
    solvers = {}
    for name, method, seeds in rows:
        if name in solvers:
            raise InputError(f"{name} is among the methods already: give your agent another name")
        limit = _MILP_SECONDS if method in _MILP_JOBS and time_limit is None else time_limit
        options: dict[str, Any] = (
            {"effort": _SEARCH_EFFORT} if method == "search" and limit is None else {}
        )
        if method == "ga" and fair_ga:
            options["first_population"] = "release"
        most = _MILP_JOBS.get(method) if by_default else None
        solvers[name] = [Selective(Solver(method, seed, limit, options, a), most) for a in seeds]
        if method in AGENT_METHODS and samples != 1:
            samplers = (Solver(method, seed, limit, {"samples": samples}, a) for a in seeds)
            solvers[f"{name}-best-of-{samples}"] = list(map(Selective, samplers))
    return solvers


def _reasons_left_out(
    ours: dict[str, list["Selective"]],
    own: dict[str, list["OwnPolicy"]],
    instances: Sequence[Instance],
) -> Iterator[str]:
    reasons, sizes = [], []
    for name, solver in ((name, solver) for name, seeds in ours.items() for solver in seeds):
        # A size is worth naming only if --methods would lift it.
        if lifted := any(solver.is_too_large(i) and not solver.refusal(i) for i in instances):
            sizes.append(f"{solver.solver.method} above {solver.max_jobs} jobs")
        unexplained = (i for i in instances if not (lifted and solver.is_too_large(i)))
        if reason := next(filter(None, map(solver.refusal, unexplained)), None):
            reasons.append(f"left out{f' by {name}' * bool(solver.solver.agent)}: {reason}")
    if sizes:
        yield f"left out unless in --methods: {', '.join(sizes)}"
    yield from dict.fromkeys(reasons)
    for name, seeds in own.items():
        if unfit := [i.name for i in instances if any(p.refusal(i) for p in seeds)]:
            yield f"left out by {name}: {', '.join(unfit)}"
