import sys
from contextlib import nullcontext, redirect_stdout
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from asc_cli import options as opt
from asc_env import Block, InputError, Instance, Job
from asc_env.errors import require_choice, warn

DEFAULT_METHOD = "online-timely"


@opt.with_problem
def dispatch(
    problem: opt.Problem,
    block_file: Annotated[
        Path | None, typer.Option(help="A block as JSON; flags override it.", metavar="PATH")
    ] = None,
    method: Annotated[
        str | None,
        typer.Option(
            help=f"An online method: {DEFAULT_METHOD} (default), online-ppo, -lookahead, -replan, "
            "-blend, -shortest, -nearest or -fifo."
        ),
    ] = None,
    agent: opt.AgentPath = None,
    network: opt.Network = None,
    settings: opt.Settings = None,
    seed: opt.Seed = 0,
    handling_noise: opt.HandlingNoise = None,
    start: Annotated[
        str | None, typer.Option(help="The clock at time 0, for --outage.", metavar="TIME")
    ] = None,
    journal: Annotated[
        Path | None,
        typer.Option(
            help="Record every event here, and go on from it after a restart.", metavar="PATH"
        ),
    ] = None,
) -> None:
    """Run a shift for a control system: events in and orders out, as JSON lines.

    The objective is flow_time by default, or the agent's own.

    Example: asc dispatch --block-file a3.json --journal shift.jsonl
    """
    from asc_cli.dispatch_events import lines_of
    from asc_cli.dispatch_service import Service
    from asc_cli.own_agents import loaded
    from asc_cli.solvers import Solver
    from asc_cli.unused_flags import point_out_unused
    from asc_env.files.journal import as_line, open_journal
    from asc_env.problems.handling import valid_noise
    from asc_env.simulation.resumable import ResumableDispatcher
    from baselines.methods import ONLINE_METHODS

    method = method or (DEFAULT_METHOD if agent is None else "online-ppo")
    require_choice("online method", method, [*ONLINE_METHODS, "online-ppo"])
    solver = Solver.from_flags(method, seed, None, settings, agent, network)
    usual = loaded(solver.agent).settings.objective if solver.agent else "flow_time"
    like = _block_and_outages(problem, block_file, start, usual)
    solver.require_supported(like)
    point_out_unused([solver], seed, None)
    noise = valid_noise(handling_noise or 0, "--handling-noise")
    shift: dict[str, Any] = {"objective": like.objective, "outages": like.outages}
    shift["handling_noise"] = noise
    make = partial(ResumableDispatcher, _policy(solver, like), like.block, feedback=True, **shift)
    # A later release may go on with a journal, as it repeats the actions that are written there.
    described = {key: value for key, value in solver.describe().items() if key != "version"}

    out = sys.stdout
    opened = open_journal(journal, like.block.to_dict() | shift | described) if journal else None
    with redirect_stdout(sys.stderr), opened or nullcontext() as kept:
        _rehearse(make())
        service = Service(make(), kept)
        print(as_line(service.greeting()), end="", file=out, flush=True)
        for line in lines_of(sys.stdin.buffer):
            print("".join(map(as_line, service.answer(line))), end="", file=out, flush=True)


def _block_and_outages(
    problem: opt.Problem, block_file: Path | None, start: str | None, objective: Any
) -> Instance:
    """As an instance, which has a job only since it needs one."""
    from asc_env.files.block_file import BlockFile, overridden, read_block_file
    from asc_env.files.data_sheet import block_keywords
    from asc_env.files.job_table import TableSettings
    from asc_env.files.outages import typed_outages, with_outages

    stored = read_block_file(block_file) if block_file else BlockFile()
    given = problem.block_fields()
    if problem.handshake_capacity is not None:
        given.setdefault("handshake_capacity", None)
    block = Block(**block_keywords(overridden(stored.block, given, block_file or ""))[0])
    if block.relay != "fixed":
        raise InputError(f"asc dispatch needs fixed relay, not {block.relay!r}")
    table = TableSettings(start=start).over(stored.settings)
    objective, clock = problem.objective or stored.objective or objective, table.calendar()
    like = Instance([Job(0, 1)], block, objective, start=clock.place([])[0])
    for typed in (stored.outages, typed_outages(problem.outage)):
        like = with_outages(like, typed, table.date_order)
    if start is not None and not like.outages:
        warn("--start is not used: it only places outages, and events count in seconds")
    return like


def _policy(solver: Any, like: Instance) -> Any:
    import baselines
    from agents.agent import shipped_for
    from asc_cli.own_agents import loaded

    if solver.method in baselines.METHODS:
        return baselines.online_policy(solver.method, seed=solver.seed, **solver.options)
    return loaded(solver.agent) if solver.agent else shipped_for(like, online=True)


def _rehearse(dispatcher: Any) -> None:
    """Load the compiled code now, so that no event has to wait for that."""
    for name in "abc":
        dispatcher.add(Job(0, 1, id=name))
    for move in dispatcher.advance(0):
        if move.job:
            dispatcher.picked(move.job, 0)
    dispatcher.add(Job(0, 1, id="e", after=["a"]))
    dispatcher.advance(0)
    dispatcher.cancel("e")
    dispatcher.stop("land", dispatcher.next_decision or 0)
