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
LINEAR_RIDGE = 0.3
PRODUCT_RIDGE = 30


def chance(terms: Matrix, weights: Matrix) -> Matrix:
    chances: Matrix = 0.5 + 0.5 * np.tanh(terms @ weights / 2)
    return chances


def ranges_of(features: Matrix) -> Matrix:
    """Rows of least, most, mean and deviation. The first feature is the constant, and stays 1."""
    least, most = np.quantile(features, [0.002, 0.998], axis=0)
    deviation = features.std(axis=0)
    return np.array([least, most, [0, *features.mean(axis=0)[1:]], np.where(deviation > 1e-3, deviation, 1)])


def terms_of(features: Matrix, ranges: Matrix) -> Matrix:
    """The product of every two standardised features; those with the constant come first."""
    standard = (np.clip(features, ranges[0], ranges[1]) - ranges[2]) / ranges[3]
    one, other = np.triu_indices(features.shape[1])
    terms: Matrix = standard[:, one] * standard[:, other]
    return terms


def fit(terms: Matrix, right: Matrix, linear: int) -> Matrix:
    """Logistic regression by Newton's method."""
    ridge = np.diag([1e-6] + [LINEAR_RIDGE] * (linear - 1) + [PRODUCT_RIDGE] * (terms.shape[1] - linear))
    weights = np.zeros(terms.shape[1])
    for _ in range(16):
        p = chance(terms, weights)
        curvature = terms.T * (p * (1 - p)) @ terms + ridge
        weights -= np.linalg.solve(curvature, terms.T @ (p - right) + ridge @ weights)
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
        ranges = ranges_of(features)
        terms = terms_of(features, ranges)
        weights = fit(terms, right, features.shape[1])
        parts.append(array(name, [*ranges.ravel(), *weights]))
        for least in (0.5, 0.9, 0.99, 0.9997):
            named = chance(terms, weights) >= least
            print(f"{name} at {least}: {100 * (named * right)[known].mean():.1f} % right, "
                  f"{100 * (named * (1 - right))[known].mean():.2f} % wrong, "
                  f"{100 * named[~known].mean():.2f} % of strangers named")
    write_header(Path(sys.argv[1]), "fit_confidence.py", [
        "// Each model has the least, most, mean and deviation of Evidence::features, and then the weights.", *parts])


if __name__ == "__main__":
    main()
