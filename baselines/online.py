"""Online baselines. They play `TwinASC-Online-v0`, and so know what an agent knows."""

from collections.abc import Callable

import numpy as np

from asc_env import Instance
from asc_env.kernel.bound import cost_bound
from asc_env.kernel.jit import Array
from asc_env.kernel.orders import release_order
from asc_env.kernel.random_numbers import new_stream
from asc_env.kernel.yard import Yard
from asc_env.model.values import whole_number
from asc_env.simulation.rollout import Policy, play, simulator_for
from asc_env.simulation.simulator import Observation, Simulator
from asc_env.variants.online import VARIANT
from asc_env.variants.shift import POSTS, WAIT
from baselines.outcome import Outcome
from baselines.search.anneal import anneal, best_plan, new_chain, subtasks_in, temperatures

# Weights on an action's features, of which the least total wins. The blend's weights and its post
# were tuned on generated instances at all three loads, none of which is in a suite.
NEAREST = {"empty_travel": 1.0, "pick_wait": 1.0}
BLEND = NEAREST | {"pick_wait": 1.3, "loaded_travel": 0.3, "drop_wait": 1.0, "drop_depth": -0.3}
IDLE_POST = 0
_MAX_REPLANNED_JOBS = 40


def play_shift(
    instance: Instance, method: Callable[[Simulator], Policy], noise: float, seed: int
) -> Outcome:
    simulator = simulator_for(instance, online=True, handling_noise=noise)
    simulator.seed(0, seed)
    schedule, details = play(simulator, method(simulator))
    return Outcome(schedule, cost_bound(schedule.instance), details)


def fifo(_: Simulator) -> Policy:
    """Dispatch the crane's oldest subtask."""
    return rule({})


def nearest(_: Simulator) -> Policy:
    """Dispatch the subtask that can start first."""
    return rule(NEAREST)


def shortest(_: Simulator) -> Policy:
    """Prefer subtasks that are near, short and end far from the handshake bay."""
    return rule(BLEND)


def blend(_: Simulator) -> Policy:
    """Like `shortest`, and an idle crane goes to the post that serves the next job best."""
    return rule(BLEND, IDLE_POST)


def timely(simulator: Simulator) -> Policy:
    """The priority of the offline `timely`. It fetches no container long before its vehicle."""
    return lambda _: simulator.timely_action(0)


def replan(simulator: Simulator, *, seed: int, steps: int = 10_000) -> Policy:
    """At each decision, plan all known jobs with up to `steps` steps of the search's annealing."""
    return _Replanner(simulator, new_stream(seed), whole_number("steps", steps, 1))


def rule(weights: dict[str, float], post: int | None = None) -> Policy:
    """A policy that is never idle while it has work. It also takes a batch of observations."""
    vector = np.array([weights.get(f.name, 0) for f in VARIANT.action_features], np.float32)
    idle = WAIT if post is None else WAIT + 1 + post

    def policy(observation: Observation) -> Array:
        is_open = observation["action_mask"][..., :WAIT]
        scores = np.where(is_open, observation["actions"][..., :WAIT, :] @ vector, np.inf)
        return np.where(is_open[..., 0], scores.argmin(axis=-1), idle)

    return policy


class _Replanner:
    def __init__(self, simulator: Simulator, stream: Array, steps: int) -> None:
        self._simulator, self._stream, self._steps = simulator, stream, steps

    def __call__(self, observation: Observation) -> int:
        simulator, is_timely = self._simulator, self._simulator.minds_vehicles(0)
        yard, crane, actions = simulator.backlog(0, _MAX_REPLANNED_JOBS)
        is_open, next_cranes = observation["action_mask"], yard.jobs["crane"].tolist()
        for job in self._plan(yard, crane) if next_cranes else ():
            if job in actions and is_open[actions[job]]:
                return simulator.timely_action(0, actions[job]) if is_timely else actions[job]
            if next_cranes[job] != crane and is_open[WAIT]:
                return WAIT + POSTS  # go to meet a container that is yet to be brought
        if is_timely:
            return simulator.timely_action(0)
        return 0 if is_open[0] else WAIT + 1 + IDLE_POST

    def _plan(self, yard: Yard, crane: int) -> list[int]:
        """The jobs that `crane` should handle, in order."""
        chain = new_chain(yard, subtasks_in(release_order(yard), yard), self._stream)
        steps = min(self._steps, 50 * len(chain.genes) ** 2)
        anneal(chain, steps, *temperatures(yard), -1)
        planned = slice(chain.cranes[crane]["booked"], best_plan(chain).cranes[crane]["booked"], 2)
        return yard.operations[crane, planned]["job"].tolist()
