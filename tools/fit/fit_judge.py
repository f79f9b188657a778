#!/usr/bin/python3
"""Fit the models of confidence: fit_judge.py WORK WEIGHTS [START].

It reads what earmark-evidence and fit_verifier.py wrote in WORK. Each model is the mean of a few small networks.
Each network is kept from one fold of the songs, and the figures that are printed come from those.
None of them sees the largest library: it tells how much of their odds to take away past the sizes that they know.
Given the weights START, each network goes on from there. src/core/judge/confidence.cpp describes the file.
"""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np
import torch
from torch import nn

from rows import COUNTS, DENSE, FOLDS, RESCALED, SPARSE, Floats, Row, put_held_out_verifier, read_rows
from weights import restore_layers

# The efforts that each model serves, and the sizes of its layers.
MODELS = [([SPARSE], (48, 24)), ([DENSE, RESCALED], (64, 32)), ([COUNTS], (8, 8))]
STEPS = 8000
# The size of a step afresh, and of one that should keep what was learnt from other clips.
FIRST_RATE, ONWARD_RATE = 3e-3, 1e-4
BATCH = 256
DEFAULT_CONFIDENCE = 0.75
LARGEST = "huge"
BEYOND_CHANCE = 8  # as in src/core/judge/confidence.cpp


def read_members(path: Path) -> list[Floats]:
    """For each model, the weights of one member in each line."""
    rest, models = np.fromfile(path, "<f4"), []
    while len(rest):
        features, members, first, second = map(int, rest[:4])
        begin, size = 5 + 2 * features, (features + 1) * first + (first + 1) * second + second + 1
        models.append(rest[begin:begin + members * size].reshape(members, size))
        rest = rest[begin + members * size:]
    return models


def restore(network: nn.Sequential, weights: Floats, mean: Floats, deviation: Floats) -> None:
    """A stored member reads its features as they are, and the network reads them standardised."""
    restore_layers(list(network[::2]), weights)
    network[0].bias.data += network[0].weight.data @ torch.from_numpy(mean)
    network[0].weight.data *= torch.from_numpy(deviation)


def unstandardised(network: nn.Sequential, mean: Floats, deviation: Floats) -> Floats:
    """The weights of a member to store. The last is the bias of its log odds."""
    first, bias, *rest = (parameter.detach().numpy().T for parameter in network.parameters())
    return np.concatenate([part.ravel() for part in (first / deviation[:, None], bias - (mean / deviation) @ first, *rest)])


def fit_member(network: nn.Sequential, features: Floats, right: Floats, weights: Floats, rate: float) -> None:
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.3)
    inputs, labels, shares = map(torch.from_numpy, (features, right, weights / weights.mean()))
    for step in range(STEPS):
        optimiser.param_groups[0]["lr"] = rate * min((step + 1) / 100, 1 - step / STEPS)
        rows = torch.randint(len(inputs), (BATCH,))
        # A little noise, and leaving some out, keeps a network from leaning on any one measure.
        odds = network(nn.functional.dropout(inputs[rows], 0.15) + 0.2 * torch.randn(BATCH, inputs.shape[1]))[:, 0]
        optimiser.zero_grad()
        nn.functional.binary_cross_entropy_with_logits(odds, labels[rows], shares[rows]).backward()
        optimiser.step()


def fit_excess(right: Floats, weights: Floats, log_odds: Floats) -> float:
    """By how much the networks overrate the matches that they believe, among songs that they never saw."""
    believed = log_odds > 0
    return min((step / 100 for step in range(100)),
               key=lambda excess: float(weights[believed] @ np.logaddexp(0, (1 - 2 * right[believed]) * (log_odds[believed] - excess))))


def fit_growth(rows: list[Row], log_odds: Floats, outgrown: Floats) -> tuple[float, Floats]:
    """The power of a library's size by which doubt grows, and the log odds that it leaves."""
    right, weights = np.array([(row.right, row.weight) for row in rows]).T

    def left(growth: float) -> Floats:
        return (log_odds - growth * outgrown * np.clip(1 - log_odds / BEYOND_CHANCE, 0, 1)).astype("f4")

    best = min((step / 20 for step in range(21)), key=lambda growth: float(weights @ np.logaddexp(0, (1 - 2 * right) * left(growth))))
    return best, left(best)


