"""The batched kernel as a stable-baselines3 `VecEnv`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from stable_baselines3.common.vec_env import VecEnv
from stable_baselines3.common.vec_env.base_vec_env import VecEnvIndices, VecEnvStepReturn

from asc_env.envs.env_view import BatchedEnvView, reset_target, set_attribute
from asc_env.envs.rendering import Renderer
from asc_env.kernel.jit import Array
from asc_env.simulation.simulator import Observation, Simulator
from asc_env.variants.episode import View


class BatchedVecEnv(VecEnv):
    """`num_envs` episodes of `env_id`, which takes the same options as in `gymnasium.make`."""

    def __init__(
        self, env_id: str, num_envs: int, render_mode: str | None = None, **options: Any
    ) -> None:
        self.simulator = Simulator(env_id.removeprefix("asc_env:"), num_envs, **options)
        self._renderer = Renderer(render_mode)
        self._envs = [BatchedEnvView(self.simulator, i, self._renderer) for i in range(num_envs)]
        first = self._envs[0]
        super().__init__(num_envs, first.observation_space, first.action_space)
        self.metadata = dict(first.metadata)

    def reset(self) -> Observation:
        """Start new episodes, with the seeds and the options that were set since the last time."""
        seeds, options = self._seeds, self._options
        self._reset_seeds()
        self._reset_options()
        targets = {
            index: reset_target(self.simulator, given) for index, given in enumerate(options)
        }
        for env, seed in zip(self._envs, seeds, strict=True):
            env.seed(seed)
        views = self.simulator.start(targets)
        self._note_resets(views, range(self.num_envs))
        return views._asdict()

    def step_async(self, actions: Array) -> None:
        self._actions = self.simulator.valid_actions(actions)

    def step_wait(self) -> VecEnvStepReturn:
        simulator = self.simulator
        views = simulator.step(self._actions)
        rewards, dones = simulator.rewards.astype(np.float32), simulator.over
        infos: list[dict[str, Any]] = [{"invalid_action": x} for x in simulator.invalid.tolist()]
        ended = np.flatnonzero(dones).tolist()
        self._summarise(infos, range(self.num_envs) if simulator.constant_info else ended)
        for index in ended:
            last = {key: array[index].copy() for key, array in views._asdict().items()}
            infos[index] |= {"terminal_observation": last, "TimeLimit.truncated": False}
        if ended:
            views = simulator.restart(dones, views)
            self._note_resets(views, ended)
        return views._asdict(), rewards, dones, infos

    def action_masks(self) -> Array:
        return self.simulator.masks()

    def env_method(
        self, method_name: str, *args: Any, indices: VecEnvIndices = None, **kwargs: Any
    ) -> list[Any]:
        if method_name == "action_masks":  # at every step, so not one by one
            return list(self.action_masks()[list(self._get_indices(indices))])
        return [method(*args, **kwargs) for method in self.get_attr(method_name, indices)]

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        return [getattr(self._envs[index], attr_name) for index in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        """Set one of the environments' options, for their episodes to come."""
        set_attribute(self.simulator, attr_name, dict.fromkeys(self._get_indices(indices), value))

    def env_is_wrapped(self, wrapper_class: Any, indices: VecEnvIndices = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]

    def get_images(self) -> list[Array | None]:
        return self.env_method("render") if self.render_mode == "rgb_array" else []

    def render(self, mode: str | None = None) -> Any:
        if self.render_mode in ("ansi", "human") and mode in (None, self.render_mode):
            return self._envs[0].render()
        return super().render(mode)

    def close(self) -> None:
        self._renderer.close()

    def _note_resets(self, views: View, indices: Sequence[int]) -> None:
        for index in indices:
            mask = views.action_mask[index].copy()
            self.reset_infos[index] = {"action_mask": mask, "invalid_action": False}
        self._summarise(self.reset_infos, indices if self.simulator.constant_info else ())

    def _summarise(self, infos: list[dict[str, Any]], indices: Sequence[int]) -> None:
        summaries = self.simulator.summaries() if indices else {}
        for index in indices:
            infos[index] |= {key: values[index].item() for key, values in summaries.items()}
