"""How the network holds its row for each action, and passes between the rows and the two cranes."""

from typing import Any, Protocol

import torch
from torch import Tensor
from torch.nn import functional

CLOSED = -1e9  # a closed action's logit in training: finite, so that the entropy's 0 × log 0 is 0


class Rows(Protocol):
    """What is by crane has the shape (observations, 2, numbers)."""

    features: Tensor  # without the first, which says whose action it is

    def spread(self, rows: Tensor, by_crane: Tensor) -> Tensor:
        """Add its crane's vector to each row, and rectify them. It may overwrite `rows`."""

    def pool(self, rows: Tensor) -> tuple[Tensor, Tensor]:
        """The rectified rows, and each crane's mean and maximum of its open ones, or else 0."""

    def logits(self, rows: Tensor, layer: Any) -> Tensor:
        """The layer's one output, for each observation and action."""


class AllRows:
    """A row for each action, open or not. No shape depends on the data, so it can be exported."""

    def __init__(self, actions: Tensor, mask: Tensor) -> None:
        self.features, self._is_land, self._is_open = (
            actions[..., 1:],
            actions[..., :1] > 0,
            mask != 0,
        )

    def spread(self, rows: Tensor, by_crane: Tensor) -> Tensor:
        return (rows + torch.where(self._is_land, by_crane[:, 1:], by_crane[:, :1])).relu()

    def pool(self, rows: Tensor) -> tuple[Tensor, Tensor]:
        rows = rows.relu()
        is_own = torch.stack([~self._is_land, self._is_land], 1) & self._is_open[:, None, :, None]
        counted = is_own.to(rows.dtype)
        own = rows[:, None] * counted
        mean = (own / counted.sum(2, keepdim=True).clamp(min=1)).sum(2)
        return rows, torch.cat([mean, own.amax(2)], dim=2)

    def logits(self, rows: Tensor, layer: Any) -> Tensor:
        return layer(rows)[..., 0].masked_fill(~self._is_open, -torch.inf)


class OpenRows:
    """Only the open actions' rows, which makes training about four times quicker.

    They are sorted into groups. A group is a crane in one observation.
    """

    def __init__(self, actions: Tensor, mask: Tensor, dtype: torch.dtype) -> None:
        [places] = mask.flatten().nonzero(as_tuple=True)
        rows = actions.flatten(0, 1).index_select(0, places).to(dtype)
        groups, order = (places // mask.shape[1] * 2 + (rows[:, 0] > 0)).sort(stable=True)
        self.features, self._places = rows.index_select(0, order)[:, 1:], places[order]
        self._groups, self._sizes = groups, torch.bincount(groups, minlength=2 * len(mask))
        self._shape = mask.shape

    def spread(self, rows: Tensor, by_crane: Tensor) -> Tensor:
        rows += by_crane.flatten(0, 1).index_select(0, self._groups)
        return rows.relu_()

    def pool(self, rows: Tensor) -> tuple[Tensor, Tensor]:
        rows, sizes = rows.relu_(), self._sizes
        total = rows.new_zeros(len(sizes), rows.shape[1]).index_add_(0, self._groups, rows)
        # Several times faster on a CPU than `scatter_reduce`.
        indices = torch.arange(len(rows), device=rows.device)
        maximum = functional.embedding_bag(indices, rows, sizes.cumsum(0) - sizes, mode="max")
        pooled = torch.cat([total / sizes.clamp(min=1)[:, None], maximum], dim=1)
        return rows, pooled.unflatten(0, (-1, 2))

    def score(self, rows: Tensor, layer: Any) -> Tensor:
        """A layer's one output, in the weights' type: bfloat16 would make close scores equal."""
        return layer(rows.to(layer.weight.dtype))[:, 0]

    def logits(self, rows: Tensor, layer: Any) -> Tensor:
        scores = self.score(rows, layer)[: len(self._places)]
        closed = scores.new_full((self._shape.numel(),), CLOSED)
        return closed.index_copy(0, self._places, scores).view(self._shape)
