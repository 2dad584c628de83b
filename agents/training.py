"""Training with MaskablePPO, in rounds that each end in a validation and a checkpoint.

Each round seeds everything anew from the run's seed and its own number. A checkpoint therefore
needs no random or environment state, and a resumed run ends with the same weights.
"""

import dataclasses
import math
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, cast

import numpy as np
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.logger import Logger, TensorBoardOutputFormat
from stable_baselines3.common.utils import get_device

from agents import checkpoint, storage
from agents.agent import SHIPPED, Agent, load, shipped_names, starting_point
from agents.buffer import RolloutBuffer
from agents.curriculum import training_generators
from agents.fused import has_bfloat16
from agents.muon import Muon
from agents.policy import SharedPolicy
from agents.problem import keep_instances, split
from agents.settings import Settings
from agents.training_env import TrainingEnv
from asc_env import InputError, Instance
from asc_env.files.atomic import StrPath, make_folder
from asc_env.files.json_io import write_json
from asc_env.simulation.rollout import play_batch
from asc_env.simulation.simulator import Simulator

# Steps so far, steps in all, and the best validation gap so far.
Progress = Callable[[int, int, float | None], None]
_VALIDATION_SEED = 2**40  # training seeds stay below 2**32
# stable-baselines3 draws from the process's own generators, which a Dask worker's threads share.
_ONE_RUN_AT_A_TIME = threading.RLock()


def run_training(
    folder: StrPath,
    settings: Settings,
    instances: Sequence[Instance] = (),
    *,
    device: str = "cpu",
    resume: bool = False,
    progress: Progress | None = None,
) -> Agent:
    _require_device(device)
    with _ONE_RUN_AT_A_TIME:
        threads = torch.get_num_threads()
        torch.set_num_threads(settings.threads)
        try:
            run = _Run(Path(folder), settings, instances, device)
            run.open(resume)
            run.learn(progress)
        finally:
            torch.set_num_threads(threads)
    return load(Path(folder))


