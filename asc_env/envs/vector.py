"""Many episodes in one kernel call, as a Gymnasium vector environment."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium.error import ResetNeeded
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from asc_env.envs.env_view import BatchedEnvView, reset_target, set_attribute
from asc_env.envs.rendering import METADATA, Renderer
from asc_env.errors import InputError
from asc_env.kernel.jit import Array
from asc_env.model.schedule import Schedule
from asc_env.model.values import keys_of, valid_seed, whole_number
from asc_env.simulation.simulator import Observation, ResetTarget, Simulator
from asc_env.variants import ENV_IDS
from asc_env.variants.episode import View


class TwinASCVectorEnv(VectorEnv):
    """Gives what `SyncVectorEnv` over `TwinASCEnv` gives, step for step.

    The step after an episode's end ignores its action, and starts the next episode. Beside the
    options of one environment it takes `threads`, the number of threads that share each step.

    Its `np_random` is one generator, as in Gymnasium's `VectorEnv`, where `SyncVectorEnv` has a
    tuple. No episode draws from it: each environment has its own stream, which `reset` seeds.
    """

    metadata = METADATA | {"autoreset_mode": AutoresetMode.NEXT_STEP}

    def __init__(
        self,
        num_envs: int,
        env_id: str = ENV_IDS["fixed"],
        render_mode: str | None = None,
        max_episode_steps: int | None = None,
        **options: Any,
    ) -> None:
        self.simulator = Simulator(env_id, num_envs, **options)
        self.num_envs = self.simulator.count
        self._renderer = Renderer(render_mode)
        self._envs = [
            BatchedEnvView(self.simulator, i, self._renderer) for i in range(self.num_envs)
        ]
        self.single_observation_space = self._envs[0].observation_space
        self.single_action_space = self._envs[0].action_space
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self.render_mode = render_mode
        self._started = False
        self._everyone = np.ones(self.num_envs, bool)
        self._step_limit = None
        if max_episode_steps not in (None, -1):  # Gymnasium's two ways to say that there is none
            self._step_limit = whole_number("max_episode_steps", max_episode_steps, 1)
        self._steps = np.zeros(self.num_envs, np.int64)

    @property
    def np_random_seed(self) -> tuple[int, ...]:  # type: ignore[override]
        """Each environment's last seed. One that was never given any has drawn its own."""
        return self.get_attr("np_random_seed")

    def reset(
        self,
        *,
        seed: int | Sequence[int | None] | None = None,
        options: dict[str, Any] | None = None,
    ) -> tuple[Observation, dict[str, Any]]:
        """Start episodes: all, or those in `options["reset_mask"]`. Env i gets `seed + i`.

        `options["instance"]` is one instance for all, or a list with one for each.
        """
        given = dict(keys_of("options", options or {}, []))
        which = np.array(given.pop("reset_mask", self._everyone), bool)
        seeds, targets = self._seeds(seed), self._targets(given)
        if {len(seeds), len(targets)} != {self.num_envs} or which.shape != (self.num_envs,):
            raise InputError(f"seeds, instances and reset_mask must have {self.num_envs} entries")
        if not (self._started or which.all()):
            raise ResetNeeded("the first reset must start every episode")
        chosen = np.flatnonzero(which).tolist()
        for index in chosen:
            self._envs[index].seed(seeds[index])
        views = self.simulator.start({index: targets[index] for index in chosen})
        self._started, self._steps[which] = True, 0
        infos = _infos(views.action_mask.copy(), self.simulator.invalid & which, which)
        if self.simulator.constant_info:
            _add_figures(infos, self.simulator.summaries(), which)
        return self._shown(views), infos

    def step(self, actions: Any) -> tuple[Observation, Array, Array, Array, dict[str, Any]]:
        """Carry out one of the `actions` in each environment.

        Returns:
            The observations, rewards, terminations, truncations and infos, each as a batch.
        """
        self._require_reset()
        simulator, actions = self.simulator, self.simulator.valid_actions(actions)
        if self._step_limit is None:
            views, report = simulator.step_and_report(actions)
            truncated = np.zeros(self.num_envs, bool)
        else:
            ended = simulator.over | (self._steps >= self._step_limit)
            views, report = simulator.step_and_report(actions, ended)
            self._steps = np.where(ended, 0, self._steps + 1)
            truncated = self._steps >= self._step_limit
        infos = _infos(views.action_mask.copy(), report.invalid, self._everyone.copy())
        summarised = self._everyone if simulator.constant_info else report.over
        if np.count_nonzero(summarised):
            _add_figures(infos, simulator.summaries(report), summarised)
        return self._shown(views), report.rewards, report.over, truncated, infos

    def action_masks(self) -> Array:
        """A row for each environment, which says for each action whether it is open."""
        return self.simulator.masks()

    def schedule(self, index: int) -> Schedule:
        """What one of the environments has dispatched so far."""
        self._require_reset()
        return self.simulator.schedule(index)

    def call(self, name: str, *args: Any, **kwargs: Any) -> tuple[Any, ...]:
        """Each environment's attribute or, for a method, what it returns."""
        found = (getattr(env, name) for env in self._envs)
        return tuple(each(*args, **kwargs) if callable(each) else each for each in found)

    def get_attr(self, name: str) -> tuple[Any, ...]:
        """Each environment's attribute of that `name`."""
        return self.call(name)

    def set_attr(self, name: str, values: Any) -> None:
        """Set an option for the episodes to come. A list or a tuple has a value for each env."""
        if not isinstance(values, list | tuple):
            values = [values] * self.num_envs
        if len(values) != self.num_envs:
            raise InputError(f"a list must have {self.num_envs} values, one for each environment")
        set_attribute(self.simulator, name, dict(enumerate(values)))

    def render(self) -> Any:
        """A frame for each environment. The mode "human" shows only the first."""
        shown = 1 if self.render_mode == "human" else self.num_envs
        return tuple(env.render() for env in self._envs[:shown])

    def close_extras(self, **kwargs: Any) -> None:
        self._renderer.close()

    def _seeds(self, seed: Any) -> list[int | None]:
        if isinstance(seed, Sequence | np.ndarray):
            return [None if each is None else valid_seed(each) for each in seed]
        if seed is None:
            return [None] * self.num_envs
        super().reset(seed=(first := valid_seed(seed)))
        return [first + index for index in range(self.num_envs)]

    def _targets(self, options: dict[str, Any]) -> list[ResetTarget]:
        instances = options.get("instance")
        if isinstance(instances, list | tuple):
            return [
                reset_target(self.simulator, options | {"instance": each}) for each in instances
            ]
        return [reset_target(self.simulator, options)] * self.num_envs

    def _require_reset(self) -> None:
        if not self._started:
            raise ResetNeeded("there are no episodes yet: call reset()")

    def _shown(self, views: View) -> Observation:
        if self.render_mode == "human":
            self.render()
        return views._asdict()


def _infos(mask: Array, invalid: Array, which: Array) -> dict[str, Any]:
    return {
        "action_mask": mask,
        "_action_mask": which,
        "invalid_action": invalid,
        "_invalid_action": which.copy(),
    }


def _add_figures(infos: dict[str, Any], figures: dict[str, Array], which: Array) -> None:
    for key, values in figures.items():
        infos[key], infos["_" + key] = values, which.copy()
