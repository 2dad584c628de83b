"""What the search's workers share: the best schedule, the best bound and the budget."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from asc_env import Instance, Schedule
from asc_env.deadline import Deadline
from asc_env.kernel.assumptions import may_use
from asc_env.kernel.bound import yard_bound
from asc_env.kernel.jit import Array
from asc_env.kernel.objectives import cost as yard_cost
from asc_env.kernel.orders import orders_like, release_order, run_order
from asc_env.kernel.timing import trip_table
from asc_env.kernel.translation import read_schedule
from asc_env.kernel.yard import NEVER, Yard
from baselines.routes import direct_yard, routes_of, set_routes

# A part of the search. It yields after each slice, which is about a millisecond of work.
Worker = Iterator[None]


class Plan(NamedTuple):
    """A dispatch order with an entry for each subtask, its routes and what they cost."""

    order: Array
    routes: Array
    cost: int


class SearchState:
    def __init__(
        self, instance: Instance, rng: np.random.Generator, deadline: Deadline, slices: float
    ) -> None:
        self.instance, self.rng, self.deadline, self.slices = instance, rng, deadline, slices
        self._yard = yard = direct_yard(instance)
        self._outset = _copy(yard)
        # One tuple, so that Ctrl-C cannot come between a cost and its schedule.
        self._best = run_order(yard, release_order(yard)), _copy(yard)
        self._plan, self._planned = Plan(np.zeros(0), np.zeros(0), NEVER), NEVER

        jobs, timed = yard.jobs, instance.objective == "tardiness"
        times = [
            trip_table(instance.block),
            [yard.block["handling"]],
            jobs["release"],
            jobs["pick"],
            jobs["drop"],
            jobs["due"][timed & (jobs["due"] != NEVER)],
            jobs["collect"] % NEVER,
            yard.block["taken_at_first"].ravel(),
            [yard.block["held_until"]],
            yard.block["stays"]["start"].clip(0).ravel(),
            yard.block["stays"]["end"].ravel(),
        ]
        # An optimal cost is a multiple of this.
        self.grain = int(np.gcd.reduce(np.concatenate(times))) if self.may_use("rounding up") else 1
        self.bound = 0
        self.raise_bound(yard_bound(yard), "each job alone")

    @property
    def cost(self) -> int:
        return self._best[0]

    @property
    def suits_dives(self) -> bool:
        """Whether it is the makespan at the fixed bay, where a dive often meets the bound."""
        return self.instance.objective == "makespan" and self.instance.block.relay == "fixed"

    @property
    def next_better(self) -> int:
        """The most that a better optimum can cost. A plan with slack may be off the grain."""
        return (self.cost - 1) // self.grain * self.grain

    @property
    def best(self) -> Yard:
        return self._best[1]

    @property
    def plan(self) -> Plan:
        """The best that dispatching whole subtasks has done. It may cost more than `best`."""
        if self.cost < self._planned:
            self._planned = self.cost
            for order in orders_like(self.best, self._yard):
                if (cost := run_order(self._yard, order)) < self._plan.cost:
                    self._plan = Plan(order, routes_of(self._yard), cost)
        return self._plan

    @property
    def is_over(self) -> bool:
        return self.bound >= self.cost or self.slices <= 0 or self.deadline.passed

    def new_yard(self, routes: Array | None = None) -> Yard:
        """A yard at time 0 with these routes, or else as direct as they can be."""
        yard = _copy(self._outset)
        if routes is not None:
            set_routes(yard, routes)
            run_order(yard, np.zeros(0, np.int64))
        return yard

    def may_use(self, shortcut: str) -> bool:
        return may_use(self._yard.block, shortcut)

    def raise_bound(self, bound: int, shortcut: str) -> None:
        """Take a bound, if what its `shortcut` assumes holds for this instance."""
        if self.may_use(shortcut):
            self.bound = max(self.bound, -(-int(bound) // self.grain) * self.grain)

    def offer(self, yard: Yard) -> None:
        """Keep a completely booked yard, if it is the best."""
        if (cost := yard_cost(yard)) < self.cost:
            self._best = cost, _copy(yard)

    def schedule(self) -> Schedule:
        return read_schedule(self.best, self.instance)


def _copy(yard: Yard) -> Yard:
    return Yard(*(field.copy() for field in yard))
