"""Fits a convolution to the whole numbers that src/core/salience/layer.cpp works in."""

from __future__ import annotations

from dataclasses import dataclass

import torch
from torch import Tensor, nn
from torch.nn import functional

LARGEST_SUM, LARGEST_PAIR = 32767, 120
# A sum that overflows is nonsense, and pure tones reach further than the music that is sampled here.
HEADROOM = 1.6
# A coarser level leaves more of the next layer's sums for its weights. With these bits, the two lose about as much.
BITS = 6
SAMPLED_EVERY = 13


@dataclass
class Grid:
    """What a level of a layer's outputs is worth, and by how many bits its sums are finer."""

    level: float
    bits: int


class Watcher:
    """Gathers what goes into one layer and what comes out, while the network runs."""

    def __init__(self, layer: nn.Conv2d, residual: bool) -> None:
        self.layer, self.residual = layer, residual
        self.products = torch.zeros(2 * [layer.weight[0].numel() + 1], dtype=torch.float64)
        self.largest_sum = 0.0
        layer.register_forward_hook(self.watch)

    def watch(self, layer: nn.Conv2d, inputs: tuple[Tensor], outputs: Tensor) -> None:
        patches = functional.unfold(inputs[0], layer.kernel_size, layer.dilation, layer.padding)[:, :, ::SAMPLED_EVERY]
        rows = functional.pad(patches.transpose(1, 2).flatten(0, 1), (0, 1), value=1)
        self.products += rows.T @ rows
        sums = outputs + inputs[0] if self.residual else outputs
        self.largest_sum = max(self.largest_sum, float(sums.abs().max()))

    def passed(self) -> Tensor:
        """The weights that add a residual layer's input."""
        weights = torch.zeros_like(self.layer.weight)
        if self.residual:
            weights[:, :, 1, 1] = torch.eye(len(weights))
        return weights

    def finest_sum(self, input_level: float) -> float:
        """The least that one step of a sum can be worth."""
        sizes = (self.layer.weight.detach() + self.passed()).abs()
        return max(HEADROOM * self.largest_sum / LARGEST_SUM, input_level * float((sizes[:, ::2] + sizes[:, 1::2]).max()) / LARGEST_PAIR)

    def round_weights(self, input_level: float, level: float | None) -> Grid:
        """Puts each weight on the finest grid that is safe. Those still to be rounded make up for its error."""
        finest = self.finest_sum(input_level)
        grid = Grid(finest * 2**BITS, BITS) if level is None else Grid(level, int(level / finest).bit_length() - 1)
        unit = grid.level / input_level / 2**grid.bits
        weights, bias, passed = self.layer.weight.detach(), self.layer.bias.detach(), self.passed()
        damped = self.products + 1e-3 * self.products.diag().mean() * torch.eye(len(self.products))
        remedies = torch.linalg.cholesky(torch.linalg.inv(damped), upper=True).float()
        values = torch.cat([(weights + passed).flatten(1), bias[:, None]], 1)
        for column, remedy in enumerate(remedies[:-1]):
            error = values[:, column] - (values[:, column] / unit).round() * unit
            values -= torch.outer(error, remedy / remedy[column])
        weights.copy_(values[:, :-1].view(weights.shape) - passed)
        bias.copy_(values[:, -1])
        return grid
