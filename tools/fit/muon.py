"""An optimiser that fits small layers in few passes."""

from __future__ import annotations

import torch
from torch import Tensor


def orthogonalised(slope: Tensor) -> Tensor:
    """A near matrix whose singular values are all about 1. Newton-Schulz steps find it. An SVD fails on a dead layer's slope."""
    matrix = slope.reshape(len(slope), -1)
    matrix = matrix / (matrix.norm() + 1e-7)
    for _ in range(6):
        square = matrix @ matrix.T
        matrix = 3.4445 * matrix + (2.0315 * square @ square - 4.775 * square) @ matrix
    return matrix.view(slope.shape)


class Muon:
    """Steps along the orthogonalised momentum of each weight matrix."""

    def __init__(self, weights: list[Tensor], size: float, decay: float) -> None:
        self.weights, self.size, self.decay = weights, size, decay
        self.momenta = [torch.zeros_like(weight) for weight in weights]

    def step(self, rate: float) -> None:
        with torch.no_grad():
            for weight, momentum in zip(self.weights, self.momenta):
                assert weight.grad is not None
                momentum.mul_(0.95).add_(weight.grad)
                weight.mul_(1 - self.decay * rate).sub_(orthogonalised(weight.grad + 0.95 * momentum), alpha=self.size * rate)