class _Run:
    def __init__(
        self, folder: Path, settings: Settings, instances: Sequence[Instance], device: str
    ) -> None:
        self.folder, self.settings, self.instances = folder, settings, instances
        problem: dict[str, Any] = {"bound_features": settings.bound_features}
        problem["handling_noise"] = settings.handling_noise
        if instances:
            training, held_back = split(settings, instances)
            self.validation = Simulator(settings.env_id, len(held_back), suite=held_back, **problem)
            problem["suite"] = training
        else:
            problem["generator"] = training_generators(settings)
            self.validation = Simulator(settings.env_id, settings.validation_instances, **problem)
        on_cpu = get_device(device).type == "cpu"
        envs = settings.envs
        while envs % 4 == 0 and settings.steps < 4 * envs * settings.rollout_steps:
            envs //= 2  # so that a short run still gets a few updates
        self.rollout = envs * settings.rollout_steps
        self.rollouts = math.ceil(settings.steps / self.rollout)
        self.model = MaskablePPO(
            SharedPolicy,
            TrainingEnv(settings, envs, **problem),
            learning_rate=lambda _: settings.learning_rate * self.share_left,
            n_steps=settings.rollout_steps,
            batch_size=self.rollout // max(1, self.rollout // settings.batch_size),
            n_epochs=settings.epochs,
            gamma=1,
            gae_lambda=settings.gae_lambda,
            rollout_buffer_class=RolloutBuffer,
            policy_kwargs={
                "width": settings.width,
                "optimizer_class": Muon if settings.optimizer == "muon" else torch.optim.Adam,
                "bfloat16": settings.bfloat16 and on_cpu and has_bfloat16(),
            },
            seed=self._seed_of(-1),
            device=device,
        )
        self.policy = cast(SharedPolicy, self.model.policy)
        self.curve: list[dict[str, float]] = []

    @property
    def share_left(self) -> float:
        steps = self.model.num_timesteps if hasattr(self, "model") else 0
        return 1 - steps / ((self.rollouts + 1) * self.rollout)

    @property
    def best_gap(self) -> float | None:
        return min((point["gap"] for point in self.curve), default=None)

    def open(self, resume: bool) -> None:
        """Claim the folder, or take up the run that is in it."""
        folder = self.folder
        begun = any((folder / f).exists() for f in (storage.WEIGHTS_FILE, storage.CHECKPOINT_FILE))
        if begun and not resume:
            raise InputError(f"{folder} holds a run already: resume it, or choose another folder")
        if not begun:
            if self.settings.start:
                checkpoint.start_from(self.policy, _first_weights(self.settings))
            keep_instances(make_folder(folder), self.instances)
            storage.save_settings(folder, self.settings)
            return
        stored = dataclasses.asdict(storage.load_settings(folder / storage.SETTINGS_FILE))
        for name, value in dataclasses.asdict(self.settings).items():
            if stored[name] != value:
                raise InputError(f"{folder} was trained with {name} {stored[name]}, not {value}")
        self.curve = checkpoint.restore(self.policy, folder / storage.CHECKPOINT_FILE)
        self.model.num_timesteps = int(self.curve[-1]["steps"])
        self._publish()

    def learn(self, progress: Progress | None) -> None:
        model, total = self.model, self.rollouts * self.rollout
        per_round = max(1, self.settings.checkpoint_steps // self.rollout) * self.rollout
        model.set_logger(Logger(None, [TensorBoardOutputFormat(str(self.folder / "tensorboard"))]))
        report = _Report(lambda: progress and progress(model.num_timesteps, total, self.best_gap))
        try:
            while model.num_timesteps < total:
                started = time.perf_counter()
                model.set_random_seed(self._seed_of(model.num_timesteps))
                model._last_obs = None  # has `learn` start new episodes, from the new seeds
                model.ent_coef = self.settings.entropy_bonus * self.share_left
                steps = min(per_round, total - model.num_timesteps)
                # The policy finds its masks in the observations.
                model.learn(steps, report, reset_num_timesteps=False, use_masking=False)
                self._end_round(started)
                report.show()
        finally:
            model.logger.close()

    def _seed_of(self, steps: int) -> int:
        [bits] = np.random.SeedSequence([self.settings.seed, steps + 1]).generate_state(1)
        return int(bits) // 2

    def _end_round(self, started: float) -> None:
        gap, steps = self._validate(), self.model.num_timesteps
        seconds = time.perf_counter() - started + (self.curve[-1]["seconds"] if self.curve else 0)
        self.curve.append({"steps": steps, "gap": gap, "seconds": round(seconds, 1)})
        self.model.logger.record("validation/gap_percent", 100 * gap)
        self.model.logger.dump(steps)
        # The checkpoint goes first: resuming can redo the rest from it.
        state, notes = checkpoint.state_of(self.policy), {"curve": self.curve}
        storage.save_tensors(self.folder / storage.CHECKPOINT_FILE, state, notes)
        self._publish()

    def _publish(self) -> None:
        latest = self.curve[-1]
        if latest["gap"] == self.best_gap:
            actor = checkpoint.actor_of(self.policy)
            notes = {"steps": latest["steps"], "gap": latest["gap"]}
            storage.save_tensors(self.folder / storage.WEIGHTS_FILE, actor, notes)
        write_json(
            self.folder / storage.CURVE_FILE, {"format": storage.FORMAT, "curve": self.curve}
        )

    def _validate(self) -> float:
        """By how much the greedy policy's values exceed their bounds, on the same instances."""
        for index in range(self.validation.count):
            self.validation.seed(index, _VALIDATION_SEED + index)
        actor = checkpoint.actor_of(self.policy)
        if not all(np.isfinite(array).all() for array in actor.values()):
            raise InputError("training has diverged: try a lower learning_rate")
        agent = Agent(self.settings, actor)
        wishes = (
            {index: index for index in range(self.validation.count)} if self.instances else None
        )
        play_batch(self.validation, lambda views: agent(views._asdict()), wishes=wishes)
        summary = self.validation.summaries()
        # The bound on tardiness is often 0, so measure that against the makespan.
        scale = summary["makespan" if self.settings.objective == "tardiness" else "lower_bound"]
        return float(np.mean((summary["value"] - summary["lower_bound"]) / scale.clip(0.001)))


class _Report(BaseCallback):
    def __init__(self, show: Callable[[], object]) -> None:
        super().__init__()
        self.show = show

    def _on_rollout_end(self) -> None:
        self.show()

    def _on_step(self) -> bool:
        return True


def _first_weights(settings: Settings) -> Path:
    """A run's checkpoint, which also has its critic, or else its best weights."""
    source = starting_point(settings.start, settings.variant)
    folder = SHIPPED / source if source in shipped_names() else Path(source)
    if folder.is_file():
        return folder
    latest = folder / storage.CHECKPOINT_FILE
    return latest if latest.exists() else folder / storage.WEIGHTS_FILE


def _require_device(device: str) -> None:
    # stable-baselines3 would fall back to the CPU without a word.
    try:
        if device != "auto":
            torch.ones(1, device=device).cpu()
    except (RuntimeError, AssertionError, ImportError) as error:
        cause = str(error).partition("\n")[0].partition(". ")[0]
        raise InputError(f"cannot use the device {device!r}: {cause}") from None
