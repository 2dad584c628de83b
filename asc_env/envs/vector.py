"""Many episodes in one kernel call, as a Gymnasium vector environment."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium import spaces
from gymnasium.error import ResetNeeded
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from asc_env.envs.rendering import METADATA, Renderer
from asc_env.errors import InputError
from asc_env.kernel.jit import Array
from asc_env.model.schedule import Schedule
from asc_env.model.values import keys_of
from asc_env.simulation.simulator import Observation, Simulator
from asc_env.variants import ENV_IDS
from asc_env.variants.episode import View


class TwinASCVectorEnv(VectorEnv):
    """Gives what `SyncVectorEnv` over `TwinASCEnv` gives, step for step.

    The step after an episode's end ignores its action, and starts the next episode.
    """

    metadata = METADATA | {"autoreset_mode": AutoresetMode.NEXT_STEP}

    def __init__(
        self,
        num_envs: int,
        env_id: str = ENV_IDS["fixed"],
        render_mode: str | None = None,
        **options: Any,
    ) -> None:
        self.simulator = Simulator(env_id, num_envs, **options)
        self.num_envs = self.simulator.count
        self.single_observation_space = self.simulator.observation_space()
        self.single_action_space = spaces.Discrete(self.simulator.action_count)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self.render_mode = render_mode
        self._renderer = Renderer(render_mode)
        self._started = False
        self._everyone = np.ones(self.num_envs, bool)

    def reset(
        self,
        *,
        seed: int | Sequence[int | None] | None = None,
        options: dict[str, Any] | None = None,
    ) -> tuple[Observation, dict[str, Any]]:
        """Start episodes: all, or those in `options["reset_mask"]`. Env i gets `seed + i`."""
        given = keys_of("options", options or {}, [])
        which = np.array(given.get("reset_mask", np.ones(self.num_envs)), bool)
        if isinstance(seed, Sequence):
            seeds = list(seed)
        else:
            super().reset(seed=seed)
            seeds = [None if seed is None else seed + index for index in range(self.num_envs)]
        if len(seeds) != self.num_envs or which.shape != (self.num_envs,):
            raise InputError(f"seeds and reset_mask must have {self.num_envs} entries")
        if not (self._started or which.all()):
            raise ResetNeeded("the first reset must start every episode")
        for index in np.flatnonzero(which).tolist():
            if seeds[index] is not None or not self._started:
                self.simulator.seed(index, seeds[index])
        views = self.simulator.start(which, given.get("index"))
        self._started = True
        return self._observe(views, which)

    def step(self, actions: Any) -> tuple[Observation, Array, Array, Array, dict[str, Any]]:
        self._require_reset()
        progress = self.simulator.batch.progress
        views = self.simulator.step(self.simulator.valid_actions(actions))
        observations, infos = self._observe(views, self._everyone.copy())
        over = progress["over"].copy()
        if np.count_nonzero(over):
            for key, values in self.simulator.summaries().items():
                infos[key], infos["_" + key] = values, over.copy()
        return observations, progress["reward"].copy(), over, np.zeros(self.num_envs, bool), infos

    def action_masks(self) -> Array:
        return self.simulator.masks()

    def schedule(self, index: int) -> Schedule:
        """What one of the environments has dispatched so far."""
        self._require_reset()
        return self.simulator.schedule(index)

    def render(self) -> Any:
        shown = 1 if self.render_mode == "human" else self.num_envs
        return tuple(self._renderer.render(self.schedule(index)) for index in range(shown))

    def close_extras(self, **kwargs: Any) -> None:
        self._renderer.close()

    def _require_reset(self) -> None:
        if not self._started:
            raise ResetNeeded("there are no episodes yet: call reset()")

    def _observe(self, views: View, which: Array) -> tuple[Observation, dict[str, Any]]:
        if self.render_mode == "human":
            self.render()
        return views._asdict(), {
            "action_mask": views.action_mask.copy(),
            "_action_mask": which,
            "invalid_action": self.simulator.batch.progress["invalid"] & which,
            "_invalid_action": which.copy(),
        }
