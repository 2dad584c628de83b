"""Muon (Jordan et al., 2024), with the step size of Liu et al. (2025).

PyTorch's own needs version 2.9, computes in bfloat16 on any processor, and takes only matrices,
whereas stable-baselines3 wants one optimiser for all the weights.
"""

from collections import defaultdict
from typing import Any

import torch
from torch import Tensor

_POLYNOMIAL = 3.4445, -4.775, 2.0315  # five rounds of it bring singular values near 1
_ADAM_STEP = 0.2  # the usual size of one of Adam's steps, as a share of the learning rate
# An unused unit's momentum fades into denormal numbers, which Intel's processors multiply slowly.
_NEGLIGIBLE = 1e-8


class Muon(torch.optim.Adam):
    """Adam, except that a matrix moves along its momentum, equally far in every direction."""

    @torch.no_grad()
    def step(self, closure: None = None) -> None:  # type: ignore[override]
        [group] = self.param_groups
        by_shape: dict[torch.Size, list[Any]] = defaultdict(list)
        for weights in group["params"]:
            if weights.grad is not None and weights.ndim == 2 and min(weights.shape) > 1:
                by_shape[weights.shape].append(weights)
        before = {shape: torch.stack(matrices) for shape, matrices in by_shape.items()}
        super().step()  # which also keeps the momentum, so both have the same checkpoints
        for shape, matrices in by_shape.items():
            ahead = [m.grad.lerp(self.state[m]["exp_avg"], group["betas"][0]) for m in matrices]
            length = group["lr"] * _ADAM_STEP * max(shape) ** 0.5
            after = before[shape].sub_(_orthogonalised(torch.stack(ahead)), alpha=length)
            for matrix, moved in zip(matrices, after, strict=True):
                matrix.copy_(moved)


def _orthogonalised(matrices: Tensor) -> Tensor:
    if matrices.shape[1] > matrices.shape[2]:
        return _orthogonalised(matrices.mT).mT
    linear, cubic, quintic = _POLYNOMIAL
    matrices = matrices / (torch.linalg.matrix_norm(matrices, keepdim=True) + 1e-9)
    matrices = matrices.hardshrink(_NEGLIGIBLE)
    for _ in range(5):
        gram = matrices @ matrices.mT
        factor = torch.baddbmm(gram, gram, gram, beta=cubic, alpha=quintic)
        matrices = torch.baddbmm(matrices, factor, matrices, beta=linear)
    return matrices
