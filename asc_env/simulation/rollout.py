"""Playing whole episodes with a policy."""

import operator
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from asc_env.deadline import Deadline, clock
from asc_env.errors import InputError, UnplayableInstanceError, quote, warn
from asc_env.kernel.bound import cost_bound
from asc_env.kernel.jit import Array
from asc_env.model.cutting import Solved, solve_rest
from asc_env.model.instance import Instance
from asc_env.model.result import Result
from asc_env.model.schedule import Schedule
from asc_env.model.values import valid_seed
from asc_env.simulation.env_for_policy import Request, env_for_policy, is_model
from asc_env.simulation.models import ModelPolicy
from asc_env.simulation.simulator import Observation, ResetTarget, Simulator
from asc_env.variants import variant_for
from asc_env.variants.episode import View
from asc_env.variants.raw import RawView
from asc_env.variants.variant import Variant

Policy = Callable[[Observation], Any]


def rollout(
    instance: Instance,
    policy: Policy | Any,
    *,
    online: bool = False,
    name: str = "policy",
    bound_features: bool = True,
    n_jobs: int | None = None,
    observation: str | None = None,
    env_id: str | None = None,
    handling_noise: float = 0,
    seed: int = 0,
    mind_capacity: bool = False,
) -> Result:
    """Play one episode with a policy, and return the checked `Result`.

    A masked action is replaced by the first open one, and counted in `details["invalid_actions"]`.

    Args:
        instance: The problem. Its relay decides between `TwinASC-v0` and `TwinASC-Relay-v0`.
            In mid-shift, the policy sees only the jobs that are left.
        policy: A function from an observation to an action, or a stable-baselines3 model. A
            model's spaces tell which environment, size and observation it needs.
        online: Whether to play `TwinASC-Online-v0` instead.
        name: The result's `method`.
        bound_features: Whether the policy expects the features that come from the lower bound.
            An agent or a model knows that itself.
        n_jobs: Pads the observation to this many jobs, for a policy of a fixed size.
        observation: "features", which is the default, "raw" or "raw-full".
        env_id: The environment to play, in place of the one that the relay decides on.
        handling_noise: How uncertain the handling times are, in an online environment. The
            result's instance then has the real ones.
        seed: Decides those times.
        mind_capacity: Whether the policy was trained with this option of `TwinASC-Timed-v0`. An
            agent knows that itself, but a model does not.

    Raises:
        InputError: If the policy returns something that is not in its action space. Also if the
            instance is too large or not supported, and then `evaluate` leaves it out.

    Example:
        >>> instance = asc_env.Instance([asc_env.Job(0, 10)])
        >>> asc_env.rollout(instance, lambda seen: seen["action_mask"].argmax())
        <Result of policy: optimal, makespan 16, lower bound 16>
    """
    started = clock()
    request = Request(env_id, n_jobs, observation, online, bound_features, mind_capacity)

    def solver(rest: Instance) -> Solved:
        variant, room, options = env_for_policy(policy, rest, request)
        require_whole_shift(variant, instance, variant.env_id)
        if not bound_features and options.get("bound_features"):
            warn("bound_features=False is not used: the policy was trained with those features")
        options = {"mind_capacity": mind_capacity, "handling_noise": handling_noise} | options
        simulator = Simulator(variant.env_id, 1, room, instance=rest, **options)
        simulator.seed(0, valid_seed(seed))
        schedule, details = play(simulator, ModelPolicy(policy) if is_model(policy) else policy)
        return schedule, cost_bound(schedule.instance), details | beyond_training(policy, rest)

    schedule, bound, details = solve_rest(instance, solver)
    assert schedule is not None
    played = schedule.instance
    return Result(name, played, schedule, played.value_of(bound), clock() - started, details)


def require_whole_shift(variant: Variant, instance: Instance, player: str) -> None:
    """Refuse an instance in mid-shift in the name of `player`, if the variant is an online one."""
    if instance.progress and variant.hides_future:
        raise UnplayableInstanceError(
            f"{player} plays a shift from its start, and does not support progress: "
            "plan again with an offline method"
        )


def beyond_training(policy: Any, instance: Instance) -> dict[str, list[str]]:
    """Warn of what is new to an agent in this instance, and give the details that say so."""
    if not (hasattr(policy, "not_trained_for") and (new := policy.not_trained_for(instance))):
        return {}
    warn(f"the agent was not trained for {', '.join(new)}, so its plan may be poor")
    return {"not_trained_for": new}


def simulator_for(instance: Instance, *, online: bool, **options: Any) -> Simulator:
    """One episode of `instance`, in the variant that plays it as it stands."""
    variant = variant_for(instance.block, online=online)
    variant.require_supported(instance.block, instance.objective)
    return Simulator(variant.env_id, 1, instance=instance, **options)


def play(
    simulator: Simulator, policy: Policy, deadline: Deadline | None = None
) -> tuple[Schedule, dict[str, Any]]:
    """The schedule of a simulator's one episode, and how the policy fared.

    At the deadline the jobs that are left are taken as they come, and `cut_short` says so.
    """
    views, action = simulator.start(), np.zeros(1, np.int64)
    over, decisions, invalid, thinking = False, 0, 0, 0.0
    while not over:
        started = clock()
        choice = policy(first_observation(views))
        thinking += clock() - started
        action[0] = valid_action(choice, simulator.action_count)
        views = simulator.step(action)
        _, over, masked = simulator.last_step(0)
        decisions, invalid = decisions + 1, invalid + masked
        if deadline and deadline.passed and not over:
            simulator.finish()
            break
    details = {
        "online": simulator.variant.hides_future,
        "decisions": decisions,
        "invalid_actions": invalid,
        "seconds_per_decision": thinking / decisions,
    }
    return simulator.schedule(0), details if over else details | {"cut_short": True}


def play_batch(
    simulator: Simulator,
    policy: Callable[[View], Array],
    deadline: Deadline | None = None,
    targets: Mapping[int, ResetTarget] | None = None,
) -> None:
    """Start one episode in each place of the batch, and play all to their end.

    At the deadline it gives up, and `simulator.over` says which episodes have ended.
    """
    views = simulator.start(targets)
    while not (simulator.over.all() or (deadline and deadline.passed)):
        views = simulator.step_unfinished(policy(views))


def first_observation(views: View | RawView) -> Observation:
    if type(views) is RawView:
        return {key: array[0] for key, array in views._asdict().items()}
    return {
        "action_mask": views.action_mask[0],
        "actions": views.actions[0],
        "cranes": views.cranes[0],
    }


def valid_action(action: Any, count: int) -> int:
    try:
        if 0 <= (index := operator.index(action)) < count:
            return index
    except TypeError:
        pass
    raise InputError(f"action {quote(action)} is outside Discrete({count})")
