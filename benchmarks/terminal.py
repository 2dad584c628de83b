"""The agent `terminal` on a grid of loads, buffers, capacities and cranes: 200 shifts a cell."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache, partial
from statistics import fmean, median
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

import baselines
from asc_cli.solvers import Solver
from asc_env import Block, Instance, Outage, realise
from asc_env.evaluation.executors import open_executor
from asc_env.evaluation.statistics import estimate
from asc_env.model.objectives import DEFINITIONS
from benchmarks.common import Figure, unseen
from benchmarks.suites import CRANES, shift_settings

_COUNT, _WITH_HINDSIGHT = 200, 30
AGENT, REPLAN = "online-ppo", "online-replan"
RULES = ("online-fifo", "online-nearest", "online-shortest", "online-blend", "online-timely")
OBJECTIVES = ("vehicle_wait", "flow_time", "tardiness")


class Cell(NamedTuple):
    load: float  # as a share of what the cranes can do
    block: Block = CRANES
    changes: Mapping[str, Any] = MappingProxyType({})  # of the generator's settings
    noise: float = 0


_BUFFERED = replace(CRANES, buffer_places=(3, 0))
_BREAKS = [Outage("sea", 1800, 2400), Outage("land", 3600, 4200)]
# Training has no real block of these lengths, speeds or safety distances, and no such weights.
_LONG = Block(
    bays=80, seconds_per_bay=1.5, acceleration_seconds=25, handling_seconds=20, safety_bays=8
)
_SHORT = Block(
    bays=14, seconds_per_bay=3.5, acceleration_seconds=6, handling_seconds=45, safety_bays=2
)
CELLS = {
    "load 0.5": Cell(0.5),
    "load 0.8": Cell(0.8),
    "load 1": Cell(1),
    "load 1.5": Cell(1.5),
    "3 places, 0.8": Cell(0.8, _BUFFERED),
    "3 places, 1.5": Cell(1.5, _BUFFERED),
    "capacity 1, 0.8": Cell(0.8, replace(CRANES, handshake_capacity=1)),
    "capacity 2, 2 + 1 places, 1": Cell(
        1, replace(CRANES, handshake_capacity=2, buffer_places=(2, 1))
    ),
    "breaks and noise, 0.7": Cell(0.7, CRANES, {"outages": _BREAKS}, 0.3),
    "80 bays, 0.8": Cell(0.8, _LONG, {"weights": (8, 1)}),
    "14 bays, 1 place, 1": Cell(1, replace(_SHORT, buffer_places=(1, 1))),
}


class Played(NamedTuple):
    values: np.ndarray  # of each shift
    p95: float  # over the vehicles or the jobs of all shifts, whatever their weights


def measure() -> Iterator[Figure]:
    with open_executor(2) as executor:
        assert executor is not None
        for objective in OBJECTIVES:
            yield Figure(objective, "the best rule and the agent: mean (p95)")
            leads = []
            for lead, figures in executor.map(partial(_compare, objective=objective), CELLS):
                leads.append(lead)
                yield from figures
            met = fmean(leads) >= 10 if objective == "vehicle_wait" else None
            shown = f"{fmean(leads):.1f} %, {median(leads):.1f} %"
            yield Figure("  the mean and the median lead", shown, "a mean of 10%", met)


def _compare(name: str, objective: str) -> tuple[float, list[Figure]]:
    """The agent's lead over a cell's best rule, in percent, and the cell's figures."""
    rules = {rule: play(rule, name, objective) for rule in RULES}
    rule = min(rules, key=lambda rule: rules[rule].values.mean())
    theirs, ours = rules[rule], play(AGENT, name, objective)
    lead = estimate(100 * (theirs.values - ours.values) / theirs.values.mean())
    shown = f"{_shown(theirs)}, {_shown(ours)}, {lead} %"
    met = lead.mean >= 0 and ours.p95 <= theirs.p95
    figures = [Figure(f"  {name}: {rule}", shown, "neither is worse", met)]
    if objective == "vehicle_wait":
        figures += _against_planners(name, ours)
    return lead.mean, figures


def _against_planners(name: str, ours: Played) -> Iterator[Figure]:
    theirs = play(REPLAN, name, "vehicle_wait")
    met = bool(ours.values.mean() < theirs.values.mean())
    yield Figure(f"    {REPLAN}", _shown(theirs), "the agent is ahead", met)
    share = hindsight(name) / ours.values[:_WITH_HINDSIGHT].mean()
    yield Figure(f"    hindsight, on {_WITH_HINDSIGHT} shifts", f"{1 - share:.0%} below the agent")


def play(method: str, name: str, objective: str) -> Played:
    noise, values, costs = CELLS[name].noise, [], []
    for seed, shift in enumerate(shifts(name, objective)):
        result = Solver(method, seed)(shift, handling_noise=noise)
        assert result.schedule is not None
        values.append(result.value)
        run = result.schedule.run
        unweighted = run._replace(jobs=[replace(job, weight=1) for job in run.jobs])
        costs += DEFINITIONS[objective].costs(unweighted)
    return Played(np.array(values), float(np.percentile(costs, 95)) / 1000)


def hindsight(name: str) -> float:
    """The search's mean wait, knowing every job and its real handling times."""
    listed = shifts(name, "vehicle_wait")[:_WITH_HINDSIGHT]
    real = (realise(shift, CELLS[name].noise, seed) for seed, shift in enumerate(listed))
    return fmean(baselines.solve(shift, effort=300).value for shift in real)


@cache
def shifts(name: str, objective: str) -> list[Instance]:
    cell = CELLS[name]
    spacing = _full_load_spacing(replace(cell.block, handshake_capacity=None))
    settings = shift_settings(round(spacing / cell.load, 1)) | {"block": cell.block, **cell.changes}
    settings |= {"objective": objective, "allowance": (round(2 * spacing), round(7 * spacing))}
    return unseen(_COUNT, 60, **settings)


def _full_load_spacing(block: Block) -> float:
    """The seconds that a job takes under the rule `nearest`, if 200 are there from the start."""
    changes = {"block": block, "objective": "makespan", "interarrival": None, "notice": None}
    lists = unseen(5, 200, **shift_settings(0) | changes)
    return fmean(baselines.solve(each, "nearest").value for each in lists) / 200


def _shown(played: Played) -> str:
    return f"{played.values.mean():.1f} ({played.p95:.0f})"
