"""One episode at a time, as a Gymnasium environment."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium.error import ResetNeeded

from asc_env.envs.env_view import EnvView, reset_target
from asc_env.envs.rendering import Renderer
from asc_env.simulation.rollout import first_observation, valid_action
from asc_env.simulation.simulator import Observation, Simulator
from asc_env.simulation.snapshots import Snapshot
from asc_env.variants import ENV_IDS
from asc_env.variants.episode import View


class TwinASCEnv(EnvView, gymnasium.Env[Observation, Any]):  # type: ignore[override]
    """Two stacking cranes on one rail. docs/environments.md specifies each id in full.

    Observation: `actions`, a row of features for each action; `cranes`, a row for each crane;
        and `action_mask`. With `observation="raw"` there are no features, but `jobs` and `block`.
    Action: in `TwinASC-v0`, the index of a job, whose next subtask is dispatched. A masked action
        is replaced by the first open one, and sets `info["invalid_action"]`.
    Reward: by default, an episode's rewards add up to minus its objective in seconds.
    End: when every subtask has been dispatched. Only `max_episode_steps` truncates an episode.
    """

    def __init__(
        self, env_id: str = ENV_IDS["fixed"], render_mode: str | None = None, **options: Any
    ) -> None:
        super().__init__(Simulator(env_id, 1, **options), 0, Renderer(render_mode))
        self._action = np.zeros(1, np.int64)
        self._seeded_by: np.random.Generator | None = None
        self._running = False

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Start an episode: on `options["instance"]`, a suite's `options["index"]`, or any."""
        target = reset_target(self.simulator, options)
        super().reset(seed=seed)
        if self._seeded_by is not self.np_random:
            self._seeded_by = self.np_random
            self.simulator.seed(0, self.np_random)
        views = self.simulator.start({0: target})
        self._running = True
        return self._observe(views, invalid=False, over=False)

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Carry out an `action`. `asc_env/variants/step.py` tells how."""
        if not self._running:
            raise ResetNeeded("no episode is running: call reset()")
        simulator = self.simulator
        self._action[0] = valid_action(action, simulator.action_count)
        views = simulator.step(self._action)
        reward, over, invalid = simulator.last_step(0)
        self._running = not over
        observation, info = self._observe(views, invalid, over)
        return observation, reward, over, False, info

    def snapshot(self) -> Snapshot:
        """This moment of the episode, with its instance and the random stream, for `restore`."""
        self._require_episode()
        return self.simulator.snapshot(0)

    def restore(self, snapshot: Snapshot) -> Observation:
        """Go to the moment of a `snapshot`, and return its observation.

        Raises:
            InputError: If it is of an environment with another id or other spaces.
        """
        views = self.simulator.restore(0, snapshot)
        self._seeded_by = self.np_random  # or the next reset would replace the restored stream
        self._running = not self.simulator.last_step(0)[1]
        return first_observation(views)

    def _observe(
        self, views: View, invalid: bool, over: bool
    ) -> tuple[Observation, dict[str, Any]]:
        self._show_if_human()
        observation = first_observation(views)
        info = {"action_mask": observation["action_mask"].copy(), "invalid_action": invalid}
        if over or self.simulator.constant_info:
            info |= {key: values.item() for key, values in self.simulator.summaries().items()}
        return observation, info
