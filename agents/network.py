"""Our network in NumPy, so that running an agent needs no PyTorch.

One small network scores every open action, so one set of weights serves any number of jobs. An
action sees its own features, both cranes' features, and the mean and the maximum of each crane's
encoded actions. Everything is put as "own crane, other crane", which mirrors the two sides.
`actor.py` has the same network in PyTorch, for training and export.
"""

from collections.abc import Mapping

import numpy as np

from agents.settings import Settings
from asc_env import InputError
from asc_env.kernel.jit import Array, kernel
from asc_env.variants import variant_named
from asc_env.variants.scales import DUE
from asc_env.variants.shift import ACTIONS, WINDOW

_MOST_LATE = 8  # typical subtasks, which jobs in training seldom exceed


def layer_shapes(
    action_features: int, crane_features: int, width: int
) -> dict[str, tuple[int, int]]:
    """Each layer's outputs and inputs. The first feature, the crane, only groups the actions."""
    return {
        "action_in": (width, action_features - 1),
        "cranes_in": (width, 2 * crane_features),
        "encode": (width, width),
        "context": (width, 2 * (2 * width + crane_features)),
        "context_out": (width, width),
        "decode": (width, width),
        "score": (1, width),
    }


class Network:
    """Raises `InputError` if the weights do not fit the settings, or are not finite.

    Attributes:
        shapes: Those of an observation with one action.
        floor: If there is one, the actions' features are raised to it.
    """

    def __init__(self, settings: Settings, tensors: Mapping[str, Array]) -> None:
        actions, cranes = variant_named(settings.variant).feature_names(settings.bound_features)
        self.shapes = {
            "actions": (1, len(actions)),
            "cranes": (2, len(cranes)),
            "action_mask": (1,),
        }
        self.floor, self._layers = _floor(settings, actions), {}
        for layer, shape in layer_shapes(len(actions), len(cranes), settings.width).items():
            weight, bias = f"{layer}.weight", f"{layer}.bias"
            for name, wanted in ((weight, shape), (bias, shape[:1])):
                if name not in tensors or tensors[name].shape != wanted:
                    raise InputError(f"the weights do not fit their settings, at {name}")
                if not np.isfinite(tensors[name]).all():
                    raise InputError(f"the weights are damaged: {name} is not finite")
            self._layers[layer] = np.ascontiguousarray(tensors[weight].T), tensors[bias]

    def logits(self, observation: Mapping[str, Array], counts: Array | None = None) -> Array:
        """A batch of observations' scores, with minus infinity for closed actions.

        With `counts`, each action of a single observation stands for so many that look the same.
        """
        actions, cranes, mask = (observation[key] for key in self.shapes)
        if self.floor is not None:
            actions = np.maximum(actions, self.floor)
        rows = actions.reshape(-1, actions.shape[2])
        places, starts = np.empty(mask.size, np.int64), np.zeros(2 * len(mask) + 1, np.int64)
        _group(rows[:, 0] > 0, mask != 0, places, starts)
        places = places[: starts[-1]]
        counts = np.ones(len(places), np.float32) if counts is None else counts[places]

        hidden = rows.take(places, axis=0)[:, 1:]
        hidden = self._join("action_in", hidden, "cranes_in", _own_and_other(cranes), starts)
        weight, bias = self._layers["encode"]
        hidden, pooled = hidden @ weight, np.zeros((2 * len(mask), 2 * len(bias)), np.float32)
        _rectify_and_pool(hidden, bias, starts, counts, pooled)
        situation = np.concatenate([pooled.reshape(len(mask), 2, -1), cranes], axis=2)
        context = np.maximum(self._apply("context", _own_and_other(situation)), 0)
        hidden = self._join("decode", hidden, "context_out", context, starts)

        logits = np.full(mask.size, -np.inf, np.float32)
        logits[places] = self._apply("score", hidden)[:, 0]
        return logits.reshape(mask.shape)

    def _apply(self, layer: str, inputs: Array) -> Array:
        weight, bias = self._layers[layer]
        return inputs @ weight + bias

    def _join(
        self, row_layer: str, rows: Array, layer: str, by_group: Array, starts: Array
    ) -> Array:
        """The rectified sum of a layer on each row and a layer on its group."""
        weight, bias = self._layers[row_layer]
        rows = rows @ weight
        _shift_and_rectify(rows, bias, starts, self._apply(layer, by_group))
        return rows


def _floor(settings: Settings, features: tuple[str, ...]) -> Array | None:
    """Due times unlike those that an agent has met in training only mislead it."""
    has_own = settings.instances or (settings.problem or {}).get("allowance")
    is_online = variant_named(settings.variant).hides_future
    met_none = set(settings.objectives) <= {"makespan", "flow_time"}
    if has_own or "time_to_due" not in features or not (is_online or met_none):
        return None
    # Online, only the first actions are jobs. Offline, one row serves for all.
    floor = np.full((ACTIONS if is_online else 1, len(features)), -np.inf, np.float32)
    # The limit is what a job with no due time shows.
    least = -_MOST_LATE * DUE.gain if settings.objective == "tardiness" else DUE.limit
    floor[:WINDOW, features.index("time_to_due")] = least
    return floor


def _own_and_other(by_crane: Array) -> Array:
    both = np.concatenate([by_crane, by_crane[:, ::-1]], axis=2)
    return both.reshape(2 * len(by_crane), -1)


@kernel
def _group(is_land: Array, is_open: Array, places: Array, starts: Array) -> None:
    """Sort the open actions into groups, of which an observation has one for each crane."""
    count, capacity = 0, is_open.shape[1]
    for group in range(2 * len(is_open)):
        for action in range(capacity):
            place = group // 2 * capacity + action
            if is_open[group // 2, action] and is_land[place] == group % 2:
                places[count] = place
                count += 1
        starts[group + 1] = count


@kernel
def _shift_and_rectify(rows: Array, bias: Array, starts: Array, shifts: Array) -> None:
    for group, shift in enumerate(shifts):
        for index in range(starts[group], starts[group + 1]):
            row = rows[index]
            for unit in range(len(row)):
                row[unit] = max(row[unit] + bias[unit] + shift[unit], np.float32(0))


@kernel
def _rectify_and_pool(
    rows: Array, bias: Array, starts: Array, counts: Array, pooled: Array
) -> None:
    """Finish a layer, and add each group's weighted mean and its maximum to zeros."""
    width = len(bias)
    for group in range(len(pooled)):
        mean, most, total = pooled[group, :width], pooled[group, width:], np.float32(0)
        for index in range(starts[group], starts[group + 1]):
            row, count = rows[index], counts[index]
            total += count
            for unit in range(width):
                row[unit] = value = max(row[unit] + bias[unit], np.float32(0))
                mean[unit] += count * value
                most[unit] = max(most[unit], value)
        for unit in range(width):
            mean[unit] /= max(total, np.float32(1))
