"""What earmark-evidence wrote in each folder of WORK/trials."""

from __future__ import annotations

import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

SPARSE, DENSE, RESCALED, COUNTS = range(4)
# The songs are dealt into so many folds, and each network is kept from one.
FOLDS = 5
# How much each kind of clip counts, which is how often the models expect it. The trials hold far more sound-alikes
# than life does, and closer ones, since there is most to learn from them.
SHARES = {"again": 0.6, "cover": 0.8, "remix": 0.35, "partial": 0.4, "under": 0.4, "same band": 3.5, "stranger": 1.4}
# And most real libraries are of lossy files, where few of the trials' are.
LOSSY_SHARE = 3
# In src/core/judge/evidence.cpp, the first features of a match are of its field, and the last may be those of fit_verifier.py.
FIELD, FROM_VERIFIER = 8, 3
# As in src/core/judge/tokens.h.
FEATURES, GROUPINGS, STEPS_A_UNIT = 60, 3, 24
TOKEN_BYTES = FEATURES + 2 * GROUPINGS
Floats = NDArray[np.float32]
Tokens = NDArray[np.uint8]


@dataclass
class Row:
    clip: tuple[str, int, bool]  # its library, its number, and whether the song was there
    effort: int
    right: bool
    weight: float
    fold: int
    group: str
    log_odds: float  # by the models that are to be replaced, leaving coherence aside
    features: Floats
    coherence: Floats  # its measures, or none
    tokens: Tokens  # the bytes of one in each line


def rows_in(folder: Path) -> list[Row]:
    trials = [line.split("\t") for line in (folder / "trials.tsv").read_text().splitlines()]
    values, rows = np.fromfile(folder / "evidence.f32", "<f4"), []
    tokens = np.asarray(np.memmap(folder / "tokens.bin", "u1", "r")).reshape(-1, TOKEN_BYTES)
    while len(values):
        number, effort, known, right, token_count, count, measures = map(int, values[:7])
        end = 8 + count + measures
        _, _, song, _, _, _, _, rescaled_weight, kind, _, _ = trials[number]
        piece, take = Path(song).name.split(".")[0], Path(song).stem.split(".")[-1]
        # Rendered songs share their very samples.
        stranger = "same band" if take == "first" else "stranger"
        group = take if kind == "alike" else kind if known else stranger
        weight = SHARES.get(group, 1) * (float(rescaled_weight) if effort == RESCALED else 1)
        weight *= LOSSY_SHARE if folder.name.startswith("lossy") else 1
        rows.append(Row((folder.name, number, bool(known)), effort, bool(right), weight, zlib.crc32(piece.encode()) % FOLDS, group,
                        float(values[7]), values[8:8 + count], values[8 + count:end], tokens[:token_count]))
        values, tokens = values[end:], tokens[token_count:]
    return rows


def read_rows(work: Path) -> list[Row]:
    return [row for path in sorted(work.glob("trials/*/evidence.f32")) for row in rows_in(path.parent)]


def put_held_out_verifier(rows: list[Row], work: Path) -> None:
    for row, held_out in zip(rows, np.load(work / "verifier.npy"), strict=True):
        if len(row.tokens):
            row.features[-FROM_VERIFIER:] = held_out


def read_judged_rows(work: Path) -> list[Row]:
    """With what the verifier and the judge make of them, if those have been fitted since the rows were written."""
    rows = read_rows(work)
    if (work / "judge.npy").exists():
        put_held_out_verifier(rows, work)
        for row, held_out in zip(rows, np.load(work / "judge.npy"), strict=True):
            row.log_odds = float(held_out)
    return rows
