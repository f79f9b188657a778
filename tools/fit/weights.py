"""Reads networks back from the .f32 files of src/core/judge."""

from __future__ import annotations

import torch
from torch import nn

from rows import Floats


def restore_layers(layers: list[nn.Linear], weights: Floats) -> None:
    """Each layer is stored as its weights by input and output, and then its biases."""
    for part in (part for layer in layers for part in (layer.weight, layer.bias)):
        part.data = torch.from_numpy(weights[:part.numel()].reshape(part.shape[::-1]).T.copy())
        weights = weights[part.numel():]
