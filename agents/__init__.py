"""PPO agents: `load` a trained one, or `train` your own. Only training needs PyTorch."""

from dataclasses import asdict
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from agents.agent import Agent, load
from agents.settings import Settings
from agents.storage import SETTINGS_FILE, load_settings
from asc_env import InputError
from asc_env.files.atomic import StrPath

if TYPE_CHECKING:
    from stable_baselines3.common.vec_env import VecEnv

    from agents.training import Progress

__all__ = ["Agent", "load", "make_vec_env", "train"]


def train(
    folder: StrPath,
    *,
    device: str = "cpu",
    resume: bool = False,
    progress: "Progress | None" = None,
    **settings: Any,
) -> Agent:
    """Train an agent into `folder`, and return the one that validated best.

    `settings` include `variant`, `steps`, `seed` and `objective`; docs/agents.md lists them all.
    With `resume`, the run in `folder` goes on with its own settings, and refuses others.
    `progress(steps, total, best_gap)` is called after each rollout.
    """
    stored = Path(folder) / SETTINGS_FILE
    if resume and not stored.exists():
        raise InputError(f"there is no run to resume in {folder}")
    if resume:
        settings = asdict(load_settings(stored)) | settings
    chosen = Settings.of(**settings)
    _require_torch()
    from agents.training import run_training

    return run_training(folder, chosen, device=device, resume=resume, progress=progress)


def make_vec_env(env_id: str, num_envs: int, **options: Any) -> "VecEnv":
    """The batched environment as a stable-baselines3 `VecEnv`, with `gymnasium.make`'s options."""
    _require_torch()
    from agents.vec_env import BatchedVecEnv

    return BatchedVecEnv(env_id, num_envs, **options)


def _require_torch() -> None:
    for module in ("torch", "sb3_contrib", "tensorboard"):
        if find_spec(module) is None:
            raise InputError(f"training needs {module}: install asc-env with its 'train' extra")
