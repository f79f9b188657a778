"""The files of fitted models, which src/core/base/weights.h describes."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

ALIGNMENT = 64


@dataclass
class Model:
    name: str  # and version
    features: dict[str, str]
    arrays: list[tuple[str, Tensor]]

    def header(self) -> bytes:
        lines = [self.name, *(f"{name}: {names}" for name, names in self.features.items()),
                 *(" ".join([name, *map(str, array.shape)]) for name, array in self.arrays)]
        text = ("\n".join(lines) + "\n\n").encode()
        return text + b"\n" * (-len(text) % ALIGNMENT)

    def write(self, path: Path) -> None:
        path.write_bytes(self.header() + b"".join(array.detach().numpy().astype("<f4").tobytes() for _, array in self.arrays))

    def read(self, path: Path) -> list[Tensor]:
        """The arrays of a file that has the same header."""
        data, header = path.read_bytes(), self.header()
        if not data.startswith(header):
            raise ValueError(f"{path} is not the model that this code fits")
        numbers = torch.from_numpy(np.frombuffer(data, "<f4", offset=len(header)).copy())
        return [part.view(array.shape) for part, (_, array) in zip(numbers.split([array.numel() for _, array in self.arrays]), self.arrays)]


def dense(layer: nn.Linear) -> Tensor:
    """A row of weights for each input, and then a row of biases."""
    return torch.cat([layer.weight.T, layer.bias[None]])


def set_dense(layer: nn.Linear, rows: Tensor) -> None:
    layer.weight.data, layer.bias.data = rows[:-1].T.clone(), rows[-1].clone()
