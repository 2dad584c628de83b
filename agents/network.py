"""The policy network in NumPy, so that running an agent needs no PyTorch.

One small network scores every open action, so one set of weights serves any number of jobs. An
action sees its own features, both cranes' features, and the mean and the maximum of each crane's
encoded actions. Everything is put as "own crane, other crane", which mirrors the two sides.
`policy.py` has the same network in PyTorch, for training.
"""

from collections.abc import Mapping

import numpy as np

from asc_env.kernel.jit import Array, kernel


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
    def __init__(self, tensors: Mapping[str, Array]) -> None:
        self._layers = {
            name: (np.ascontiguousarray(tensors[f"{name}.weight"].T), tensors[f"{name}.bias"])
            for name in layer_shapes(0, 0, 0)
        }

    def logits(self, actions: Array, cranes: Array, action_mask: Array) -> Array:
        """A batch of observations' scores, with minus infinity for closed actions."""
        count = len(actions)
        # Many times quicker than `nonzero` on two axes, or on anything but booleans.
        episode, action = np.divmod(np.flatnonzero(action_mask != 0), action_mask.shape[1])
        group = 2 * episode + (actions[episode, action, 0] > 0)
        by_group = np.argsort(group, kind="stable")
        episode, action, group = episode[by_group], action[by_group], group[by_group]

        hidden = self._apply("action_in", actions[episode, action, 1:])
        hidden += self._apply("cranes_in", _own_and_other(cranes))[group]
        hidden = _relu(self._apply("encode", _relu(hidden)))
        pooled = _pool(hidden, group, 2 * count).reshape(count, 2, -1)
        context = self._apply("context", _own_and_other(np.concatenate([pooled, cranes], axis=2)))
        hidden = self._apply("decode", hidden)
        hidden += self._apply("context_out", _relu(context))[group]

        logits = np.full(action_mask.shape, -np.inf, np.float32)
        logits[episode, action] = self._apply("score", _relu(hidden))[:, 0]
        return logits

    def best_action(
        self, actions: Array, cranes: Array, action_mask: Array, weights: Array | None = None
    ) -> int:
        """The best open action of one observation, whose rows may each stand for several."""
        is_land, is_open = actions[:, 0] > 0, action_mask > 0
        sea, land = (is_open > is_land).nonzero()[0], (is_open & is_land).nonzero()[0]
        order = np.concatenate([sea, land])
        counts = np.ones(len(order), np.float32) if weights is None else weights[order]

        hidden = self._product("action_in", actions.take(order, axis=0)[:, 1:])
        shifts = self._apply("cranes_in", _own_and_other(cranes[None])) + self._bias("action_in")
        _shift_and_rectify(hidden, len(sea), shifts)
        hidden = self._product("encode", hidden)
        pooled = np.zeros((2, 2 * hidden.shape[1]), np.float32)
        _rectify_and_pool(hidden, len(sea), self._bias("encode"), counts, pooled)
        context = self._apply("context", _own_and_other(np.hstack([pooled, cranes])[None]))
        shifts = self._apply("context_out", _relu(context)) + self._bias("decode")
        hidden = self._product("decode", hidden)
        _shift_and_rectify(hidden, len(sea), shifts)
        return int(order[self._product("score", hidden).argmax()])

    def _product(self, layer: str, inputs: Array) -> Array:
        return inputs @ self._layers[layer][0]

    def _bias(self, layer: str) -> Array:
        return self._layers[layer][1]

    def _apply(self, layer: str, inputs: Array) -> Array:
        weight, bias = self._layers[layer]
        outputs = inputs @ weight
        outputs += bias
        return outputs


@kernel
def _shift_and_rectify(rows: Array, sea_rows: int, shifts: Array) -> None:
    """Add its crane's shift to each row. The sea crane's rows come first."""
    for index in range(len(rows)):
        row, shift = rows[index], shifts[int(index >= sea_rows)]
        for unit in range(len(row)):
            row[unit] = max(row[unit] + shift[unit], np.float32(0))


@kernel
def _rectify_and_pool(
    rows: Array, sea_rows: int, bias: Array, counts: Array, pooled: Array
) -> None:
    """Finish a layer, and add each crane's weighted mean and its maximum to zeros."""
    width = len(bias)
    for crane in range(2):
        mean, most, total = pooled[crane, :width], pooled[crane, width:], np.float32(0)
        for index in range(crane * sea_rows, len(rows) if crane else sea_rows):
            row, count = rows[index], counts[index]
            total += count
            for unit in range(width):
                row[unit] = value = max(row[unit] + bias[unit], np.float32(0))
                mean[unit] += count * value
                most[unit] = max(most[unit], value)
        for unit in range(width):
            mean[unit] /= max(total, np.float32(1))


def _relu(values: Array) -> Array:
    return np.maximum(values, 0, out=values)


def _own_and_other(by_crane: Array) -> Array:
    both = np.concatenate([by_crane, by_crane[:, ::-1]], axis=2)
    return both.reshape(2 * len(by_crane), -1)


def _pool(rows: Array, group: Array, groups: int) -> Array:
    """The mean and the maximum of each group's rows, or zeros for a group with none."""
    width = rows.shape[1]
    sizes = np.bincount(group, minlength=groups)
    pooled = np.zeros((groups, 2 * width), np.float32)
    start = 0
    # `reduceat` along this axis is several times slower than a loop.
    for index, size in enumerate(sizes.tolist()):
        if size:
            np.add.reduce(rows[start : start + size], out=pooled[index, :width])
            np.maximum.reduce(rows[start : start + size], out=pooled[index, width:])
            start += size
    pooled[:, :width] /= np.maximum(sizes, 1)[:, None]
    return pooled
