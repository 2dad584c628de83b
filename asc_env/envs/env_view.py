"""One environment of a simulator, as its attributes and methods show it.

The single environment is one, and a batch's `call` and `get_attr` reach one each.
"""

import secrets
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from gymnasium import spaces
from gymnasium.error import ResetNeeded

from asc_env.envs.rendering import METADATA, Renderer, valid_mode
from asc_env.errors import InputError, quote, suggest, warn
from asc_env.kernel.jit import Array
from asc_env.model.instance import Instance
from asc_env.model.schedule import Schedule
from asc_env.model.values import keys_of, whole_number
from asc_env.simulation.options import DEFAULTS, read_problem
from asc_env.simulation.simulator import ResetTarget, Simulator
from asc_env.variants import raw
from asc_env.variants.scales import LIMIT


class EnvView:
    """Each option is also an attribute. Setting one takes effect from the next episode on."""

    metadata = METADATA

    def __init__(self, simulator: Simulator, index: int, renderer: Renderer) -> None:
        self.simulator, self._index, self._renderer = simulator, index, renderer

    @cached_property
    def observation_space(self) -> Any:
        mask = spaces.MultiBinary(self.simulator.action_count)
        if shapes := self.simulator.raw_shapes:
            tables = {key: spaces.Box(raw.NONE, raw.HIGHEST, shapes[key]) for key in shapes}
            return spaces.Dict({**tables, "action_mask": mask})
        return spaces.Dict(
            actions=spaces.Box(-LIMIT, LIMIT, self.simulator.action_shape, np.float32),
            cranes=spaces.Box(-LIMIT, LIMIT, self.simulator.crane_shape, np.float32),
            action_mask=mask,
        )

    @cached_property
    def action_space(self) -> Any:
        return spaces.Discrete(self.simulator.action_count)

    @property
    def render_mode(self) -> str | None:
        return self._renderer.mode

    @render_mode.setter
    def render_mode(self, mode: str | None) -> None:
        self._renderer.mode = valid_mode(mode)

    def action_masks(self) -> Array:
        """For each action, whether it is open."""
        return self.simulator.masks()[self._index]

    @property
    def action_features(self) -> tuple[str, ...]:
        """The names of the columns of `observation["actions"]`."""
        return (
            self._raw_columns("actions")
            if self.simulator.raw_shapes
            else self.simulator.action_features
        )

    @property
    def crane_features(self) -> tuple[str, ...]:
        """The names of the columns of `observation["cranes"]`."""
        return (
            self._raw_columns("cranes")
            if self.simulator.raw_shapes
            else self.simulator.crane_features
        )

    @property
    def job_features(self) -> tuple[str, ...]:
        """The names of the columns of a raw observation's `jobs`."""
        return self._raw_columns("jobs")

    @property
    def block_features(self) -> tuple[str, ...]:
        """The names of the entries of a raw observation's `block`."""
        return self._raw_columns("block")

    @property
    def instance(self) -> Instance:
        """The instance of this episode. Setting it makes every later episode play that one."""
        self._require_episode()
        return self.simulator.instance(self._index)

    @instance.setter
    def instance(self, instance: Instance) -> None:
        self.simulator.set_option("instance", {self._index: instance})

    @property
    def schedule(self) -> Schedule:
        """What has been dispatched so far."""
        self._require_episode()
        return self.simulator.schedule(self._index)

    def render(self) -> Any:
        return self._renderer.render(self.schedule)

    def close(self) -> None:
        self._renderer.close()

    def has_wrapper_attr(self, name: str) -> bool:
        return name in DEFAULTS or hasattr(self, name)

    def get_wrapper_attr(self, name: str) -> Any:
        return getattr(self, name)

    def set_wrapper_attr(self, name: str, value: Any, *, force: bool = True) -> bool:
        """Gymnasium's own would put `instance` on a wrapper while there is no episode."""
        if settable := force or self.has_wrapper_attr(name):
            setattr(self, name, value)
        return settable

    def _raw_columns(self, table: str) -> tuple[str, ...]:
        observation = self.simulator.option("observation", self._index)
        return raw.COLUMNS.get(observation, raw.COLUMNS["raw"])[table]

    def _show_if_human(self) -> None:
        if self._renderer.mode == "human":
            self.render()

    def _require_episode(self) -> None:
        if not self.simulator.has_started(self._index):
            raise ResetNeeded("there is no episode yet: call reset()")


class BatchedEnvView(EnvView):
    """One environment of a batch. It knows its seed, as a Gymnasium environment does."""

    def __init__(self, simulator: Simulator, index: int, renderer: Renderer) -> None:
        super().__init__(simulator, index, renderer)
        self.seed(secrets.randbits(63))

    def seed(self, seed: int | None) -> None:
        """Begin the series of episodes that `seed` gives. With `None`, the series goes on."""
        if seed is not None:
            self.simulator.seed(self._index, seed)
            self.np_random_seed = seed


class _UnknownAttributeError(InputError, AttributeError):
    pass


def _option(name: str) -> property:
    return property(
        lambda view: view.simulator.option(name, view._index),
        lambda view, value: view.simulator.set_option(name, {view._index: value}),
    )


for _name in DEFAULTS.keys() - {"instance"}:
    setattr(EnvView, _name, _option(_name))


def reset_target(simulator: Simulator, options: Mapping[str, Any] | None) -> ResetTarget:
    """What the options of one environment's reset ask it to play."""
    given, known = keys_of("options", options or {}, []), ("instance", "index")
    for key in given:
        if key not in known:
            warn(f"reset ignores the unknown option {quote(key)}: {suggest(key, known)}")
    instance, index = given.get("instance"), given.get("index")
    if instance is None:
        return None if index is None else whole_number("index", index, 0)
    if index is not None:
        raise InputError("give reset the option 'instance' or 'index', not both")
    return read_problem(simulator.variant, "instance", instance)


def set_attribute(simulator: Simulator, name: str, values: Mapping[int, Any]) -> None:
    """A batch's `set_attr`. Only an option could take effect, so any other name is refused."""
    if name == "threads":
        raise InputError("threads cannot change once the environment is made")
    if name not in DEFAULTS:
        raise _UnknownAttributeError(f"cannot set {quote(name)}: {suggest(name, DEFAULTS)}")
    simulator.set_option(name, values)
