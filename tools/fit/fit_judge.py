"""Fit the judge on what earmark-evidence wrote: fit_judge.py WORK NATIVE WEIGHTS [DAMAGE]...

The figures that it prints come from pieces that are kept from the fit. So is any clip with one of the kinds of DAMAGE,
which shows how the judge bears what it never saw.
"""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from audio import Rng
from figures import odds_of, report
from judge import Batch, Judge, against_both, columns_of, width_of
from muon import Muon
from native import Native
from rows import SAME, Row, read_rows

STEPS, BATCH = 24_000, 48
DECAY = 3e-4
# A network soon learns the hard matches by heart, unless it sees only some of their tokens and features.
LEAST_KEPT, FEATURE_DROPPED = 0.7, 0.03
# Songs that were indexed without phases, and phones that ruin them.
PHASES_DROPPED = 0.12
# Matches that are judged well already are drawn less often, down to this share, and count for more when they are.
LEAST_KEENNESS = 0.03


def blurred(rows: list[Row], features: dict[str, str], rng: Rng) -> Batch:
    tokens = [row.tokens.compress(rng.random(len(row.tokens)) < rng.uniform(LEAST_KEPT, 1.2), 0) for row in rows]
    phaseless = rng.random(len(rows)) < PHASES_DROPPED
    for name, columns in columns_of(features["token"]).items():
        for i in np.flatnonzero((rng.random(len(rows)) < FEATURE_DROPPED) | (phaseless & name.startswith("phase"))):
            tokens[i][:, columns] = 0
    batch = Batch([row.match for row in rows], tokens)
    batch.matches[torch.from_numpy(phaseless), columns_of(features["match"])["phases"]] = 0
    return batch


def losses_of(odds: Tensor, truths: Tensor) -> Tensor:
    """Mostly for telling the song from the rest, and a little for telling chance from a sound-alike."""
    losses: Tensor = functional.binary_cross_entropy_with_logits(against_both(odds), (truths == SAME).float(), reduction="none")
    return losses + 0.3 * functional.cross_entropy(functional.pad(-odds, (1, 0)), truths, reduction="none")


def fit(judge: Judge, rows: list[Row], rng: Rng) -> None:
    truths, weights = np.array([row.truth for row in rows]), np.array([row.weight() for row in rows])
    keenness = np.full(len(rows), 0.3)
    layers = judge.layers().values()
    hidden = [layer.weight for layer in layers if layer.out_features > 2]
    muon = Muon(hidden, 0.01, DECAY)
    others = [layer.weight for layer in layers if layer.out_features == 2] + [layer.bias for layer in layers]
    adam = torch.optim.Adam(others, betas=(0.9, 0.99))
    steps_a_draw = 100
    for first in range(0, STEPS, steps_a_draw):
        # A heavy row is drawn more often for half of its weight, and counts for the other half.
        chances = np.sqrt(weights) * keenness
        shares = weights / chances * (chances.sum() / weights.sum())
        for step, drawn in enumerate(rng.choice(len(rows), (steps_a_draw, BATCH), p=chances / chances.sum()), first):
            losses = losses_of(judge(blurred([rows[i] for i in drawn], judge.features, rng)), torch.from_numpy(truths[drawn]))
            judge.zero_grad()
            (losses * torch.from_numpy(shares[drawn].astype("f4"))).mean().backward()
            nn.utils.clip_grad_norm_(judge.parameters(), 1.0)
            rate = min((step + 1) / 50, (1 - step / STEPS) / 0.9, 1)
            adam.param_groups[0]["lr"] = 4e-3 * rate
            adam.step()
            muon.step(rate)
            keenness[drawn] = np.clip(np.maximum(2 * losses.detach().numpy() ** 0.5, 0.3 * keenness[drawn]), LEAST_KEENNESS, 1)


def calibrate(judge: Judge, rows: list[Row]) -> None:
    """Takes away by how much it overrates the matches that it believes, among songs that it never saw."""
    odds = odds_of(judge, rows)
    truths, weights = torch.tensor([row.truth for row in rows]), torch.tensor([row.weight() for row in rows]) * (against_both(odds) > -1)
    steps = torch.linspace(-1, 2, 31)
    excess = min(torch.cartesian_prod(steps, steps), key=lambda excess: float(weights @ losses_of(odds - excess, truths)))
    print(f"the log odds are lowered by {excess[0]:.1f} against chance, and by {excess[1]:.1f} against sound-alikes")
    judge.prior.bias.data -= excess


def main() -> None:
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    torch.manual_seed(1)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    judge = Judge(Native(Path(sys.argv[2])).features("match", "token"))
    rows, unseen = read_rows(Path(sys.argv[1]), width_of(judge.features["token"])), set(sys.argv[4:])
    seen = [row for row in rows if unseen.isdisjoint(row.damage)]
    fit(judge, [row for row in seen if not row.held_out], np.random.default_rng(1))
    calibrate(judge, [row for row in seen if row.held_out])
    judge.model().write(Path(sys.argv[3]))
    report(judge, [row for row in rows if row.held_out])


if __name__ == "__main__":
    main()
