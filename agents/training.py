"""Training with MaskablePPO, in rounds that each end in a validation and a checkpoint.

Each round seeds everything anew from the run's seed and its own number. A checkpoint therefore
needs no random or environment state, and a resumed run ends with the same weights.
"""

import dataclasses
import math
import threading
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3.common.callbacks import BaseCallback, CallbackList, ConvertCallback
from stable_baselines3.common.logger import Logger, TensorBoardOutputFormat
from stable_baselines3.common.utils import get_device, obs_as_tensor
from tensorboard.compat.proto.event_pb2 import Event, SessionLog  # type: ignore[import-untyped]

from agents import checkpoint, storage
from agents.agent import Agent, load, starting_point
from agents.bfloat16_rows import has_bfloat16
from agents.buffer import RolloutBuffer
from agents.curriculum import training_generators
from agents.muon import Muon
from agents.own_network import CheckedNetwork, MakeNetwork, OwnPolicy, torch_threads
from agents.policy import NetworkPolicy, SharedPolicy
from agents.problem import keep_instances, split
from agents.settings import Settings
from agents.training_env import Reward, TrainingEnv
from asc_env import InputError, Instance
from asc_env.errors import quote
from asc_env.files.atomic import StrPath, make_folder
from asc_env.files.json_io import write_json
from asc_env.kernel.jit import Array
from asc_env.simulation.rollout import play_batch
from asc_env.simulation.simulator import Simulator
from asc_env.variants.episode import View

# Steps so far, steps in all, and the best validation gap so far.
Progress = Callable[[int, int, float | None], None]
_VALIDATION_SEED = 2**40  # training seeds stay below 2**32
_CURVE_POINTS = 10  # the validations that TensorBoard gets of a short run, if they are cheap
_NOISY_SHARE, _USUAL_NOISE = 1 / 3, 0.3  # of the real share of an online run
_PPO_SETTINGS = (
    *("gamma", "gae_lambda", "clip_range", "clip_range_vf", "vf_coef", "max_grad_norm"),
    *("target_kl", "normalize_advantage"),
)
# stable-baselines3 draws from the process's own generators, which a Dask worker's threads share.
_ONE_RUN_AT_A_TIME = threading.RLock()


class OwnCode(NamedTuple):
    network: MakeNetwork | None
    reward: Reward | None
    callback: Any


def run_training(
    folder: StrPath,
    settings: Settings,
    instances: Sequence[Instance],
    own: OwnCode,
    *,
    device: str,
    resume: bool,
    progress: Progress | None,
) -> Agent:
    _require_device(device)
    with _ONE_RUN_AT_A_TIME, torch_threads(settings.threads):
        run = _Run(Path(folder), settings, instances, own, device)
        run.open(resume)
        run.learn(progress or (lambda *_: None))
        return load(Path(folder), network=own.network)


