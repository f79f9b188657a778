#!/usr/bin/python3
"""Fit the models of confidence: fit_confidence.py HEADER EVIDENCE.tsv...

The evidence comes from `earmark-fit evidence`, on libraries of several sizes.
"""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from header import array, write_header

Matrix = NDArray[np.float64]
# Each model, and the values of earmark::Effort that it serves.
MODELS = {"kContrastModel": [0], "kSalienceModel": [1, 2], "kCountsModel": [3]}
RIDGE = 0.3


def chance(features: Matrix, weights: Matrix) -> Matrix:
    return 0.5 + 0.5 * np.tanh(features @ weights / 2)


def fit(features: Matrix, right: Matrix) -> Matrix:
    """Logistic regression by Newton's method. The first feature is the constant, which is not held back."""
    ridge = np.diag([1e-6] + [RIDGE] * (features.shape[1] - 1))
    weights = np.zeros(features.shape[1])
    for _ in range(40):
        p = chance(features, weights)
        curvature = features.T * (p * (1 - p)) @ features + ridge
        weights -= np.linalg.solve(curvature, features.T @ (p - right) + ridge @ weights)
    return weights


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    lines = [line for path in sys.argv[2:] for line in Path(path).read_text().splitlines()]
    table = np.array([line.split("\t")[:-1] for line in lines], float)
    parts = []
    for name, efforts in MODELS.items():
        rows = table[np.isin(table[:, 0], efforts)]
        right, known, features = rows[:, 1], rows[:, 2] == 1, rows[:, 3:]
        weights = fit(features, right)
        parts.append(array(name, weights))
        for least in (0.5, 0.9, 0.99, 0.9997):
            named = chance(features, weights) >= least
            print(f"{name} at {least}: {100 * (named * right)[known].mean():.1f} % right, "
                  f"{100 * (named * (1 - right))[known].mean():.2f} % wrong, "
                  f"{100 * named[~known].mean():.2f} % of strangers named")
    write_header(Path(sys.argv[1]), "fit_confidence.py", ["// A weight for each of Evidence::features.", *parts])


if __name__ == "__main__":
    main()
