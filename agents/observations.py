"""An observation as an agent's network takes it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from agents.settings import Settings
from asc_env.errors import InputError, quote
from asc_env.simulation.simulator import Observation
from asc_env.variants.raw import NONE

Shapes = Mapping[str, tuple[int, ...]]


def checked(given: Any, settings: Settings, shapes: Shapes) -> Observation:
    """A user's observation or batch, with the keys and the columns of `shapes`."""
    needed = f"an observation of {settings.env_id}"
    for name, value in settings.observation_options.items():
        needed += "" if value is True else f" with {name}={value!r}"
    columns = shapes["actions"][1], shapes["cranes"][1]
    is_flat = isinstance(given, Mapping) and "observation" in given and "action_mask" in given
    if is_flat and settings.observation != "raw":
        given = _unflattened(given, settings.env_id, *columns)
    try:
        seen = {key: np.asarray(given[key]) for key in shapes}
    except (KeyError, IndexError, TypeError, ValueError):
        raise InputError(f"{needed} has {', '.join(shapes)}, unlike {quote(given)}") from None
    actions, cranes, mask = (seen[key].shape for key in ("actions", "cranes", "action_mask"))
    wanted = (*mask, columns[0]), (*mask[:-1], 2, columns[1])
    if len(mask) not in (1, 2) or (actions, cranes) != wanted:
        raise InputError(
            f"the agent needs {needed}, which has {columns[0]} features for an action and "
            f"{columns[1]} for a crane; this one has the shapes {actions} and {cranes}, "
            f"with a mask of {mask}"
        )
    return seen


def _unflattened(given: Any, env_id: str, action_columns: int, crane_columns: int) -> Observation:
    """PettingZoo's vector as tables."""
    vector, mask = (np.atleast_1d(given[key]) for key in ("observation", "action_mask"))
    actions, cranes = np.split(vector, [mask.shape[-1] * action_columns], axis=-1)
    if cranes.shape != (*mask.shape[:-1], 2 * crane_columns):
        raise InputError(
            f"the agent needs an observation of {env_id}, not one of {vector.shape[-1]} "
            f"numbers: give pettingzoo_env env_id={env_id!r}, and the agent's bound_features"
        )
    actions, cranes = actions.reshape(*mask.shape, -1), cranes.reshape(*mask.shape[:-1], 2, -1)
    return {"actions": actions, "cranes": cranes, "action_mask": mask}


def batch_of(observation: Observation) -> Observation:
    return {key: array[None] for key, array in observation.items()}


def padded(batch: Observation, count: int) -> Observation:
    """With closed actions at the end, so that there are `count`."""
    if (absent := count - batch["action_mask"].shape[1]) <= 0:
        return batch
    pad, blank = ((0, 0), (0, absent)), NONE if "jobs" in batch else 0
    actions = np.pad(batch["actions"], (*pad, (0, 0)), constant_values=blank)
    return batch | {"actions": actions, "action_mask": np.pad(batch["action_mask"], pad)}
