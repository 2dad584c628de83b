"""Rules, online methods and the online agent: the mean vehicle wait over unseen 60-job shifts."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from asc_cli.solvers import Solver
from asc_env import evaluate
from baselines.methods import ONLINE_METHODS
from benchmarks.common import Figure, saving, unseen
from benchmarks.suites import CRANES

_COUNT = 40
_VEHICLES: dict[str, Any] = {
    "objective": "vehicle_wait",
    "tier_seconds": 3,
    "vehicle_seconds": (25, 45),
    "notice": (120, 600),
    "weights": (3, 1),
}
_BREAKS = [
    {"crane": "sea", "start": 1800, "end": 2400},
    {"crane": "land", "start": 3600, "end": 4200},
]
_SHIFTS: dict[str, dict[str, Any]] = {
    "light": {"block": CRANES, "interarrival": 160},
    "busy": {"block": CRANES, "interarrival": 110},
    "busy, 3 seaside places": {"block": replace(CRANES, buffer_places=(3, 0)), "interarrival": 110},
    "light, with breaks": {"block": CRANES, "interarrival": 160, "outages": _BREAKS},
}
_OFFLINE_RULES = ("fifo", "nearest", "edd", "atc", "guided", "timely")
_PLANNERS = ("online-replan", "online-lookahead", "online-ppo")
_ONLINE_RULES = tuple(method for method in ONLINE_METHODS if method not in _PLANNERS)


def measure() -> Iterator[Figure]:
    for kind, settings in _SHIFTS.items():
        yield Figure(f"{kind}, {_COUNT} shifts", "seconds, and the timely rule's saving")
        shifts = unseen(_COUNT, 60, **_VEHICLES, **settings)
        solvers = {each: Solver(each) for each in (*_OFFLINE_RULES, *_ONLINE_RULES, *_PLANNERS)}
        evaluation = evaluate(solvers, shifts)
        for row in evaluation.summary():
            timely = "timely" if row.method in _OFFLINE_RULES else "online-timely"
            shown, met = f"{row.value:.1f}", None
            if row.method != timely:
                percent, lead = saving(evaluation, timely, row.method)
                shown, met = f"{shown}, {lead}", None if row.method in _PLANNERS else percent > 0
            yield Figure(f"  {row.method}", shown, f"{timely} is ahead", met)
