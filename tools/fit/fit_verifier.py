#!/usr/bin/python3
"""Fit the networks that read a match's tokens: fit_verifier.py WORK WEIGHTS [START].

Each is kept from one fold of the songs. What it makes of that fold goes to WORK/verifier.npy for fit_judge.py, which
would trust it too far on matches that it had learnt. src/core/judge/verifier.cpp runs the same steps.
Given the weights START, each goes on from there.
"""

from __future__ import annotations

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from audio import Rng
from muon import Muon
from rows import FOLDS, GROUPINGS, STEPS_A_UNIT, FEATURES, Floats, Tokens, Row, read_rows
from weights import restore_layers

UNITS, HEAD_UNITS = 32, 64
SAME, CHANCE, ALIKE = range(3)
STEPS = 25_000
# Smaller steps, so that a network keeps what it has learnt from other clips.
ONWARD_PACE = 0.4
# A step takes so many matches whole, and a few half seconds of so many more, which makes plain matches hard.
WHOLE, CUT = 10, 20
# A network soon learns the hard matches by heart, unless its weights decay and it sees only some of their tokens.
DECAY, LEAST_KEPT = 4e-4, 0.5


class Batch:
    """The tokens of some matches, end to end."""

    def __init__(self, matches: list[Tokens], cut: int = 0) -> None:
        tokens = np.concatenate(matches)
        owners = np.repeat(np.arange(len(matches)), [len(match) for match in matches])
        self.features = torch.from_numpy(tokens[:, :FEATURES].view("i1").astype("f4")).div_(STEPS_A_UNIT)
        self.owners = torch.from_numpy(owners)
        self.counts = torch.bincount(self.owners, minlength=len(matches)).float()[:, None]
        self.is_cut = (torch.arange(len(matches)) >= len(matches) - cut).float()[:, None]
        self.groups, self.group_counts, self.group_owners = [], [], []
        for numbers in tokens[:, FEATURES:].copy().view("<u2").T:
            most = int(numbers.max(initial=0)) + 1
            places = owners * most + numbers
            counts = np.bincount(places)
            self.groups.append(torch.from_numpy((np.cumsum(counts > 0) - 1)[places]))
            self.group_counts.append(torch.from_numpy(counts[counts > 0].astype("f4"))[:, None])
            self.group_owners.append(torch.from_numpy(np.flatnonzero(counts) // most))

    def by_group(self, units: Tensor) -> list[Tensor]:
        return [summed(units, groups, len(counts)) for groups, counts in zip(self.groups, self.group_counts)]

    def by_match(self, pools: Tensor, grouping: int) -> Tensor:
        return summed(pools, self.group_owners[grouping], len(self.counts))


def summed(values: Tensor, places: Tensor, count: int) -> Tensor:
    return torch.zeros(count, values.shape[1]).index_add_(0, places, values)


class Network(nn.Module):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.read, self.own, self.from_all = nn.Linear(FEATURES, UNITS), nn.Linear(UNITS, UNITS), nn.Linear(UNITS, UNITS)
        self.to_group, self.from_group, self.sum_up = (nn.ModuleList(nn.Linear(UNITS, UNITS) for _ in range(GROUPINGS)) for _ in range(3))
        self.head, self.last = nn.Linear((1 + GROUPINGS) * UNITS + 1, HEAD_UNITS), nn.Linear(HEAD_UNITS, 3)
        # No search picked a cut match for its score, so the head is told which are cut.
        self.if_cut = nn.Parameter(torch.zeros(HEAD_UNITS))

    def forward(self, batch: Batch) -> Tensor:
        units = self.read(batch.features).relu_()
        pools = batch.by_group(units)
        news = [back(there(pool / (counts + 2)).relu_())
                for there, back, pool, counts in zip(self.to_group, self.from_group, pools, batch.group_counts)]
        news[-1] = news[-1] + self.from_all(batch.by_match(pools[-1], -1) / (batch.counts + 20))[batch.group_owners[-1]]
        units = self.own(units)
        for some, groups in zip(news, batch.groups):
            units.add_(some.index_select(0, groups))
        pools = batch.by_group(units.relu_())
        parts = [0.1 * batch.by_match(pools[-1], -1)]
        for grouping, (layer, pool, counts) in enumerate(zip(self.sum_up, pools, batch.group_counts)):
            parts.append(0.3 * batch.by_match(layer(pool * (counts + 2).rsqrt()).relu_(), grouping))
        summary = torch.cat([torch.cat(parts, 1) * (batch.counts + 50).rsqrt(), ((batch.counts + 1) / 400).log()], 1)
        odds: Tensor = self.last((self.head(summary) + batch.is_cut * self.if_cut).relu_())
        return odds

    def layers(self) -> list[nn.Linear]:
        return [module for module in self.modules() if isinstance(module, nn.Linear)]


def kind_of(row: Row) -> int:
    return SAME if row.right else ALIKE if row.group in ("again", "cover", "remix") else CHANCE


def against_both(odds: Tensor) -> Tensor:
    return odds[:, SAME] - odds[:, CHANCE:].logsumexp(1)


def cut_down(tokens: Tokens, rng: Rng) -> Tokens:
    halves = tokens[:, -2]  # the low byte of the last group's number
    kept: Tokens = tokens[(rng.permutation(int(halves.max(initial=0)) + 1) < rng.integers(2, 9))[halves]]
    return kept


def thinned(tokens: Tokens, rng: Rng) -> Tokens:
    kept: Tokens = tokens[rng.random(len(tokens)) < rng.uniform(LEAST_KEPT, 1)]
    return kept


def fit(network: Network, rows: list[Row], rng: Rng, pace: float) -> None:
    kinds, weights = np.array([kind_of(row) for row in rows]), np.array([row.weight for row in rows])
    # Matches that were judged well already are drawn less often, and partly make up for it when they are.
    margins = np.nan_to_num([row.log_odds if row.right else -row.log_odds for row in rows], posinf=0, neginf=0)
    keenness = np.clip(np.exp(1 - margins / 2), 0.06, 1)
    can_be_cut = np.array([row.group not in ("partial", "jingle") and row.tokens[:, -2].max(initial=0) > 2 for row in rows])
    wholes, cuts = (rng.choice(len(rows), (STEPS, count), p=shares / shares.sum()) for count, shares in
                    [(WHOLE, weights * keenness), (CUT, weights * can_be_cut * np.where(kinds == CHANCE, keenness, 1))])
    layers = network.layers()
    muon = Muon([layer.weight for layer in layers[:-1]], 0.01, DECAY)
    adam = torch.optim.Adam([network.last.weight, network.if_cut, *(layer.bias for layer in layers)], betas=(0.9, 0.99))
    for step, (whole, cut) in enumerate(zip(wholes, cuts)):
        odds = network(Batch([thinned(rows[i].tokens, rng) for i in whole] + [cut_down(rows[i].tokens, rng) for i in cut], CUT))
        truth = torch.from_numpy(kinds[np.r_[whole, cut]])
        losses = (functional.binary_cross_entropy_with_logits(against_both(odds), (truth == SAME).float(), reduction="none")
                  + 0.3 * functional.cross_entropy(odds, truth, reduction="none"))
        network.zero_grad()
        (losses * torch.from_numpy(np.r_[keenness[whole] ** -0.5, np.ones(CUT)])).mean().backward()
        nn.utils.clip_grad_norm_(network.parameters(), 3.0)
        rate = pace * min((step + 1) / 50, (1 - step / STEPS) / 0.9, 1)
        adam.param_groups[0]["lr"] = 4e-3 * rate
        adam.step()
        muon.step(rate)


def features_of(network: Network, rows: list[Row]) -> Floats:
    """The last three of each row's evidence."""
    with torch.no_grad():
        odds = torch.cat([network(Batch([row.tokens for row in rows[first:first + 32]])) for first in range(0, len(rows), 32)])
    features: Floats = torch.stack([odds[:, SAME] - odds[:, CHANCE], odds[:, SAME] - odds[:, ALIKE], against_both(odds)], 1).numpy()
    return features


def stored(network: Network) -> Floats:
    return np.concatenate([part.detach().numpy().T.ravel() for layer in network.layers() for part in (layer.weight, layer.bias)])


def fit_fold(work: Path, start: Path | None, fold: int) -> tuple[Floats, Floats]:
    """A network's weights, and for every row its features: zeros unless it is one with tokens in that fold."""
    torch.manual_seed(fold)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    rows, network = read_rows(work), Network()
    if start:
        restore_layers(network.layers(), np.fromfile(start, "<f4").reshape(FOLDS, -1)[fold])
    fit(network, [row for row in rows if len(row.tokens) and row.fold != fold], np.random.default_rng(fold), ONWARD_PACE if start else 1)
    held_out = [i for i, row in enumerate(rows) if len(row.tokens) and row.fold == fold]
    features = np.zeros((len(rows), 3), "f4")
    features[held_out] = features_of(network, [rows[i] for i in held_out])
    return stored(network), features


def main() -> None:
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    work, start = Path(sys.argv[1]), Path(sys.argv[3]) if sys.argv[3:] else None
    with ProcessPoolExecutor(FOLDS) as pool:
        weights, features = zip(*pool.map(partial(fit_fold, work, start), range(FOLDS)))
    np.concatenate(weights).astype("<f4").tofile(sys.argv[2])
    np.save(work / "verifier.npy", sum(features))


if __name__ == "__main__":
    main()
