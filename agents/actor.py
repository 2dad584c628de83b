"""The network of `network.py` in PyTorch."""

from collections.abc import Mapping
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

from agents.network import layer_shapes
from agents.rows import AllRows, Rows
from asc_env.kernel.jit import Array


class Actor(nn.ModuleDict):
    """An agent's network in PyTorch. `Agent.to_torch` makes one."""

    def __init__(
        self, action_features: int, crane_features: int, width: int, floor: Array | None = None
    ) -> None:
        shapes = layer_shapes(action_features, crane_features, width)
        super().__init__({name: nn.Linear(n, m) for name, (m, n) in shapes.items()})
        self.floor: Tensor | None
        self.register_buffer("floor", None if floor is None else torch.tensor(floor), False)

    @classmethod
    def with_weights(cls, tensors: Mapping[str, Any], floor: Array | None) -> "Actor":
        width, inputs = tensors["action_in.weight"].shape
        actor = cls(inputs + 1, tensors["cranes_in.weight"].shape[1] // 2, width, floor)
        actor.load_state_dict({name: torch.tensor(tensors[name]) for name in actor.state_dict()})
        return actor

    def forward(
        self,
        observation: Any = None,
        actions: Any = None,
        cranes: Any = None,
        action_mask: Any = None,
    ) -> Tensor:
        """What `Agent.logits` gives, for arrays or tensors of one observation or of a batch.

        Give the observation as a dict, or its three parts as keywords.
        """
        parts = {"actions": actions, "cranes": cranes, "action_mask": action_mask}
        parts.update({} if observation is None else observation)
        weight: Any = self["encode"].weight
        actions, cranes, mask = (
            (x if isinstance(x, Tensor) else torch.tensor(x)).to(weight.device, weight.dtype)
            for x in (parts["actions"], parts["cranes"], parts["action_mask"])
        )
        if self.floor is not None:
            actions = torch.maximum(actions, self.floor)
        if mask.dim() == 1:
            return self.score_actions(AllRows(actions[None], mask[None]), cranes[None])[0][0]
        return self.score_actions(AllRows(actions, mask), cranes)[0]

    def score_actions(self, rows: Rows, cranes: Tensor) -> tuple[Tensor, Tensor]:
        """The logits, and what each crane sees of the whole situation."""
        hidden = self._join(rows, "action_in", rows.features, "cranes_in", own_and_other(cranes))
        hidden, pooled = rows.pool(apply(self["encode"], hidden))
        situation = own_and_other(torch.cat([pooled, cranes], dim=2))
        context = apply(self["context"], situation).relu()
        hidden = self._join(rows, "decode", hidden, "context_out", context)
        return rows.logits(hidden, self["score"]), situation

    def _join(
        self, rows: Rows, row_layer: str, hidden: Tensor, layer: str, by_crane: Tensor
    ) -> Tensor:
        """The rectified sum of two layers. Both biases go to the cranes, as those are fewer."""
        first: Any = self[row_layer]
        second: Any = self[layer]
        dtype = hidden.dtype
        shifts = functional.linear(
            by_crane, second.weight.to(dtype), (second.bias + first.bias).to(dtype)
        )
        return rows.spread(functional.linear(hidden, first.weight.to(dtype)), shifts)


def apply(layer: Any, inputs: Tensor) -> Tensor:
    """In training the weights stay in float32, whatever type they are applied in."""
    return functional.linear(inputs, layer.weight.to(inputs.dtype), layer.bias.to(inputs.dtype))


def own_and_other(by_crane: Tensor) -> Tensor:
    return torch.cat([by_crane, by_crane.flip(1)], dim=2)
