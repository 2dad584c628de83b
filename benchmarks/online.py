"""Online dispatching: the mean objective over 200 unseen shifts of 60 jobs, of five kinds."""

from collections.abc import Iterator
from typing import Any

import agents
from asc_cli.solvers import Solver
from asc_env import Study, evaluate
from asc_env.evaluation.executors import open_executor
from baselines.methods import ONLINE_METHODS
from benchmarks.common import Figure, saving, unseen
from benchmarks.suites import LOADS, TERMINAL

_AGENT, _BEST_RULE, _LOOKAHEAD = "online-ppo", "online-blend", "online-lookahead"
_SHIFTS: dict[str, dict[str, Any]] = {
    **{load: {"objective": "flow_time", **arrivals} for load, arrivals in LOADS.items()},
    "due": {"objective": "tardiness", "allowance": (30, 90), **LOADS["busy"]},
    "terminal": {"objective": "flow_time", "interarrival": 75, **TERMINAL},
}
_NOISES = {"terminal": 0.3}


def measure() -> Iterator[Figure]:
    with open_executor(2) as executor:
        for kind in _SHIFTS:
            yield from _all_methods(kind, Study(executor))
        solvers = {method: Solver(method) for method in (_AGENT, _BEST_RULE)}
        many = evaluate(solvers, unseen(2000, 60, **_SHIFTS["busy"]), study=Study(executor))
    percent, shown = saving(many, _AGENT, _BEST_RULE)
    yield Figure(f"2,000 busy shifts: below {_BEST_RULE}", shown, "≥ 8%", percent >= 8)


def _all_methods(kind: str, study: Study) -> Iterator[Figure]:
    solvers = {method: Solver(method) for method in (_AGENT, *ONLINE_METHODS)}
    specialist = "online" if _SHIFTS[kind]["objective"] == "flow_time" else "online-tardiness"
    solvers[specialist] = Solver(_AGENT, agent=agents.load(specialist))
    if not (noise := _NOISES.get(kind, 0)):
        solvers["hindsight"] = Solver("search", options={"effort": 150})
    shifts = unseen(200, 60, **_SHIFTS[kind])
    evaluation = evaluate(solvers, shifts, study=study, handling_noise=noise)
    rows = {row.method: row for row in evaluation.summary()}
    yield Figure(f"{kind}, noise {noise}", "mean (p95), and the agent's saving")
    for method, row in rows.items():
        percent, shown = saving(evaluation, _AGENT, method)
        shown = f"{row.value:.1f} ({row.flow_time_p95:.0f}), {shown}"
        is_rival = method in ONLINE_METHODS and method != _LOOKAHEAD
        yield Figure(f"  {method}", shown, "the agent is ahead", percent > 0 if is_rival else None)
    percent, shown = saving(evaluation, _AGENT, specialist)
    yield Figure(f"  the agent below the agent {specialist}", shown, "≥ -1%", percent >= -1)
    if kind == "busy":
        percent, shown = saving(evaluation, _AGENT, _BEST_RULE)
        met = percent >= 8 and rows[_AGENT].flow_time_p95 <= rows[_BEST_RULE].flow_time_p95
        yield Figure(f"  the agent below {_BEST_RULE}", shown, "≥ 8%, with p95 no worse", met)
    yield Figure(
        f"  the lookahead below {_BEST_RULE}", saving(evaluation, _LOOKAHEAD, _BEST_RULE)[1]
    )
    timed = _AGENT, "online-replan", _LOOKAHEAD
    shown = ", ".join(f"{1e6 * rows[method].seconds_per_decision:.0f}" for method in timed)
    yield Figure("  µs a decision: the agent, re-planning, the lookahead", shown)
