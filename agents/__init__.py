"""PPO agents: `load` a trained one, or `train` your own. Only training needs PyTorch."""

from dataclasses import asdict
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from agents.agent import Agent, load, starting_point
from agents.problem import kept_instances, take_problem
from agents.settings import Settings
from agents.storage import SETTINGS_FILE, load_settings
from asc_env import InputError
from asc_env.files.atomic import StrPath

if TYPE_CHECKING:
    from stable_baselines3.common.vec_env import VecEnv

    from agents.policy import SharedPolicy as SharedPolicy
    from agents.training import Progress

# `SharedPolicy` is public too, but `import *` must work without PyTorch.
__all__ = ["Agent", "load", "make_vec_env", "train"]


def train(
    folder: StrPath,
    *,
    device: str = "cpu",
    resume: bool = False,
    progress: "Progress | None" = None,
    **settings: Any,
) -> Agent:
    """Train an agent, and return it with the weights that did best in validation.

    Args:
        folder: Where the run's settings, weights, checkpoint and logs are written.
        device: The PyTorch device.
        resume: Whether to continue the run in `folder`, with the settings that it began with.
        progress: Is called after each rollout with the steps so far, the steps in all, and the
            best validation gap so far.
        **settings: `variant`, `objective`, `steps`, `seed` and the others of docs/training.md.
            Your own problem is `block` and any other keyword of `Generator`, or a `generator`, or
            `instances`, a list of instances or of their files.

    Raises:
        InputError: If a setting is wrong or the extra `train` is not installed. Without `resume`,
            if the folder holds a run; with it, if it holds none or one with other settings.

    Example:
        >>> agents.train("runs/tiny", steps=64, envs=2, validation_instances=2)
        <Agent for TwinASC-v0, makespan>
    """
    stored = Path(folder) / SETTINGS_FILE
    if resume and not stored.exists():
        raise InputError(f"there is no run to resume in {folder}")
    if resume:
        known = load_settings(stored)
        settings = {"variant": known.variant, "objective": known.objective} | settings
    elif settings.get("start"):
        # Weights fit only a network like their own.
        like = load(starting_point(settings["start"], settings.get("variant"))).settings
        names = ("variant", "objective", "width", "bound_features")
        settings = {name: getattr(like, name) for name in names} | settings
        for name in ("width", "bound_features"):
            if (theirs := getattr(like, name)) != settings[name]:
                raise InputError(
                    f"{settings['start']} does not fit this run: its {name} is {theirs}, "
                    f"not {settings[name]}"
                )
    if settings.get("handling_noise"):
        settings.setdefault("variant", "rehearsed")
    instances = take_problem(settings)
    chosen = Settings.of(**(asdict(known) if resume else {}) | settings)
    if not resume:
        chosen.point_out_unused()
    if chosen.instances and not instances:
        instances = kept_instances(Path(folder), chosen)
    _require_torch()
    from agents.training import run_training

    return run_training(folder, chosen, instances, device=device, resume=resume, progress=progress)


def make_vec_env(env_id: str, num_envs: int, **options: Any) -> "VecEnv":
    """A batch of environments, as a stable-baselines3 `VecEnv`.

    Args:
        env_id: An environment's id, such as "TwinASC-v0".
        num_envs: How many episodes run side by side.
        **options: The environment's options, which docs/environments.md lists.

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
    for module in ("torch", "sb3_contrib", "tensorboard"):
        if find_spec(module) is None:
            raise InputError(f"training needs {module}: install asc-env with its 'train' extra")
