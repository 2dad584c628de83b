"""Score a policy of your own, and a dispatching rule of your own, against proven optima."""

from functools import partial

import gymnasium
import numpy as np

import asc_env

COLUMNS = gymnasium.make("TwinASC-v0").get_wrapper_attr("action_features")
WASTE = [COLUMNS.index(name) for name in ("regret", "container_wait", "interference")]


def least_waste(observation: dict[str, np.ndarray]) -> int:
    """A policy maps an observation to an action."""
    waste = observation["actions"][:, WASTE].sum(axis=1)
    return int(np.where(observation["action_mask"], waste, np.inf).argmin())


def longest_first(instance: asc_env.Instance) -> asc_env.Result:
    """A rule may also look at the instance itself."""
    lengths = np.array([abs(job.destination - job.origin) for job in instance.jobs])
    return asc_env.rollout(instance, lambda seen: (lengths * seen["action_mask"]).argmax())


solvers = {"least waste": partial(asc_env.rollout, policy=least_waste), "longest": longest_first}
for row in asc_env.evaluate(solvers, "paper").summary():
    print(f"{row.group:>9}  {row.method:<12} {row.gap} % above the optimum")
