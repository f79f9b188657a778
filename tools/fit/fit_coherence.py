#!/usr/bin/python3
"""Fit the model of coherence: fit_coherence.py WORK WEIGHTS.

It gives what to add to the judge's log odds, for a match whose phases could be compared. Those log odds are the ones that
fit_judge.py left in WORK, or else the ones that earmark-evidence wrote. Each network is kept from one fold of the songs,
and the figures that are printed come from those.
"""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np
import torch
from torch import nn

from fit_judge import fit_excess, report, report_calibration, unstandardised
from rows import DENSE, FIELD, FOLDS, RESCALED, FROM_VERIFIER, Floats, Row, read_judged_rows

UNITS = (48, 16)
STEPS, BATCH, RATE = 3000, 256, 3e-3
# In standard deviations. The judge's many measures tell a shared layer, which is coherent too. But there are too few
# doubtful matches to weigh them all again, so they are blurred until only what they say together is left.
NOISE, MEASURES_NOISE = 0.2, 1.5
# A shared layer is the one mistake that phases make likelier, so its libraries count as this share of the rows.
LAYERED_SHARE = 0.3


def features_of(row: Row) -> Floats:
    """As src/core/judge/confidence.cpp lays them out."""
    return np.concatenate([row.features, [row.log_odds], row.coherence], dtype="f4")


def fit_member(features: Floats, judged: Floats, right: Floats, weights: Floats, noise: Floats) -> nn.Sequential:
    network = nn.Sequential(nn.Linear(features.shape[1], UNITS[0]), nn.ReLU(), nn.Linear(*UNITS), nn.ReLU(), nn.Linear(UNITS[1], 1))
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.3)
    inputs, before, labels, shares = map(torch.from_numpy, (features, judged, right, weights / weights.mean()))
    for step in range(STEPS):
        optimiser.param_groups[0]["lr"] = RATE * min((step + 1) / 100, 1 - step / STEPS)
        rows = torch.randint(len(inputs), (BATCH,))
        added = network(inputs[rows] + torch.from_numpy(noise) * torch.randn(BATCH, inputs.shape[1]))[:, 0]
        optimiser.zero_grad()
        nn.functional.binary_cross_entropy_with_logits(before[rows] + added, labels[rows], shares[rows]).backward()
        optimiser.step()
    return network


def fit_model(rows: list[Row]) -> tuple[Floats, Floats]:
    """Its weights, and for each of `rows` the log odds by the member that never saw that song."""
    features = np.array([features_of(row) for row in rows])
    judged, right, weights, folds = np.array([(row.log_odds, row.right, row.weight, row.fold) for row in rows], "f4").T
    layered = np.array(["layered" in row.clip[0] for row in rows])
    weights[layered] *= LAYERED_SHARE / (1 - LAYERED_SHARE) * (~layered).sum() / layered.sum()
    least, most = np.quantile(features, [0.001, 0.999], axis=0).astype("f4")
    mean, deviation = features.mean(axis=0), features.std(axis=0) + np.float32(1e-2)
    standard = (np.clip(features, least, most) - mean) / deviation
    noise = np.full(len(mean), NOISE, "f4")
    noise[FIELD:len(rows[0].features) - FROM_VERIFIER] = MEASURES_NOISE
    members, held_out = [], judged.copy()
    for fold in range(FOLDS):
        others = folds != fold
        network = fit_member(standard[others], judged[others], right[others], weights[others], noise)
        held_out[~others] += network(torch.from_numpy(standard[~others])).detach().numpy()[:, 0]
        members.append(unstandardised(network, mean, deviation))
    excess = fit_excess(right, weights, held_out)
    print(f"the log odds are lowered by {excess}")
    for member in members:
        member[-1] -= excess
    parts = [np.array([features.shape[1], FOLDS, *UNITS, 0]), least, most, *members]
    return np.concatenate(parts).astype("<f4"), held_out - np.float32(excess)


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    torch.manual_seed(1)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    rows = [row for row in read_judged_rows(Path(sys.argv[1])) if row.effort in (DENSE, RESCALED) and len(row.coherence)]
    weights, held_out = fit_model(rows)
    for name, log_odds in (("by their peaks alone", np.array([row.log_odds for row in rows], "f4")), ("with coherence", held_out)):
        print(f"{len(rows)} rows held out, {name}")
        report(rows, log_odds)
        report_calibration(rows, log_odds)
    weights.tofile(sys.argv[2])


if __name__ == "__main__":
    main()