def fit_model(rows: list[Row], largest: list[Row], units: tuple[int, int], start: Floats | None) -> tuple[Floats, Floats, Floats]:
    """Its weights; for each of `rows` the log odds from the member that never saw that song; and those of `largest`."""
    features = np.array([row.features for row in rows])
    right, weights, folds = np.array([(row.right, row.weight, row.fold) for row in rows], "f4").T
    least, most = np.quantile(features, [0.0005, 0.9995], axis=0).astype("f4")
    mean, deviation = features.mean(axis=0), features.std(axis=0) + np.float32(1e-2)
    standard = (np.clip(features, least, most) - mean) / deviation
    beyond = np.array([row.features for row in largest])
    parts, held_out, beyond_odds = [least, most], np.zeros(len(rows), "f4"), np.zeros(len(largest), "f4")
    last_biases = []
    for fold in range(FOLDS):
        network = nn.Sequential(nn.Linear(len(mean), units[0]), nn.ReLU(), nn.Linear(*units), nn.ReLU(), nn.Linear(units[1], 1))
        if start is not None:
            restore(network, start[fold], mean, deviation)
        others = folds != fold
        fit_member(network, standard[others], right[others], weights[others], FIRST_RATE if start is None else ONWARD_RATE)
        held_out[folds == fold] = network(torch.from_numpy(standard[folds == fold])).detach().numpy()[:, 0]
        beyond_odds += network(torch.from_numpy((np.clip(beyond, least, most) - mean) / deviation)).detach().numpy()[:, 0] / FOLDS
        parts.append(unstandardised(network, mean, deviation))
        last_biases.append(parts[-1][-1:])
    excess = fit_excess(right, weights, held_out)
    print(f"the log odds are lowered by {excess}")
    for log_odds in (*last_biases, held_out, beyond_odds):
        log_odds -= excess
    growth, beyond_odds = fit_growth(largest, beyond_odds, np.maximum(beyond[:, 0] - most[0], 0))
    parts.insert(0, np.array([features.shape[1], FOLDS, *units, growth]))
    return np.concatenate([part.ravel() for part in parts]).astype("<f4"), held_out, beyond_odds


def report(rows: list[Row], log_odds: Floats) -> None:
    best: dict[tuple[str, int, bool], tuple[float, Row]] = {}
    for row, odds in zip(rows, log_odds):
        best[row.clip] = max(best.get(row.clip, (-np.inf, row)), (float(odds), row), key=lambda each: each[0])
    for group in sorted({row.group for row in rows}):
        odds, right = np.array([(odds, row.right) for odds, row in best.values() if row.group == group]).T
        named, sure = odds >= np.log(DEFAULT_CONFIDENCE / (1 - DEFAULT_CONFIDENCE)), odds >= np.log(99)
        print(f"{group:>10}: {len(odds):6} clips, {np.mean(right):6.1%} come first, {np.mean(named * right):6.1%} named right, "
              f"{np.mean(named * (1 - right)):6.2%} wrong, {np.mean(sure * (1 - right)):6.2%} wrong at 99 %")


def report_calibration(rows: list[Row], log_odds: Floats) -> None:
    right, weights = np.array([(row.right, row.weight) for row in rows]).T
    for least in range(-2, 10, 2):
        some = (log_odds >= least) & (log_odds < least + 2)
        odds = ((weights * right)[some].sum() + 0.5) / ((weights * (1 - right))[some].sum() + 0.5)
        print(f"at log odds from {least} to {least + 2}, {some.sum()} rows give {np.log(odds):.1f}")


def main() -> None:
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    torch.manual_seed(1)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    rows = read_rows(Path(sys.argv[1]))
    put_held_out_verifier(rows, Path(sys.argv[1]))
    models = []
    starts = read_members(Path(sys.argv[3])) if sys.argv[3:] else None
    for number, (efforts, units) in enumerate(MODELS):
        some = [row for row in rows if row.effort in efforts and row.clip[0] != LARGEST]
        largest = [row for row in rows if row.effort in efforts and row.clip[0] == LARGEST]
        weights, held_out, beyond = fit_model(some, largest, units, starts[number] if starts else None)
        models.append(weights)
        for where, part, log_odds in (("held out", some, held_out), (f"in the largest library, at {weights[4]:.2f}", largest, beyond)):
            print(f"efforts {efforts}, {len(part)} rows {where}")
            report(part, log_odds)
            report_calibration(part, log_odds)
            for row, odds in zip(part, log_odds):
                row.log_odds = float(odds)
    np.save(Path(sys.argv[1]) / "judge.npy", np.array([row.log_odds for row in rows], "f4"))
    np.concatenate(models).tofile(sys.argv[2])


if __name__ == "__main__":
    main()
