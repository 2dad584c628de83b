"""The batched environment as our own training wants it."""

from typing import Any

import numpy as np
from gymnasium import spaces
from stable_baselines3.common.vec_env.base_vec_env import VecEnvStepReturn

from agents.settings import Settings
from agents.vec_env import BatchedVecEnv
from asc_env.model.values import TICKS_PER_SECOND
from asc_env.simulation.outlook import COMING_WORK_SHAPE
from asc_env.simulation.simulator import Observation
from asc_env.variants import variant_named


class TrainingEnv(BatchedVecEnv):
    """Rewards are shaped, and in typical subtasks, so that fast and slow blocks weigh the same.

    Online, chance arrivals change the return far more than an action does. So the critic, and only
    the critic, gets `foresight`: the work that is about to arrive. No action can change that, so
    it takes noise out of the advantages and adds no bias. The discount is by time: one by steps
    would pay the agent for waiting, which takes more of them.
    """

    def __init__(self, settings: Settings, num_envs: int, **options: Any) -> None:
        variant = variant_named(settings.variant)
        options["slack_weight"] = settings.slack_weight * variant.weighs_slack
        super().__init__(settings.env_id, num_envs, reward="shaped", **options)
        self._reward_scale = settings.reward_scale * TICKS_PER_SECOND
        self._online, self._has_clock = variant.hides_future, variant.has_clock
        self._discount = settings.online_discount
        self._haste = settings.haste * settings.reward_scale
        if self._online:
            foresight = spaces.Box(0, np.inf, COMING_WORK_SHAPE, np.float32)
            shown: Any = self.observation_space
            self.observation_space = spaces.Dict({**shown, "foresight": foresight})

    def reset(self) -> Observation:
        return self._with_foresight(super().reset())

    def step_wait(self) -> VecEnvStepReturn:
        simulator = self.simulator
        before = simulator.clocks() if self._has_clock else None
        waiting = simulator.backlog_sizes() if self._haste else 0
        views, unit = simulator.step(self._actions), simulator.typical_subtasks
        rewards = (simulator.rewards * self._reward_scale / unit).astype(np.float32)
        over = dones = simulator.over
        if self._has_clock:
            # PPO scales what follows a step by 1 - done, so a fraction here is a discount.
            elapsed = np.maximum(simulator.clocks() - before, 0) / unit
            if self._haste:  # else nothing is lost by idling while no job is urgent
                rewards -= self._haste * elapsed * waiting
            dones = np.where(over, 1, 1 - self._discount**elapsed)
        views = simulator.restart(over, views)
        return self._with_foresight(views._asdict()), rewards, dones, [{} for _ in dones]

    def _with_foresight(self, observation: Observation) -> Observation:
        if self._online:
            observation["foresight"] = self.simulator.coming_work()
        return observation
