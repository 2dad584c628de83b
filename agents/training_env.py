"""The batched environment as our own training wants it."""

from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np
from gymnasium import spaces
from stable_baselines3.common.vec_env.base_vec_env import VecEnvStepReturn

from agents.own_code import running
from agents.settings import Settings
from agents.vec_env import BatchedVecEnv
from asc_env import InputError
from asc_env.kernel.jit import Array
from asc_env.model.values import TICKS_PER_SECOND
from asc_env.simulation.outlook import COMING_WORK_SHAPE
from asc_env.simulation.simulator import Observation
from asc_env.variants import variant_named

# From a batch's observation, actions, rewards and next observation to the rewards to learn from.
Reward = Callable[[Observation, Array, Array, Observation], Any]


class TrainingEnv(BatchedVecEnv):
    """Rewards are in typical subtasks, so that fast and slow blocks weigh the same.

    Online, chance arrivals change the return far more than an action does. So our critic, and only
    that, gets `foresight`: the work that is about to arrive. No action can change that, so it takes
    noise out of the advantages and adds no bias. The discount is by time: one by steps would pay
    the agent for waiting, which takes more of them.

    Attributes:
        discounts: For each step of the last rollout, how much all that follows it counts.
    """

    def __init__(self, settings: Settings, reward: Reward | None, **options: Any) -> None:
        variant = variant_named(settings.variant)
        if settings.reward != "objective":
            slack_weight = settings.slack_weight * variant.weighs_slack
            options |= {"reward": "shaped", "slack_weight": slack_weight}
        super().__init__(settings.env_id, settings.envs, **options)
        self._settings, self._own_reward, self._has_clock = settings, reward, variant.has_clock
        self._has_foresight = variant.hides_future and not settings.network
        self.discounts: deque[Array] = deque(maxlen=settings.rollout_steps)
        if self._has_foresight:
            foresight = spaces.Box(0, np.inf, COMING_WORK_SHAPE, np.float32)
            shown: Any = self.observation_space
            self.observation_space = spaces.Dict({**shown, "foresight": foresight})

    def reset(self) -> Observation:
        self._returns, self._lengths = np.zeros(self.num_envs), np.zeros(self.num_envs, int)
        return self._shown(super().reset())

    def step_wait(self) -> VecEnvStepReturn:
        simulator, settings = self.simulator, self._settings
        before = simulator.clocks() if self._has_clock else None
        waiting = simulator.backlog_sizes() if settings.haste else 0
        views, unit = simulator.step(self._actions), simulator.typical_subtasks
        scale = settings.reward_scale * TICKS_PER_SECOND
        rewards, over = (simulator.rewards * scale / unit).astype(np.float32), simulator.over
        discount = np.ones(self.num_envs)
        if self._has_clock:
            rewards /= simulator.mean_weights  # or lists with great weights would drown the others
            elapsed = np.maximum(simulator.clocks() - before, 0) / unit
            if settings.haste:  # else nothing is lost by idling while no job is urgent
                rewards -= settings.haste * settings.reward_scale * elapsed * waiting
            discount = settings.online_discount**elapsed
        self.discounts.append(np.where(over, 0, discount))
        if self._own_reward:
            rewards = self._own_rewards(self._own_reward, rewards, views._asdict())
        infos = self._episode_infos(rewards, over)
        return self._shown(simulator.restart(over, views)._asdict()), rewards, over, infos

    def _own_rewards(self, reward: Reward, usual: Array, following: Observation) -> Array:
        # Copies, since PPO learns from these arrays after the function has seen them.
        before, after = ({k: x.copy() for k, x in each.items()} for each in (self._seen, following))
        name = f"the reward {self._settings.reward}"
        with running(name):
            rewards = np.asarray(reward(before, self._actions.copy(), usual, after), float)
        if rewards.shape != usual.shape:
            raise InputError(
                f"{name} gave the shape {rewards.shape}, and not {usual.shape}, which is a "
                "number for each environment"
            )
        if not np.isfinite(rewards).all():
            raise InputError(f"{name} gave {rewards[~np.isfinite(rewards)][0]}")
        return rewards.astype(np.float32)

    def _episode_infos(self, rewards: Array, over: Array) -> list[dict[str, Any]]:
        """As from stable-baselines3's `Monitor`."""
        self._returns += rewards
        self._lengths += 1
        infos: list[dict[str, Any]] = [{} for _ in range(self.num_envs)]
        for index in np.flatnonzero(over).tolist():
            infos[index]["episode"] = {"r": self._returns[index], "l": self._lengths[index]}
        self._returns[over], self._lengths[over] = 0, 0
        return infos

    def _shown(self, observation: Observation) -> Observation:
        self._seen = observation
        if self._has_foresight:
            return observation | {"foresight": self.simulator.coming_work()}
        return observation