class _Run:
    def __init__(
        self,
        folder: Path,
        settings: Settings,
        instances: Sequence[Instance],
        own: OwnCode,
        device: str,
    ) -> None:
        self.folder, self.settings, self.instances = folder, settings, instances
        self.network, self.callback = own.network, _as_callback(own.callback)
        self.total = math.ceil(settings.steps / settings.rollout) * settings.rollout
        self.curve: list[dict[str, float]] = []
        self.validation_steps = 0  # in all, to keep them from outgrowing the training's
        self.env, self.validation = _environments(settings, instances, own.reward)
        bfloat16 = settings.bfloat16 and get_device(device).type == "cpu" and has_bfloat16()
        options: dict[str, Any] = {"width": settings.width, "bfloat16": bfloat16}
        if own.network:
            options = {"make": partial(CheckedNetwork, own.network, settings, bfloat16=bfloat16)}
        options["optimizer_class"] = Muon if settings.optimizer == "muon" else torch.optim.Adam
        self.model = MaskablePPO(
            OwnPolicy if own.network else SharedPolicy,
            self.env,
            n_steps=settings.rollout_steps,
            batch_size=min(settings.batch_size, settings.rollout),
            n_epochs=settings.epochs,
            rollout_buffer_class=RolloutBuffer,
            rollout_buffer_kwargs={"discounts": self.env.discounts, "balance": settings.balance},
            policy_kwargs=options,
            seed=self._seed_of(-1),
            device=device,
            **{name: getattr(settings, name) for name in _PPO_SETTINGS},
        )
        self.policy = cast(NetworkPolicy, self.model.policy)
        if own.network:
            self.policy.set_training_mode(False)
            self.policy.network.require_gradients(
                obs_as_tensor(self.env.reset(), self.model.device)
            )

    @property
    def share_left(self) -> float:
        return 1 - self.model.num_timesteps / (self.total + self.settings.rollout)

    @property
    def best_gap(self) -> float | None:
        return min((point["gap"] for point in self.curve), default=None)

    def open(self, resume: bool) -> None:
        """Claim the folder, or take up the run that is in it."""
        folder, settings = self.folder, self.settings
        begun = any((folder / f).exists() for f in (storage.WEIGHTS_FILE, storage.CHECKPOINT_FILE))
        if begun and not resume:
            raise InputError(f"{folder} holds a run already: resume it, or choose another folder")
        if not begun:
            if settings.start:
                checkpoint.start_from(self.policy, _first_weights(settings))
            keep_instances(make_folder(folder), self.instances)
            storage.save_settings(folder, settings, {"command": settings.command})
            return
        stored = dataclasses.asdict(storage.load_settings(folder / storage.SETTINGS_FILE))
        for name, value in dataclasses.asdict(settings).items():
            if stored[name] != value:
                was, now = (each if each != "" else "none" for each in (stored[name], value))
                raise InputError(f"{folder} was trained with {name} {was}, not {now}")
        self.curve = checkpoint.restore(self.policy, folder / storage.CHECKPOINT_FILE)
        self.model.num_timesteps = int(self.curve[-1]["steps"])
        self._publish()

    def learn(self, progress: Progress) -> None:
        """The loop of `MaskablePPO.learn`, so that a callback sees all rounds as one training."""
        model = self.model
        model.set_logger(_tensorboard(self.folder / "tensorboard", model.num_timesteps))
        try:
            self.callback.init_callback(model)
            self.callback.on_training_start({"self": model, "total_timesteps": self.total}, {})
            while model.num_timesteps < self.total and self._play_round(progress):
                progress(model.num_timesteps, self.total, self.best_gap)
            self.callback.on_training_end()
        finally:
            model.logger.close()

    def _play_round(self, progress: Progress) -> bool:
        """Returns whether the callback lets the training go on."""
        model, settings, rollout = self.model, self.settings, self.settings.rollout
        started, first = time.perf_counter(), model.num_timesteps
        last = min(first + max(1, settings.checkpoint_steps // rollout) * rollout, self.total)
        between_points = max(1, self.total // rollout // _CURVE_POINTS) * rollout
        model.set_random_seed(self._seed_of(first))
        model._last_obs = None  # has `learn` start new episodes, from the new seeds
        model.learn(0, reset_num_timesteps=False)
        model.ent_coef = settings.entropy_bonus * self.share_left
        while (steps := model.num_timesteps) < last:
            # The policy finds its masks in the observations.
            if not model.collect_rollouts(
                self.env, self.callback, model.rollout_buffer, model.n_steps, use_masking=False
            ):
                model.num_timesteps = steps  # nothing was learned from the rest
                break
            steps = model.num_timesteps
            progress(steps, self.total, self.best_gap)
            model.lr_schedule = partial(_constant, settings.learning_rate * self.share_left)
            model.train()
            is_point = last - first > between_points and steps % between_points == 0
            if is_point and steps < last and self.validation_steps <= steps:
                self._validate()
            model.dump_logs()
        if steps > first or not self.curve:
            self._save_checkpoint(started)
        return steps == last

    def _seed_of(self, steps: int) -> int:
        [bits] = np.random.SeedSequence([self.settings.seed, steps + 1]).generate_state(1)
        return int(bits) // 2

    def _save_checkpoint(self, started: float) -> None:
        gap, steps = self._validate(), self.model.num_timesteps
        seconds = time.perf_counter() - started + (self.curve[-1]["seconds"] if self.curve else 0)
        self.curve.append({"steps": steps, "gap": gap, "seconds": round(seconds, 1)})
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
        """Log and return how far the greedy plans are above their bounds, on fixed instances."""
        indices = range(self.validation.count)
        for index in indices:
            self.validation.seed(index, _VALIDATION_SEED + index)
        if not all(weights.isfinite().all() for weights in self.policy.parameters()):
            raise InputError("training has diverged: try a lower learning_rate")
        agent = Agent(self.settings, checkpoint.actor_of(self.policy), network=self.network)
        targets = {index: index for index in indices} if self.instances else None

        def act(views: View) -> Array:
            self.validation_steps += int((~self.validation.over).sum())
            return agent(views._asdict())

        play_batch(self.validation, act, targets=targets)
        summary = self.validation.summaries()
        bound_may_be_0 = not {"tardiness", "vehicle_wait"}.isdisjoint(self.settings.objectives)
        scale = summary["makespan" if bound_may_be_0 else "lower_bound"]
        gap = float(np.mean((summary["value"] - summary["lower_bound"]) / scale.clip(0.001)))
        self.model.logger.record("validation/gap_percent", 100 * gap)
        self.model.logger.record(f"validation/{self.settings.objective}", summary["value"].mean())
        return gap


def _environments(
    settings: Settings, instances: Sequence[Instance], reward: Reward | None
) -> tuple[TrainingEnv, Simulator]:
    """Those to train in, and those to validate in."""
    options = settings.observation_options
    options["handling_noise"] = settings.handling_noise
    if not instances:
        options["generator"] = training_generators(settings)
        validation = Simulator(settings.env_id, settings.validation_instances, **options)
        env = TrainingEnv(settings, reward, **options)
        if env.simulator.variant.hides_future and not settings.handling_noise:
            noisy = range(int(settings.envs * settings.real_share * _NOISY_SHARE))
            env.simulator.set_option("handling_noise", dict.fromkeys(noisy, _USUAL_NOISE))
        return env, validation
    training, held_back = split(settings, instances)
    # A user's network may take only one size, so both are made with room for all the lists.
    sized = [list(instances)] * 2 if settings.network else [training, held_back]
    env = TrainingEnv(settings, reward, suite=sized[0], **options)
    validation = Simulator(settings.env_id, len(held_back), suite=sized[1], **options)
    if settings.network:
        env.set_attr("suite", training)
        validation.set_option("suite", dict.fromkeys(range(len(held_back)), held_back))
    return env, validation


def _as_callback(given: Any) -> BaseCallback:
    if given is None or isinstance(given, list | tuple):
        return CallbackList([_as_callback(each) for each in given or ()])
    if isinstance(given, BaseCallback):
        return given
    if isinstance(given, type) or not callable(given):
        raise InputError(f"callback takes a stable-baselines3 callback, not {quote(given)}")
    return ConvertCallback(given)


def _tensorboard(folder: Path, steps: int) -> Logger:
    """It hides what an interrupted run logged after its checkpoint at `steps`."""
    output = TensorBoardOutputFormat(str(folder))
    writer: Any = output.writer.file_writer
    writer.add_event(Event(session_log=SessionLog(status=SessionLog.START)), steps + 1)
    return Logger(str(folder), [output])


def _constant(value: float, _: float) -> float:
    return value


def _first_weights(settings: Settings) -> Path:
    """A run's checkpoint, which also has its critic, or else its best weights."""
    folder = starting_point(settings.start, settings.variant)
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
