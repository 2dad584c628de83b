"""PPO agents: `load` a trained one, or `train` your own. Only training needs PyTorch."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from agents.agent import Agent, load, require_installed, starting_point
from agents.own_code import missing, name_of, same_name
from agents.problem import kept_instances, room_for, take_problem
from agents.settings import SB3_NAMES, Settings
from agents.storage import SETTINGS_FILE, load_settings, require_one_run
from asc_env import InputError
from asc_env.errors import warn
from asc_env.files.access import naming
from asc_env.files.atomic import StrPath

if TYPE_CHECKING:
    from stable_baselines3.common.vec_env import VecEnv

    from agents.own_network import MakeNetwork
    from agents.policy import SharedPolicy as SharedPolicy
    from agents.training import Progress
    from agents.training_env import Reward

# `SharedPolicy` is public too, but `import *` must work without PyTorch.
__all__ = ["Agent", "load", "make_vec_env", "train"]


def train(
    folder: StrPath,
    *,
    network: "MakeNetwork | None" = None,
    reward: "Reward | str | None" = None,
    callback: Any = None,
    device: str = "cpu",
    resume: bool = False,
    progress: "Progress | None" = None,
    **settings: Any,
) -> Agent:
    """Train an agent, and return it with the weights that did best in validation.

    Args:
        folder: Where the run's settings, weights, checkpoint and logs are written.
        network: Your own `torch.nn.Module` class, in place of our network. It is made as
            `network(observation_space)`. It is called with a dict of a batch's tensors, and gives
            `(logits, value)`, of the shapes `(batch, actions)` and `(batch,)`. We apply the mask.
        reward: Your own `reward(observation, action, reward, next_observation)`, which gets a batch
            of NumPy arrays with our shaped rewards, and gives those to learn from. Or "objective",
            for the environment's reward without shaping.
        callback: One of stable-baselines3's callbacks, or a list of them. If it stops the
            training, the run is validated and saved, and can be resumed.
        device: The PyTorch device.
        resume: Whether to continue the run in `folder`, with the settings that it began with.
            Your own `network` and `reward` must be given again.
        progress: Is called after each rollout with the steps so far, the steps in all, and the
            best validation gap so far.
        **settings: `variant`, `objective`, `steps`, `seed` and the other attributes of `Settings`.
            Your own problem is `block` and any other keyword of `Generator`, or a `generator`, or
            `instances`, a list of instances or of their files.

    Raises:
        InputError: If a setting is wrong or the extra `train` is not installed. Without `resume`,
            if the folder holds a run; with it, if it holds none or one with other settings.

    Example:
        >>> agents.train("runs/tiny", steps=64, envs=2, validation_instances=2)
        <Agent for TwinASC-v0, makespan>
    """
    _require_torch()
    from agents.training import OwnCode, run_training

    own = OwnCode(network, None if isinstance(reward, str) else reward, callback)
    given = _with_our_names(settings)
    if network is not None:
        given["network"] = name_of(network, "network")
    if reward is not None:
        is_word = isinstance(reward, str) and ":" not in reward
        given["reward"] = reward if is_word else name_of(reward, "reward")
    stored = _stored_settings(Path(folder), given) if resume else {}
    if resume:
        given = {name: stored[name] for name in ("variant", "objective")} | given
    elif given.get("start"):
        given = _like_start(given)
    if given.get("handling_noise"):
        given.setdefault("variant", "rehearsed")
    instances = take_problem(given)
    chosen = Settings.of(**stored | given)
    if chosen.instances and not instances:
        instances = kept_instances(Path(folder), chosen)
    if not resume:
        chosen.point_out_unused()
        if given.get("envs", chosen.envs) != chosen.envs:
            warn(f"a run of {chosen.steps:,} steps gets {chosen.envs} envs, not {given['envs']}")
    if network and not chosen.room:
        chosen = replace(chosen, room=room_for(chosen, instances))
    return run_training(
        folder, chosen, instances, own, device=device, resume=resume, progress=progress
    )


def _with_our_names(settings: dict[str, Any]) -> dict[str, Any]:
    if "room" in settings:
        raise InputError("room follows from the problem: give n_jobs and block")
    for theirs, ours in SB3_NAMES.items():
        if theirs in settings and ours in settings:
            raise InputError(f"{theirs} is another name for {ours}: give only one")
    return {SB3_NAMES.get(name, name): value for name, value in settings.items()}


def _stored_settings(folder: Path, given: dict[str, Any]) -> dict[str, Any]:
    """Those of the run to resume, whose names for the user's code `given` takes over."""
    if not (folder / SETTINGS_FILE).exists():
        require_one_run(folder)
        raise InputError(f"there is no run to resume in {folder}")
    stored = asdict(load_settings(folder / SETTINGS_FILE))
    for keyword in ("network", "reward"):
        if ":" in (name := stored[keyword]):
            if keyword not in given:
                with naming(folder):
                    raise missing(keyword, name)
            if same_name(given[keyword], name):
                given[keyword] = name
    return stored


def _like_start(given: dict[str, Any]) -> dict[str, Any]:
    """Weights fit only a network like their own."""
    start = starting_point(given["start"], given.get("variant"))
    like = load_settings((start if start.is_dir() else start.parent) / SETTINGS_FILE)
    misfit = f"{given['start']} does not fit this run"
    if like.network and "network" not in given:
        with naming(given["start"]):
            raise missing("network", like.network)
    if "network" in given and not like.network:
        raise InputError(f"{misfit}: it has our network, not {given['network']}")
    fixed = ("width", "bound_features", "observation")
    mixes_by_default = Settings.of(like.variant).other_objectives
    if mixes_by_default and given.keys().isdisjoint(("objective", "instances", "generator")):
        given = {"other_objectives": like.other_objectives} | given
    inherited = "variant", "objective", "mind_capacity", *fixed
    given = {name: getattr(like, name) for name in inherited} | given
    for name in fixed:
        if (theirs := getattr(like, name)) != given[name]:
            raise InputError(f"{misfit}: its {name} is {theirs}, not {given[name]}")
    return given


def make_vec_env(env_id: str, num_envs: int, **options: Any) -> "VecEnv":
    """A batch of environments, as a stable-baselines3 `VecEnv`.

    Args:
        env_id: An environment's id, such as "TwinASC-v0".
        num_envs: How many episodes run side by side.
        **options: The environment's options, which docs/reference/options.md lists.

    Raises:
        InputError: If the id or an option is wrong, or the extra `train` is not installed.

    Example:
        >>> agents.make_vec_env("TwinASC-v0", 4, n_jobs=20).reset()["action_mask"].shape
        (4, 20)
    """
    _require_torch()
    from agents.vec_env import BatchedVecEnv

    return BatchedVecEnv(env_id, num_envs, **options)


def __getattr__(name: str) -> Any:
    if name != "SharedPolicy":
        raise AttributeError(f"module 'agents' has no attribute {name!r}")
    _require_torch()
    from agents.policy import SharedPolicy

    return SharedPolicy


def _require_torch() -> None:
    require_installed("training", "torch", "sb3_contrib", "tensorboard")
