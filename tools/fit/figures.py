"""How well a judge does on some rows."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from typing import Callable

import numpy as np
import torch
from torch import Tensor

from judge import Batch, Judge, against_both, columns_of
from rows import COUNTS, SAME, SHARES, SPARSE, Floats, Row

NAMED = np.log(0.75 / 0.25)  # the default confidence
PLAIN = 8  # log odds past which no one feature matters
SURE = 5.5  # as in src/core/match/parameters.h


def odds_of(judge: Judge, rows: list[Row], change: Callable[[Batch], object] = lambda batch: None) -> Tensor:
    odds = []
    for first in range(0, len(rows), 32):
        batch = Batch([row.match for row in rows[first:first + 32]], [row.tokens for row in rows[first:first + 32]])
        change(batch)
        with torch.no_grad():
            odds.append(judge(batch))
    return torch.cat(odds)


@dataclass
class Tally:
    clips: int = 0
    named: int = 0
    wrong: float = 0

    def __str__(self) -> str:
        return f"{self.clips:6} clips, {self.named / self.clips:6.1%} named right, {self.wrong / self.clips:6.2%} wrong"


def tallies(rows: list[Row], log_odds: Floats, kinds_of: Callable[[Row], list[str]]) -> dict[str, Tally]:
    """An answer is the best of a clip's rows, and a wrong one stands for as many clips as its row does."""
    answers: dict[tuple[tuple[str, int], str], tuple[float, Row]] = {}
    for row, odds in zip(rows, log_odds):
        if row.effort != COUNTS:
            counted = float(odds) if row.effort != SPARSE or odds >= SURE else -np.inf
            if counted >= answers.get((row.clip, row.question), (-np.inf, row))[0]:
                answers[row.clip, row.question] = counted, row
    all_of: dict[str, Tally] = defaultdict(Tally)
    for best, row in answers.values():
        for tally in (all_of[kind] for kind in kinds_of(row)):
            tally.clips += 1
            tally.named += best >= NAMED and row.truth == SAME
            tally.wrong += row.stands_for if best >= NAMED and row.truth != SAME else 0
    return dict(sorted(all_of.items()))


def loss_of(rows: list[Row], log_odds: Floats) -> float:
    """In nats for a thousand rows."""
    return 1000 * float(np.average(np.logaddexp(0, [-odds if row.truth == SAME else odds for row, odds in zip(rows, log_odds)]),
                                   weights=[row.weight() for row in rows]))


def report_features(judge: Judge, rows: list[Row]) -> None:
    """Each feature is taken out in turn. The fit has met each token's feature missing; those of a match are set to their means."""
    whole = loss_of(rows, against_both(odds_of(judge, rows)).numpy())
    means = torch.from_numpy(np.mean([row.match for row in rows], axis=0))
    for kind, names in judge.features.items():
        for name, at in columns_of(names).items():
            def take_out(batch: Batch) -> object:
                return batch.features[:, at].zero_() if kind == "token" else batch.matches[:, at].copy_(means[at])
            print(f"without {name:>14}: {loss_of(rows, against_both(odds_of(judge, rows, take_out)).numpy()) / whole - 1:+6.1%} loss")


def report(judge: Judge, rows: list[Row]) -> None:
    log_odds = against_both(odds_of(judge, rows)).numpy()
    print(f"loss {loss_of(rows, log_odds):.2f}")
    for question, tally in tallies(rows, log_odds, lambda row: [row.question]).items():
        print(f"{question:>16}: {tally}, at a share of {SHARES[question]}")
    for kind, tally in tallies(rows, log_odds, lambda row: [*row.damage, f"{round(row.seconds):2} s"] * (row.question == "song")).items():
        print(f"{kind or 'undamaged':>16}: {tally}")
    right, weights = np.array([(row.truth == SAME, row.weight() * (row.effort != COUNTS)) for row in rows]).T
    for least in range(-2, 10, 2):
        some = (log_odds >= least) & (log_odds < least + 2)
        print(f"at log odds from {least} to {least + 2}: {np.average(right[some], weights=weights[some]):.2%} of {some.sum()} are right")
    report_features(judge, [row for row, odds in zip(rows, log_odds) if abs(odds) < PLAIN])
