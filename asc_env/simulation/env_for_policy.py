"""Which environment a policy meets an instance in, and whether the instance fits it."""

from collections.abc import Mapping
from itertools import product
from typing import Any, NamedTuple

from asc_env.errors import InputError, UnplayableInstanceError, quote, require_choice
from asc_env.model.block import MAX_BAYS
from asc_env.model.instance import MAX_JOBS, Instance
from asc_env.model.values import whole_number
from asc_env.simulation.options import OBSERVATIONS
from asc_env.simulation.raw_views import Shapes, raw_shapes
from asc_env.variants import ENV_IDS, variant_for, variant_named, variant_with_id
from asc_env.variants.raw import COLUMNS
from asc_env.variants.variant import Variant


class PolicyEnv(NamedTuple):
    variant: Variant
    room: int  # in jobs
    options: dict[str, Any]  # of the environment


class Request(NamedTuple):
    """What the caller of `rollout` says of the environment."""

    env_id: str | None = None
    n_jobs: int | None = None
    observation: str | None = None
    online: bool = False
    bound_features: bool = True
    mind_capacity: bool = False


def is_model(policy: Any) -> bool:
    """Whether it is a stable-baselines3 model, or the policy of one."""
    return hasattr(policy, "predict") and hasattr(policy, "observation_space")


def env_for_policy(policy: Any, instance: Instance, request: Request) -> PolicyEnv:
    """Raises `UnplayableInstanceError` if the policy can play others, but not this one."""
    if request.observation is not None:
        require_choice("observation", request.observation, OBSERVATIONS)
    if is_model(policy):
        return _env_for_model(_shapes_of(policy), instance, request)
    if not callable(policy):
        raise InputError(
            f"policy must be a function or a stable-baselines3 model, not {quote(policy)}"
        )
    variant = choose_variant(instance, request.env_id or _own_id(policy), request.online)
    _require_supported(variant, instance)
    options = {
        "observation": request.observation or OBSERVATIONS[0],
        "bound_features": request.bound_features,
    } | own_options(policy, request.observation)
    return PolicyEnv(variant, require_room(variant, instance, request.n_jobs), options)


def choose_variant(instance: Instance, env_id: str | None, online: bool = False) -> Variant:
    return variant_for(instance.block, online=online) if env_id is None else _named(env_id, online)


def online_variant(policy: Any, env_id: str | None) -> Variant:
    return _named(env_id or _own_id(policy) or ENV_IDS["online"], online=True)


def require_room(variant: Variant, instance: Instance, n_jobs: int | None) -> int:
    """The number of jobs that the environment is to be made for."""
    count, end = len(instance.jobs), instance.block.land_end
    room = count if n_jobs is None else whole_number("n_jobs", n_jobs, 1, MAX_JOBS)
    if variant.action_count(count, end) > variant.action_count(room, end):
        raise UnplayableInstanceError(f"there is room for only {room} jobs")
    return room


def own_options(policy: Any, observation: str | None = None) -> dict[str, Any]:
    """An agent knows its observation. If another is asked for, it refuses that itself."""
    known = getattr(getattr(policy, "settings", None), "observation_options", {})
    return known if observation is None else {}


def _own_id(policy: Any) -> str | None:
    """An agent knows its environment."""
    return getattr(getattr(policy, "settings", None), "env_id", None)


def _named(env_id: str, online: bool) -> Variant:
    variant = variant_with_id(str(env_id).removeprefix("asc_env:"))
    if online and not variant.hides_future:
        raise InputError(f"{variant.env_id} is not an online environment")
    return variant


def _require_supported(variant: Variant, instance: Instance) -> None:
    try:
        variant.require_supported(instance.block, instance.objective)
    except InputError as error:
        raise UnplayableInstanceError(str(error)) from None


def _shapes_of(model: Any) -> Shapes:
    spaces = getattr(model.observation_space, "spaces", None)
    if not isinstance(spaces, Mapping) or not {"actions", "cranes", "action_mask"} <= spaces.keys():
        raise InputError(
            "the model was not trained on asc-env's observations as they are. If it had "
            "wrappers, give a function that does their work and then calls it"
        )
    return {key: tuple(space.shape) for key, space in spaces.items() if key != "action_mask"}


def _env_for_model(shapes: Shapes, instance: Instance, request: Request) -> PolicyEnv:
    """A model's observation space tells what it was trained on."""
    variants = [v for v in map(variant_named, ENV_IDS) if v.hides_future or not request.online]
    if request.env_id is not None:
        variants = [_named(request.env_id, request.online)]
    found = [(v, options) for v in variants if (options := _options_giving(v, shapes))]
    if not found or request.observation not in (None, found[0][1]["observation"]):
        names = " or ".join(variant.env_id for variant in variants)
        kind = f"{request.observation} " if request.observation else ""
        raise InputError(f"the model was not trained on the {kind}observations of {names}")
    variant, options = found[0]
    _require_supported(variant, instance)

    actions, end = shapes["actions"][0], instance.block.land_end
    each_job = variant.action_count(2, end) - variant.action_count(1, end)
    room = request.n_jobs
    if room is None and each_job and "jobs" in shapes:
        room = shapes["jobs"][0]
    elif room is None and each_job:
        room, rest = divmod(actions - variant.action_count(0, end), each_job)
        if rest or room < 1:
            raise UnplayableInstanceError(
                "it was trained on a block of another length: say for how many jobs"
            )
    room = require_room(variant, instance, room)
    if not _has_actions(variant, room, actions) or (
        "jobs" in shapes and shapes["jobs"][0] != raw_shapes(variant, room, end)["jobs"][0]
    ):
        raise InputError(f"the model was not trained for {room} jobs")
    if variant.action_count(room, end) > actions:
        raise UnplayableInstanceError("it was trained on a shorter block")
    return PolicyEnv(variant, room, options)


def _options_giving(variant: Variant, shapes: Shapes) -> dict[str, Any] | None:
    """The options with which the variant's observations have these shapes, if there are any."""
    if "jobs" in shapes:
        rows = shapes["jobs"][0]
        for kind, end in product(COLUMNS, range(2, MAX_BAYS + 2)):
            if raw_shapes(variant, rows, end, kind) == shapes:
                return {"observation": kind}
        return None
    for with_bound in (True, False):
        widths = tuple((len(names),) for names in variant.feature_names(with_bound))
        if widths == (shapes["actions"][1:], shapes["cranes"][1:]):
            return {"observation": OBSERVATIONS[0], "bound_features": with_bound}
    return None


def _has_actions(variant: Variant, n_jobs: int, actions: int) -> bool:
    return variant.action_count(n_jobs, 2) <= actions <= variant.action_count(n_jobs, MAX_BAYS + 1)
