"""One block's way from its list to a plan, alone or among the blocks of `--each`."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from asc_cli.console import complain
from asc_cli.inputs import read_plan
from asc_cli.mid_shift import News, read_mid_shift
from asc_cli.options import ProblemFile
from asc_cli.solvers import Solver
from asc_cli.unused_flags import point_out_no_effect
from asc_env import InputError, Instance, Result, Study
from asc_env.errors import collected_notices
from asc_env.model.block import RELAY_NAMES
from baselines import sweep


class Request(NamedTuple):
    """What is to be planned. Workers can be sent it."""

    instance: Instance
    understood: Sequence[str]
    best_bay: bool


class Plan(NamedTuple):
    result: Result
    bay_is_proven: bool | None  # `None` unless the best handshake bay was asked for


def read_request(
    file: Path, problem: ProblemFile, previous: Path | None, news: News | None
) -> tuple[Request, Result | None]:
    """The request, and the previous plan if there is one."""
    best_bay = problem.handshake_bay == "best"
    if best_bay:
        problem = dataclasses.replace(problem, handshake_bay=None)
    if previous and news:
        before = read_plan(previous, "solve --previous")
        instance, understood = read_mid_shift(file, problem, before, news)
    else:
        before, (instance, understood) = None, problem.read(file)
    if best_bay and instance.block.relay != "fixed":
        relay = RELAY_NAMES[instance.block.relay]
        raise InputError(f"--handshake-bay best needs fixed relay: {relay} has no handshake bay")
    point_out_no_effect(instance)
    return Request(instance, understood, best_bay), before


def plan(request: Request, solver: Solver, study: Study | None = None) -> Plan:
    """`study` is for the bays that are tried."""
    bays = sweep(request.instance, solver, study=study) if request.best_bay else None
    result = bays.best if bays else solver(request.instance)
    for bay, error in bays.errors.items() if bays else ():
        complain(f"failed at bay {bay}: {error}")
    # Stored with the plan, so that a report which is written later has them too.
    remarks = {
        "understood": list(request.understood),
        "notices": collected_notices(),
        "interrupted": bool(bays and bays.interrupted),
    }
    if remarks := {key: remark for key, remark in remarks.items() if remark}:
        result = dataclasses.replace(result, details={**result.details, **remarks})
    return Plan(result, bays.proven if bays else None)


def no_schedule(result: Result) -> str:
    return f"{result.method} found no schedule in time; the lower bound is {result.lower_bound} s"
