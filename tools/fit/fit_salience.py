#!/usr/bin/python3
"""Fit the salience network: fit_salience.py SAMPLES HEADER.

SAMPLES comes from `earmark-fit samples`: rows of float32, the inputs and then 1 for a song's peak or 0.
"""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from header import array, write_header

INPUTS = 80
UNITS = [INPUTS, 40, 16, 1]
EPOCHS = 14
BATCH = 1024
RATE = 4e-3
Matrix = NDArray[np.float32]


def forward(layers: list[Matrix], inputs: Matrix) -> list[Matrix]:
    """Every layer's values. The last row of a layer's matrix is its bias."""
    values = [inputs]
    for layer in layers:
        sums = values[-1] @ layer[:-1] + layer[-1]
        values.append(sums if layer is layers[-1] else np.maximum(sums, 0))
    return values


def gradients(layers: list[Matrix], inputs: Matrix, labels: Matrix) -> list[Matrix]:
    *values, logits = forward(layers, inputs)
    error = (0.5 + 0.5 * np.tanh(logits / 2) - labels) / len(labels)
    result: list[Matrix] = []
    for layer, value in zip(layers[::-1], values[::-1]):
        result.insert(0, np.vstack([value.T @ error, error.sum(axis=0)]))
        if value is not inputs:
            error = (error @ layer[:-1].T) * (value > 0)
    return result


def train(inputs: Matrix, labels: Matrix, rng: np.random.Generator) -> list[Matrix]:
    """Adam on the logistic loss, with a step that falls to zero. The first twentieth is only watched."""
    layers = [(rng.standard_normal((a + 1, b)) / np.sqrt(a)).astype("f4") for a, b in zip(UNITS, UNITS[1:])]
    means, squares = ([np.zeros_like(layer) for layer in layers] for _ in range(2))
    watched = len(inputs) // 20
    batches, step = (len(inputs) - watched) // BATCH, 0
    for epoch in range(EPOCHS):
        for rows in (watched + rng.permutation(len(inputs) - watched))[: batches * BATCH].reshape(batches, BATCH):
            step += 1
            rate = RATE * min(step / 500, 1 - step / (EPOCHS * batches))
            slopes = gradients(layers, inputs.take(rows, axis=0), labels[rows])
            for layer, mean, square, slope in zip(layers, means, squares, slopes):
                mean += 0.1 * (slope - mean)
                square += 0.01 * (slope * slope + 1e-20 - square)
                layer -= rate * mean / (np.sqrt(square) + 1e-7)
        signed = forward(layers, inputs[:watched])[-1] * (1 - 2 * labels[:watched])
        print(f"epoch {epoch + 1}: loss {np.logaddexp(0, signed).mean():.4f}", flush=True)
    return layers


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    rows = np.fromfile(sys.argv[1], "f4").reshape(-1, INPUTS + 1)
    inputs, labels = rows[:, :-1], rows[:, -1:].copy()
    # Neighbouring inputs are much alike, and training is quicker once they are decorrelated.
    centre = inputs[::50].mean(axis=0, dtype="f8").astype("f4")
    variances, axes = np.linalg.eigh(np.cov(inputs[::50].T))
    whitening = (axes / np.sqrt(variances + 0.05) @ axes.T).astype("f4")
    inputs -= centre
    layers = train(inputs @ whitening, labels, np.random.default_rng(1))
    layers[0][:-1] = whitening @ layers[0][:-1]
    layers[0][-1] -= centre @ layers[0][:-1]
    write_header(Path(sys.argv[2]), "fit_salience.py", [
        f"constexpr size_t kFirstUnits = {UNITS[1]};\nconstexpr size_t kSecondUnits = {UNITS[2]};",
        "// In each layer, a row of weights for each input, and then a row of biases.",
        *(array(name, layer) for name, layer in zip(["kFirstLayer", "kSecondLayer", "kLastLayer"], layers))])


if __name__ == "__main__":
    main()
