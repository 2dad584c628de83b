"""One episode at a time, as a Gymnasium environment."""

import operator
from typing import Any

import gymnasium
import numpy as np
from gymnasium.error import ResetNeeded

from asc_env.envs.rendering import METADATA, Renderer
from asc_env.errors import InputError, quote
from asc_env.kernel.jit import Array
from asc_env.model.instance import Instance
from asc_env.model.schedule import Schedule
from asc_env.model.values import keys_of
from asc_env.simulation.simulator import Observation, Simulator
from asc_env.variants import ENV_IDS, variant_named
from asc_env.variants.episode import View


class TwinASCEnv(gymnasium.Env[Observation, Any]):
    """Two stacking cranes on one rail. docs/environments.md specifies each id in full.

    Observation: `actions`, a row of features for each action; `cranes`, a row for each crane;
        and `action_mask`.
    Action: in `TwinASC-v0`, the index of a job, whose next subtask is dispatched. A masked action
        is replaced by the first open one, and sets `info["invalid_action"]`.
    Reward: by default, an episode's rewards add up to minus its objective in seconds.
    End: when every subtask has been dispatched. An episode is never truncated.
    """

    metadata = METADATA

    def __init__(
        self, env_id: str = ENV_IDS["fixed"], render_mode: str | None = None, **options: Any
    ) -> None:
        self.simulator = Simulator(env_id, 1, **options)
        self.observation_space = self.simulator.observation_space()
        self.action_space = gymnasium.spaces.Discrete(self.simulator.action_count)
        self.render_mode = render_mode
        self._renderer = Renderer(render_mode)
        self._action = np.zeros(1, np.int64)
        self._seeded_by: np.random.Generator | None = None
        self._running = False

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Start an episode. `options={"index": k}` picks the k-th instance of a suite."""
        super().reset(seed=seed)
        if self._seeded_by is not self.np_random:
            self._seeded_by = self.np_random
            self.simulator.seed(0, self.np_random)
        views = self.simulator.start(choice=keys_of("options", options or {}, []).get("index"))
        self._running = True
        return self._observe(views, invalid=False)

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        if not self._running:
            raise ResetNeeded("no episode is running: call reset()")
        self._action[0] = self._index_of(action)
        views = self.simulator.step(self._action)
        reward, over, invalid = self.simulator.batch.progress.item(0)[:3]
        observation, info = self._observe(views, invalid)
        if over:
            self._running = False
            info |= {key: values.item() for key, values in self.simulator.summaries().items()}
        return observation, reward, over, False, info

    def action_masks(self) -> Array:
        return self.simulator.masks()[0]

    @property
    def action_features(self) -> tuple[str, ...]:
        """The names of the columns of `observation["actions"]`."""
        names = variant_named(self.simulator.env_id).action_features
        return names[: self.simulator.action_shape[1]]

    @property
    def crane_features(self) -> tuple[str, ...]:
        """The names of the columns of `observation["cranes"]`."""
        names = variant_named(self.simulator.env_id).crane_features
        return names[: self.simulator.crane_shape[1]]

    @property
    def instance(self) -> Instance:
        self._require_reset()
        return self.simulator.instance(0)

    @property
    def schedule(self) -> Schedule:
        """What has been dispatched so far."""
        self._require_reset()
        return self.simulator.schedule(0)

    def render(self) -> Any:
        return self._renderer.render(self.schedule)

    def close(self) -> None:
        self._renderer.close()

    def _require_reset(self) -> None:
        if self._seeded_by is None:
            raise ResetNeeded("there is no episode yet: call reset()")

    def _index_of(self, action: Any) -> int:
        try:
            if 0 <= (index := operator.index(action)) < self.simulator.action_count:
                return index
        except TypeError:
            pass
        raise InputError(f"action {quote(action)} is outside {self.action_space}")

    def _observe(self, views: View, invalid: bool) -> tuple[Observation, dict[str, Any]]:
        if self.render_mode == "human":
            self.render()
        mask = views.action_mask[0]
        observation = {"action_mask": mask, "actions": views.actions[0], "cranes": views.cranes[0]}
        return observation, {"action_mask": mask.copy(), "invalid_action": invalid}
