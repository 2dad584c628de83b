"""The batched kernel as a stable-baselines3 `VecEnv`."""

from typing import Any

import numpy as np
from gymnasium import spaces
from stable_baselines3.common.vec_env import VecEnv
from stable_baselines3.common.vec_env.base_vec_env import VecEnvIndices, VecEnvStepReturn

from asc_env.kernel.jit import Array
from asc_env.simulation.simulator import Observation, Simulator


class BatchedVecEnv(VecEnv):
    """`num_envs` episodes of `env_id`, which takes the same options as in `gymnasium.make`."""

    render_mode = None

    def __init__(self, env_id: str, num_envs: int, **options: Any) -> None:
        self.simulator = Simulator(env_id.removeprefix("asc_env:"), num_envs, **options)
        action_space = spaces.Discrete(self.simulator.action_count)
        super().__init__(num_envs, self.simulator.observation_space(), action_space)
        for index in range(num_envs):
            self.simulator.seed(index, None)

    def reset(self) -> Observation:
        for index, seed in enumerate(self._seeds):
            if seed is not None:
                self.simulator.seed(index, seed)
        self._reset_seeds()
        return self.simulator.start()._asdict()

    def step_async(self, actions: Array) -> None:
        self._actions = self.simulator.valid_actions(actions)

    def step_wait(self) -> VecEnvStepReturn:
        views = self.simulator.step(self._actions)
        progress = self.simulator.batch.progress
        rewards, dones = progress["reward"].astype(np.float32), progress["over"].copy()
        infos: list[dict[str, Any]] = [{"invalid_action": x} for x in progress["invalid"].tolist()]
        if dones.any():
            summaries = self.simulator.summaries()
            for index in np.flatnonzero(dones):
                last = {key: array[index].copy() for key, array in views._asdict().items()}
                infos[index] |= {key: values[index].item() for key, values in summaries.items()}
                infos[index] |= {"terminal_observation": last, "TimeLimit.truncated": False}
            views = self.simulator.restart(dones, views)
        return views._asdict(), rewards, dones, infos

    def action_masks(self) -> Array:
        return self.simulator.masks()

    def env_method(
        self, method_name: str, *args: Any, indices: VecEnvIndices = None, **kwargs: Any
    ) -> list[Any]:
        """Calls a method that returns a row for each environment, such as `action_masks`."""
        rows = getattr(self, method_name)(*args, **kwargs)
        return [rows[index] for index in self._get_indices(indices)]

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        return [getattr(self, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        setattr(self, attr_name, value)

    def env_is_wrapped(self, wrapper_class: Any, indices: VecEnvIndices = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]

    def close(self) -> None:
        """There is nothing to release."""
