"""`OpenRows` in bfloat16 on a CPU.

The matrix products then take little time, and the steps between them would take most of it. So
each is one pass of compiled code, forwards and backwards, which saves about 40% of the training.
"""

from functools import cache
from typing import Any

import numpy as np
import torch
from llvmlite.binding import get_host_cpu_features
from torch import Tensor
from torch.nn import functional

from agents.rows import OpenRows
from asc_env.kernel.jit import Array, inlined, kernel, summing_kernel

_ROWS_AT_ONCE = 256  # the library for bfloat16 builds new code for each new number of rows


@cache
def has_bfloat16() -> bool:
    """Whether this processor is known to multiply bfloat16 itself."""
    try:
        return bool(get_host_cpu_features().get("avx512bf16"))
    except RuntimeError:
        return False


class Bfloat16Rows(OpenRows):
    def __init__(self, actions: Tensor, mask: Tensor, dtype: torch.dtype) -> None:
        super().__init__(actions, mask, dtype)
        spare = -len(self.features) % _ROWS_AT_ONCE  # rows with no place among the actions
        self.features = functional.pad(self.features, (0, 0, 0, spare))
        self._groups = functional.pad(self._groups, (0, spare))

    def spread(self, rows: Tensor, by_crane: Tensor) -> Tensor:
        return _Spread.apply(rows, by_crane.flatten(0, 1), self._groups)

    def pool(self, rows: Tensor) -> tuple[Tensor, Tensor]:
        rows, pooled = _Pool.apply(rows, self._sizes)
        return rows, pooled.unflatten(0, (-1, 2))

    def score(self, rows: Tensor, layer: Any) -> Tensor:
        return _Score.apply(rows, layer.weight[0]) + layer.bias


def _bits(tensor: Tensor) -> Array:
    return tensor.detach().contiguous().view(torch.int16).numpy()


class _Spread(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, rows: Tensor, by_group: Tensor, group: Tensor) -> Tensor:
        _spread(_bits(rows), _bits(by_group), group.numpy())
        context.mark_dirty(rows)
        context.save_for_backward(rows, group)
        context.shape = by_group.shape
        return rows

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor, Tensor, None]:
        rows, group = context.saved_tensors
        inner, totals = torch.empty_like(rows), torch.zeros(context.shape)
        _gather(_bits(rows), _bits(gradient), group.numpy(), _bits(inner), totals.numpy())
        return inner, totals.bfloat16(), None


class _Pool(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, rows: Tensor, sizes: Tensor) -> tuple[Tensor, Tensor]:
        pooled = torch.zeros(len(sizes), 2 * rows.shape[1])
        _pool(_bits(rows), sizes.numpy(), pooled.numpy())
        context.mark_dirty(rows)
        context.save_for_backward(rows, sizes)
        context.pooled = pooled.numpy()
        return rows, pooled.bfloat16()

    @staticmethod
    def backward(context: Any, of_rows: Tensor, of_pooled: Tensor) -> tuple[Tensor, None]:
        rows, sizes = context.saved_tensors
        inner, shares = torch.empty_like(rows), of_pooled.float().contiguous().numpy()
        inner[int(sizes.sum()) :] = 0  # rows of no group
        _unpool(_bits(rows), sizes.numpy(), context.pooled, _bits(of_rows), shares, _bits(inner))
        return inner, None


class _Score(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, rows: Tensor, weights: Tensor) -> Tensor:
        scores = torch.empty(len(rows))
        _score(_bits(rows), weights.detach().numpy(), scores.numpy())
        context.save_for_backward(rows, weights)
        return scores

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor, Tensor]:
        rows, weights = context.saved_tensors
        inner, total = torch.empty_like(rows), torch.zeros_like(weights)
        arrays = weights.detach().numpy(), gradient.contiguous().numpy()
        _unscore(_bits(rows), *arrays, _bits(inner), total.numpy())
        return inner, total


@inlined
def _wide(bits: np.int16) -> np.float32:
    return np.int32(np.int32(bits) << 16).view(np.float32)


@inlined
def _narrow(value: np.float32) -> np.int16:
    return np.int16(np.int32(np.float32(value).view(np.int32) + np.int32(0x8000)) >> 16)


@kernel
def _spread(rows: Array, by_group: Array, group: Array) -> None:
    for index in range(len(rows)):
        row, added = rows[index], by_group[group[index]]
        for column in range(len(row)):
            row[column] = max(_narrow(_wide(row[column]) + _wide(added[column])), np.int16(0))


@kernel
def _gather(rows: Array, gradient: Array, group: Array, inner: Array, totals: Array) -> None:
    for index in range(len(rows)):
        row, outer, own, total = rows[index], gradient[index], inner[index], totals[group[index]]
        for column in range(len(row)):
            own[column] = outer[column] * (row[column] > 0)
        for column in range(len(row)):
            total[column] += _wide(own[column])


@kernel
def _pool(rows: Array, sizes: Array, pooled: Array) -> None:
    start, width = 0, rows.shape[1]
    for group, size in enumerate(sizes):
        mean, most, share = pooled[group, :width], pooled[group, width:], np.float32(1 / size)
        for index in range(start, start + size):
            row = rows[index]
            for column in range(width):
                row[column] = max(row[column], np.int16(0))
            for column in range(width):
                value = _wide(row[column])
                mean[column] += value * share
                most[column] = value if value > most[column] else most[column]
        start += size


@kernel
def _unpool(
    rows: Array, sizes: Array, pooled: Array, of_rows: Array, of_pooled: Array, inner: Array
) -> None:
    start, width = 0, rows.shape[1]
    for group, size in enumerate(sizes):
        most, share = pooled[group, width:], np.float32(1 / size)
        of_mean, of_most = of_pooled[group, :width], of_pooled[group, width:]
        for index in range(start, start + size):
            row, outer, own = rows[index], of_rows[index], inner[index]
            for column in range(width):
                # The first row that holds the maximum takes its gradient.
                taken = of_most[column] * np.float32(_wide(row[column]) == most[column])
                of_most[column] -= taken
                total = _wide(outer[column]) + of_mean[column] * share + taken
                own[column] = _narrow(total) * (row[column] > 0)
        start += size


@summing_kernel
def _score(rows: Array, weights: Array, scores: Array) -> None:
    for index in range(len(rows)):
        row, total = rows[index], np.float32(0)
        for column in range(len(row)):
            total += _wide(row[column]) * weights[column]
        scores[index] = total


@kernel
def _unscore(rows: Array, weights: Array, gradient: Array, inner: Array, total: Array) -> None:
    for index in range(len(rows)):
        row, own, outer = rows[index], inner[index], gradient[index]
        for column in range(len(row)):
            own[column] = _narrow(outer * weights[column])
        for column in range(len(row)):
            total[column] += outer * _wide(row[column])
