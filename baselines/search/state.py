"""What the search's workers share: the best schedule, the best bound and the budget."""

import math

import numpy as np

from asc_env import Instance, Schedule
from asc_env.deadline import Deadline
from asc_env.kernel.bound import yard_bound
from asc_env.kernel.dispatch import cost as yard_cost
from asc_env.kernel.dispatch import run_order
from asc_env.kernel.yard import NEVER, Yard, read_schedule, release_order
from baselines.routes import direct_yard


class SearchState:
    def __init__(
        self, instance: Instance, rng: np.random.Generator, deadline: Deadline, slices: float
    ) -> None:
        self.instance, self.rng, self.deadline, self.slices = instance, rng, deadline, slices
        yard = direct_yard(instance)
        self.order = release_order(yard)  # the best dispatch order for those routes
        self.order_cost = run_order(yard, self.order)
        # One tuple, so that Ctrl-C cannot come between a cost and its schedule.
        self._best: tuple[int, Yard | Schedule] = self.order_cost, yard

        times = [yard.block["pace"], yard.block["handling"], *yard.jobs["release"]]
        dues = (
            yard.jobs["due"][yard.jobs["due"] != NEVER] if instance.objective == "tardiness" else []
        )
        self.grain = math.gcd(*times, *dues)  # an optimal cost is a multiple of this
        self.bound = 0
        self.raise_bound(yard_bound(yard))

    @property
    def cost(self) -> int:
        return self._best[0]

    @property
    def best(self) -> Yard | Schedule:
        return self._best[1]

    @property
    def is_over(self) -> bool:
        return self.bound >= self.cost or self.slices <= 0 or self.deadline.passed

    def raise_bound(self, bound: int) -> None:
        self.bound = max(self.bound, -(-bound // self.grain) * self.grain)

    def offer(self, plan: Yard | Schedule) -> int:
        """Keep a schedule, or a completely booked yard, if it is the best. Returns its cost."""
        cost = plan.cost if isinstance(plan, Schedule) else yard_cost(plan)
        if cost < self.cost:
            if isinstance(plan, Yard):
                plan = plan._replace(cranes=plan.cranes.copy(), operations=plan.operations.copy())
            self._best = cost, plan
        return cost

    def schedule(self) -> Schedule:
        best = self.best
        return best if isinstance(best, Schedule) else read_schedule(best, self.instance)
