"""What each bound and each pruning rule assumes, and which rules of the model keep to that.

A shortcut is used only if every rule of the instance keeps all that it assumes. So list a new rule
in `RULES`, or a new objective in `OBJECTIVES_KEEP`, with no more than you are sure of. If it keeps
`NOTHING`, the search finds plans but proves none. With `ONLY_DELAYS` it can prove them, and each
further word makes it quicker.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from asc_env.kernel.jit import Record
from asc_env.kernel.timing import trip_table
from asc_env.model.block import Block
from asc_env.model.instance import Instance
from asc_env.model.job import Job
from asc_env.model.objectives import DEFINITIONS, Objective
from asc_env.model.outage import Outage
from asc_env.model.remainder import Settled, settled_of

NOTHING = 0
# Nothing is quicker than the trips and lengths of `timing.py`, a crane that is free sooner can do
# all that it could do later, and a job that ends sooner never costs more.
ONLY_DELAYS = 1
# Jobs with the same ends, times and weight can stand in for each other.
ALIKE_JOBS = 2
# An optimal cost is made of whole trips, handling times and the times that the instance names.
WHOLE_STEPS = 4
# To strike a job out harms no other, and once its vehicles have gone it is soon felt no more.
PASSING_JOBS = 8
# A plan that is read from its end obeys the same rules, with picks and drops exchanged.
REVERSIBLE = 16
# A trip takes exactly as long as two that add up to it.
EVEN_TRIPS = 32
# The objective is the makespan, or is listed in `COUNTS_FROM` of `objectives.py` with no weights.
LINEAR_COST = 64
# `baselines/milp` models the rule, and otherwise refuses the instance.
IN_MILP = 128
# A start depends only on its own job, the cranes' operations and the stock that they have made.
PLAIN_STARTS = 256
# `prices.py` knows what each pick and each drop costs.
PRICED_COST = 512
EVERYTHING = 1023

_FOR_TREES = ONLY_DELAYS | LINEAR_COST | ALIKE_JOBS | PLAIN_STARTS
SHORTCUTS = {
    "each job alone": ONLY_DELAYS,  # bound.py, beam/job_guide.py
    "the cranes' work": ONLY_DELAYS | LINEAR_COST,  # bound.py, tour.py, beam/work_guide.py
    "routing programme": ONLY_DELAYS | LINEAR_COST,  # routing_bound.py
    "prices": ONLY_DELAYS | PRICED_COST,  # prices.py, beam/price_guide.py
    "no detours": EVEN_TRIPS,  # routes.py: those two bounds leave handovers out that cannot pay
    "rounding up": WHOLE_STEPS,  # state.py: a bound rises to the next possible cost
    "beam": ONLY_DELAYS,  # beam/: it books early, and drops a state that is nowhere better
    "twins in order": ALIKE_JOBS,  # beam/states.py
    "branch and bound": _FOR_TREES,  # branch.py, node_bound.py
    "backwards": _FOR_TREES | REVERSIBLE,  # tree.py, branching.py
    "busy spells": ONLY_DELAYS | PRICED_COST | PASSING_JOBS,  # spells.py
    "free moves last": ONLY_DELAYS | PRICED_COST | PASSING_JOBS,  # free_moves.py
}


class Problem(NamedTuple):
    block: Block
    objective: Objective
    jobs: Sequence[Job] | None = None  # those that it has or is like; by default any may come
    outages: Sequence[Outage] = ()
    settled: Settled = Settled()

    def any_job(self, test: Callable[[Job], object]) -> bool:
        return self.jobs is None or any(map(test, self.jobs))


def problem_of(instance: Instance) -> Problem:
    return Problem(
        instance.block, instance.objective, instance.jobs, instance.outages, settled_of(instance)
    )


class Rule(NamedTuple):
    name: str
    applies: Callable[[Problem], bool]
    keeps: int


def _has_uneven_trips(problem: Problem) -> bool:
    return bool(np.diff(trip_table(problem.block), 2).any())


def has_collections(problem: Problem) -> bool:
    return problem.any_job(lambda job: job.collect is not None)


def _has_weights(problem: Problem) -> bool:
    return DEFINITIONS[problem.objective].is_mean and problem.any_job(lambda job: job.weight != 1)


def _has_queues(problem: Problem) -> bool:
    """A job's place in the list then decides whose vehicle gets a buffer place first."""
    return problem.objective == "vehicle_wait" and any(problem.block.buffer_places)


_WITH_WAITS = EVERYTHING & ~REVERSIBLE & ~PLAIN_STARTS
# The paper's rules, releases, handling times of a job's own, `after`, the three relays and a
# capacity keep everything, and so need no row.
RULES = (
    Rule("uneven trips", _has_uneven_trips, EVERYTHING & ~EVEN_TRIPS),
    Rule("collect", has_collections, _WITH_WAITS),
    Rule("weight", _has_weights, EVERYTHING & ~LINEAR_COST),
    Rule("buffer places", _has_queues, EVERYTHING & ~ALIKE_JOBS),
    Rule("outages", lambda problem: bool(problem.outages), _WITH_WAITS),
    Rule("settled work", lambda problem: problem.settled != Settled(), _WITH_WAITS),
)
# An objective that is not listed keeps nothing.
OBJECTIVES_KEEP = {
    "makespan": EVERYTHING,
    "flow_time": EVERYTHING,
    "tardiness": EVERYTHING,
    "vehicle_wait": EVERYTHING & ~LINEAR_COST,
}


def rules_of(problem: Problem) -> dict[str, int]:
    """By name, what each of its rules keeps."""
    rules = {rule.name: rule.keeps for rule in RULES if rule.applies(problem)}
    objective = problem.objective
    return rules | {f"the objective {objective}": OBJECTIVES_KEEP.get(objective, NOTHING)}


def kept_by(problem: Problem) -> int:
    """The assumptions that hold, which a block's row has as `keeps`."""
    kept = EVERYTHING
    for keeps in rules_of(problem).values():
        kept &= keeps
    return kept


def may_use(block: Record, shortcut: str) -> bool:
    return not SHORTCUTS[shortcut] & ~int(block["keeps"])
