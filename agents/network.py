"""The policy network in NumPy, so that running an agent needs no PyTorch.

One small network scores every open action, so one set of weights serves any number of jobs. An
action sees its own features, both cranes' features, and the mean and the maximum of each crane's
encoded actions. Everything is put as "own crane, other crane", which mirrors the two sides.
`policy.py` has the same network in PyTorch, for training.
"""

from collections.abc import Mapping

import numpy as np

from asc_env.kernel.jit import Array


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
        episode, action = np.nonzero(action_mask)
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

    def _apply(self, layer: str, inputs: Array) -> Array:
        weight, bias = self._layers[layer]
        outputs = inputs @ weight
        outputs += bias
        return outputs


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
