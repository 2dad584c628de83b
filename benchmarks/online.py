"""Online dispatching: the mean flow time over 100 unseen shifts of 60 jobs at each load."""

from collections.abc import Iterator
from functools import partial

import agents
import baselines
from asc_env import evaluate
from benchmarks.common import Figure, unseen
from benchmarks.suites import LOADS

_WITHOUT_POSITIONING = ("online-fifo", "online-nearest", "online-shortest")


def measure() -> Iterator[Figure]:
    methods = [method for method in baselines.METHODS if method.startswith("online")]
    solvers = {method: partial(baselines.solve, method=method) for method in methods}
    solvers["hindsight"] = partial(baselines.solve, effort=150)
    for load, arrivals in LOADS.items():
        instances = unseen(100, 60, objective="flow_time", **arrivals)
        evaluation = evaluate({"agent": agents.load("online").solve, **solvers}, instances)
        rows = {row.method: row for row in evaluation.summary()}
        agent = rows["agent"]
        yield Figure(f"{load}: agent", f"{agent.value:.1f} s, p95 {agent.flow_time_p95:.0f} s")
        for method in solvers:
            [lead] = evaluation.compare(method, "agent").values()
            shown = f"{rows[method].value:.1f} s, p95 {rows[method].flow_time_p95:.0f} s, {lead}"
            if method == "hindsight":
                yield Figure("  search, with hindsight", shown)
            elif method == "online-replan":
                yield Figure(f"  {method}", shown, "level or ahead", lead.mean + lead.margin >= 0)
            else:
                yield Figure(f"  {method}", shown, "the agent is ahead", lead.mean > lead.margin)
        ratio = rows["online-replan"].seconds_per_decision / agent.seconds_per_decision
        shown = f"{ratio:.0f} × ({1e6 * agent.seconds_per_decision:.0f} µs)"
        yield Figure("  the agent's decisions against re-planning's", shown, "≥ 10 ×", ratio >= 10)
        if load == "busy":
            saving = 1 - agent.value / min(rows[rule].value for rule in _WITHOUT_POSITIONING)
            name = "  below the best rule without idle positioning"
            yield Figure(name, f"{saving:.1%}", "≥ 8%", saving >= 0.08)
