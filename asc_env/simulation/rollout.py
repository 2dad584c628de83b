"""Playing whole episodes with a policy."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from asc_env.envs.single import TwinASCEnv
from asc_env.kernel.bound import lower_bound
from asc_env.kernel.jit import Array
from asc_env.model.instance import Instance
from asc_env.model.result import Result
from asc_env.model.schedule import Schedule
from asc_env.simulation.simulator import Observation, Simulator
from asc_env.variants import ENV_IDS, require_supported
from asc_env.variants.episode import LOOK, View

Policy = Callable[[Observation], Any]


def rollout(
    instance: Instance,
    policy: Policy,
    *,
    online: bool = False,
    name: str = "policy",
    bound_features: bool = True,
) -> Result:
    """Solve `instance` with a function from an observation to an action.

    It plays in `TwinASC-v0` or `TwinASC-Relay-v0`, as the block's relay mode asks, or with `online`
    in `TwinASC-Online-v0`. `details["invalid_actions"]` counts its masked actions.
    """
    started = time.perf_counter()
    env = env_for(instance, online=online, bound_features=bound_features)
    schedule, details = play(env, policy)
    bound = lower_bound(instance)
    return Result(name, instance, schedule, bound, time.perf_counter() - started, details)


def env_for(instance: Instance, *, online: bool, bound_features: bool = True) -> TwinASCEnv:
    offline = "relay" if instance.block.relay == "flexible" else "fixed"
    env_id = ENV_IDS["online" if online else offline]
    require_supported(env_id, instance.block, instance.objective)
    return TwinASCEnv(env_id, instance=instance, bound_features=bound_features)


def play(env: TwinASCEnv, policy: Policy) -> tuple[Schedule, dict[str, Any]]:
    """One episode's schedule, and how the policy fared."""
    observation, _ = env.reset(seed=0)
    over, decisions, invalid, thinking = False, 0, 0, 0.0
    while not over:
        started = time.perf_counter()
        action = policy(observation)
        thinking += time.perf_counter() - started
        observation, _, over, _, info = env.step(action)
        decisions += 1
        invalid += info["invalid_action"]
    return env.schedule, {
        "online": env.simulator.env_id == ENV_IDS["online"],
        "decisions": decisions,
        "invalid_actions": invalid,
        "seconds_per_decision": thinking / decisions,
    }


def play_batch(simulator: Simulator, policy: Callable[[View], Array]) -> dict[str, Array]:
    """Start one episode in each place of the batch, play all to their end and summarise them."""
    views = simulator.start()
    over = simulator.batch.progress["over"]
    while not over.all():
        views = simulator.step(np.where(over, LOOK, policy(views)))
    return simulator.summaries()
