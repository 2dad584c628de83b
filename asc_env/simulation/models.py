"""A stable-baselines3 model as a policy. Nothing here imports that library."""

import inspect
from typing import Any

import numpy as np

from asc_env.simulation.simulator import Observation
from asc_env.variants.raw import NONE


class ModelPolicy:
    """Plays one episode with the model's best actions, under the mask if it takes one."""

    def __init__(self, model: Any) -> None:
        self._model, self._memory = model, None
        self._takes_masks = "action_masks" in inspect.signature(model.predict).parameters
        self._actions = model.observation_space["action_mask"].shape[0]

    def __call__(self, seen: Observation) -> Any:
        # A shorter block than the model knows has fewer relay bays, whose actions come last.
        if missing := self._actions - len(seen["action_mask"]):
            blank = NONE if "jobs" in seen else 0
            seen = seen | {
                "actions": np.pad(seen["actions"], ((0, missing), (0, 0)), constant_values=blank),
                "action_mask": np.pad(seen["action_mask"], (0, missing)),
            }
        masks = {"action_masks": seen["action_mask"].astype(bool)} if self._takes_masks else {}
        action, self._memory = self._model.predict(seen, self._memory, deterministic=True, **masks)
        # Those actions are masked, so like any masked one they stand for the first open one.
        return action if action < self._actions - missing else seen["action_mask"].argmin()
