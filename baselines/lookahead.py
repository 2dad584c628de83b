"""`online-lookahead`: each open action is tried against made-up futures, which a rule plays out.

The made-up jobs arrive at the rate of the last 60 real ones, and resemble those. Early in a shift
most are drawn from the paper's four kinds of job instead. The futures use planned handling times,
and up to 20 known jobs for each crane.
"""

import math

import numpy as np

from asc_env.deadline import Deadline
from asc_env.kernel.jit import Array
from asc_env.kernel.random_numbers import new_stream
from asc_env.model.values import whole_number
from asc_env.simulation.futures import Futures
from asc_env.simulation.rollout import Policy
from asc_env.simulation.simulator import Observation, Simulator
from asc_env.variants.rollout_rule import MOST_COMING
from baselines.online import blend

_USUAL_BACKLOG = 16  # with more known jobs a future costs more to play, and matters less
_FINALISTS = 3


def lookahead(
    simulator: Simulator, *, seed: int, deadline: Deadline, futures: int = 256, coming: int = 6
) -> Policy:
    """Take the action that does best over up to `futures` futures, each of `coming` more jobs."""
    futures = whole_number("futures", futures, 1, 100_000)
    stream = new_stream(np.random.default_rng(seed).spawn(1)[0])  # the seed's own decides the noise
    made_up = Futures(whole_number("coming", coming, 0, MOST_COMING), stream)
    in_a_hurry = blend(simulator)

    def policy(observation: Observation) -> Array | int:
        actions = np.flatnonzero(observation["action_mask"])
        timely = simulator.timely_action(0) if simulator.minds_vehicles(0) else None
        if len(actions) == 1 or deadline.passed:
            return in_a_hurry(observation) if timely is None else timely
        # The first of equals wins, and to fetch a container early often looks no worse.
        actions = actions[np.argsort(actions != timely, kind="stable")]
        share = min(1, _USUAL_BACKLOG / max(1, simulator.backlog_sizes()[0])) ** 2
        return _best(simulator, made_up, actions, math.ceil(futures * max(share, 1 / 8)))

    return policy


def _best(simulator: Simulator, futures: Futures, actions: Array, count: int) -> int:
    """Each round doubles the futures, and drops the worse half of the actions."""
    totals, tried = np.zeros(len(actions)), 0
    for goal in sorted({math.ceil(count / part) for part in (8, 4, 2, 1)}):
        totals += simulator.try_actions(0, actions, futures, goal - tried)
        kept = np.argsort(totals, kind="stable")[: max(_FINALISTS, len(actions) // 2)]
        actions, totals, tried = actions[kept], totals[kept], goal
    return int(actions[0])
