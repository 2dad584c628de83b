"""The batched environment as our own training wants it."""

import math
from typing import Any

import numpy as np
from gymnasium import spaces
from stable_baselines3.common.vec_env.base_vec_env import VecEnvStepReturn

from agents.settings import Settings
from agents.vec_env import BatchedVecEnv
from asc_env.kernel.dispatch import duration
from asc_env.kernel.jit import Array, kernel
from asc_env.model.values import TICKS_PER_SECOND
from asc_env.simulation.simulator import Observation

_HORIZONS = (0.5, 1.5, 4.0, 12.0)  # in typical subtasks


class TrainingEnv(BatchedVecEnv):
    """Rewards are shaped, and in typical subtasks, so that fast and slow blocks weigh the same.

    Online, chance arrivals change the return far more than an action does. So the critic, and only
    the critic, gets `foresight`: the work that is about to arrive. No action can change that, so
    it takes noise out of the advantages and adds no bias. The discount is by time: one by steps
    would pay the agent for waiting, which takes more of them.
    """

    def __init__(self, settings: Settings, num_envs: int, **options: Any) -> None:
        shaping = {"reward": "shaped", "slack_weight": settings.slack_weight}
        super().__init__(settings.env_id, num_envs, **shaping, **options)
        self._reward_scale = settings.reward_scale * TICKS_PER_SECOND
        self._online, self._discount = settings.variant == "online", settings.online_discount
        if self._online:
            foresight = spaces.Box(0, np.inf, (2, 2 * len(_HORIZONS)), np.float32)
            self.observation_space = spaces.Dict(
                {**self.simulator.observation_space(), "foresight": foresight}
            )

    def reset(self) -> Observation:
        return self._with_foresight(super().reset())

    def step_wait(self) -> VecEnvStepReturn:
        batch = self.simulator.batch
        before = batch.own["now"].copy() if self._online else None
        views, progress = self.simulator.step(self._actions), batch.progress
        rewards = (progress["reward"] * self._reward_scale / progress["unit"]).astype(np.float32)
        over = dones = progress["over"].copy()
        if self._online:
            # PPO scales what follows a step by 1 - done, so a fraction here is a discount.
            elapsed = (batch.own["now"] - before) / progress["unit"]
            dones = np.where(over, 1, 1 - self._discount**elapsed)
        views = self.simulator.restart(over, views)
        return self._with_foresight(views._asdict()), rewards, dones, [{} for _ in dones]

    def _with_foresight(self, observation: Observation) -> Observation:
        if self._online:
            batch = self.simulator.batch
            foresight = np.zeros((self.num_envs, 2, 2 * len(_HORIZONS)), np.float32)
            _foresee(batch.yards.block, batch.yards.jobs, batch.own, batch.progress, foresight)
            observation["foresight"] = foresight
        return observation


@kernel
def _foresee(blocks: Array, jobs: Array, shifts: Array, progress: Array, foresight: Array) -> None:
    """Each crane's coming subtasks and their work, counting for less the later they come."""
    for episode in range(len(blocks)):
        block, shift, unit = blocks[episode], shifts[episode], progress[episode].unit
        for job in jobs[episode, shift.known : block.n_jobs]:
            first = duration(block, job.origin, job.target) / unit
            second = duration(block, job.target, job.destination) / unit
            for index, horizon in enumerate(_HORIZONS):
                weight = math.exp((shift.now - job.release) / unit / horizon) / math.sqrt(horizon)
                foresight[episode, job.crane, 2 * index] += weight
                foresight[episode, job.crane, 2 * index + 1] += weight * first
                if job.target != job.destination:
                    foresight[episode, 1 - job.crane, 2 * index] += weight
                    foresight[episode, 1 - job.crane, 2 * index + 1] += weight * second
