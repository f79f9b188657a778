"""The judge's network. src/core/judge/judge.cpp runs the same steps."""

from __future__ import annotations

from typing import Any, Callable

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from rows import GROUPINGS, Floats, Tokens
from weights import Model, dense

UNITS = 32
STEPS_A_UNIT = 24  # as in src/core/judge/tokens.h
# What a group's marks count, so that a first step of the fit moves the odds of a long clip only a little.
SHARE_OF_A_GROUP = 0.05


def columns_of(names: str) -> dict[str, slice]:
    """Of the features in a list such as "peak*4 stray"."""
    columns, first = {}, 0
    for name, _, width in (word.partition("*") for word in names.split()):
        columns[name] = slice(first, first := first + int(width or 1))
    return columns


def width_of(names: str) -> int:
    return int(max(columns.stop for columns in columns_of(names).values()))


class Linear(torch.autograd.Function):  # type: ignore[misc]
    """A linear map whose transpose is known. PyTorch's own way back through a gather takes several times as long."""

    @staticmethod
    def forward(context: Any, values: Tensor, there: Callable[[Tensor], Tensor], back: Callable[[Tensor], Tensor]) -> Tensor:
        context.back = back
        return there(values)

    @staticmethod
    def backward(context: Any, slopes: Tensor) -> tuple[Tensor, None, None]:
        return context.back(slopes.contiguous()), None, None


class Batch:
    """Some matches, with their tokens end to end. The groups are numbered through all the matches and groupings."""

    def __init__(self, matches: list[Floats], tokens_of_each: list[Tokens]) -> None:
        tokens = np.concatenate(tokens_of_each)
        self.lengths = [len(some) for some in tokens_of_each]
        owners = np.repeat(np.arange(len(matches)), self.lengths)
        self.matches = torch.from_numpy(np.array(matches))
        self.features = torch.from_numpy(tokens[:, : -2 * GROUPINGS].view("i1")) * (1 / STEPS_A_UNIT)
        numbers = tokens[:, -2 * GROUPINGS:].copy().view("<u2")
        most = int(numbers.max(initial=0)) + 1
        places = (np.arange(GROUPINGS) * len(matches) + owners[:, None]) * most + numbers
        counts = np.bincount(places.ravel(), minlength=1)
        used, groups = np.flatnonzero(counts), (np.cumsum(counts > 0) - 1)[places]
        self.groups, self.group_owners = torch.from_numpy(groups), torch.from_numpy(used // most % len(matches))
        self.group_counts = torch.from_numpy(counts[used].astype("f4"))[:, None]
        self.groups_a_grouping = np.bincount(used // most // len(matches), minlength=GROUPINGS).tolist()
        self.members = torch.from_numpy(np.argsort(groups.ravel().astype(np.min_scalar_type(len(used))), kind="stable") // GROUPINGS)
        self.firsts = torch.from_numpy(np.cumsum(counts[used]) - counts[used])

    def pool(self, units: Tensor) -> Tensor:
        return functional.embedding_bag(self.members, units.detach(), self.firsts, mode="sum")

    def spread(self, units: Tensor) -> Tensor:
        return functional.embedding_bag(self.groups, units.detach(), mode="sum")

    def by_grouping(self, of_groups: Tensor) -> tuple[Tensor, ...]:
        parts: tuple[Tensor, ...] = of_groups.split(self.groups_a_grouping)
        return parts

    def by_match(self, of_groups: Tensor, owners: Tensor) -> Tensor:
        return torch.zeros(len(self.matches), of_groups.shape[1]).index_add_(0, owners, of_groups)


class Judge(nn.Module):  # type: ignore[misc]
    def __init__(self, features: dict[str, str]) -> None:
        super().__init__()
        self.features = features
        self.setting, self.ponder, self.prior = nn.Linear(width_of(features["match"]), UNITS), nn.Linear(UNITS, UNITS), nn.Linear(UNITS, 2)
        self.read, self.own, self.from_all = (nn.Linear(inputs, UNITS) for inputs in (width_of(features["token"]), UNITS, 2 * UNITS))
        self.to_group, self.from_group, self.sum_up, self.mark = (
            nn.ModuleList(nn.Linear(UNITS, outputs) for _ in range(GROUPINGS)) for outputs in (UNITS, UNITS, UNITS, 2))
        for layer in self.mark:
            nn.init.zeros_(layer.weight)
            nn.init.zeros_(layer.bias)

    def forward(self, batch: Batch) -> Tensor:
        """For each match, its log odds against chance and against a sound-alike."""
        setting, units = self.setting(batch.matches).relu_(), self.read(batch.features).relu_()
        pools = Linear.apply(units, batch.pool, batch.spread)
        news = [back(there(pool).relu_())
                for there, back, pool in zip(self.to_group, self.from_group, batch.by_grouping(pools / (batch.group_counts + 2)))]
        # Each token is in one group of the last grouping, so that brings it the news of all.
        owners = batch.by_grouping(batch.group_owners)[-1]
        mean = batch.by_match(batch.by_grouping(pools)[-1], owners) / (torch.tensor(batch.lengths)[:, None] + 20)
        news[-1] = news[-1] + self.from_all(torch.cat([mean, setting], 1))[owners]
        units = self.own(units).add_(Linear.apply(torch.cat(news), batch.spread, batch.pool)).relu_()
        pools = Linear.apply(units, batch.pool, batch.spread) * (batch.group_counts + 2).rsqrt()
        marks = torch.cat([mark(sum_up(pool).relu_()) for sum_up, mark, pool in zip(self.sum_up, self.mark, batch.by_grouping(pools))])
        odds: Tensor = self.prior(self.ponder(setting).relu_()) + SHARE_OF_A_GROUP * batch.by_match(marks, batch.group_owners)
        return odds

    def layers(self) -> dict[str, nn.Linear]:
        return {name: module for name, module in self.named_modules() if isinstance(module, nn.Linear)}

    def model(self) -> Model:
        return Model("judge 1", self.features, [(name.partition(".")[0], dense(layer)) for name, layer in self.layers().items()])


def against_both(odds: Tensor) -> Tensor:
    return -(-odds).logsumexp(1)
