"""What earmark-evidence wrote in each folder of WORK/trials, and how much each row counts."""

from __future__ import annotations

import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

SPARSE, DENSE, RESCALED, COUNTS = range(4)
TRUTHS = ("same", "chance", "alike")
SAME, CHANCE, ALIKE = range(3)
# One piece in so many is kept from the fit.
HELD_OUT_EVERY = 7
# How often the judge expects each kind of question, for one that is about a song of the library. The trials hold far
# more sound-alikes than life does, and closer ones, since there is most to learn from them.
SHARES = {"song": 1.0, "stranger": 1.5, "same instrument": 0.5, "cover": 0.8, "sequenced cover": 0.1, "remix": 0.2}
GROUPINGS = 4  # as in src/core/judge/tokens.h
Floats = NDArray[np.float32]
Tokens = NDArray[np.uint8]


@dataclass
class Row:
    clip: tuple[str, int]  # its library and its number
    question: str  # one of SHARES
    effort: int
    place: int
    truth: int
    stands_for: float  # how many rows
    held_out: bool
    scene: str
    damage: list[str]
    seconds: float
    match: Floats
    tokens: Tokens  # the bytes of one in each line

    def weight(self) -> float:
        # Among strangers, the runners-up are the same whether or not the song is there.
        return self.stands_for * (SHARES[self.question] + (SHARES["song"] if self.truth == CHANCE and self.place > 0 else 0))


def question_of(song: Path, asking: str) -> str:
    if asking in ("song", "none"):
        return "song" if asking == "song" else "stranger"
    takes = {song.stem.split(".")[-1], asking.split(".")[-1]}
    if "remix" in takes:
        return "remix"
    if takes == {"first", "cover"} and song.with_name(song.name.split(".")[0] + ".remix.wav").exists():
        return "sequenced cover"
    return "cover" if "cover" in takes else "same instrument"


def rows_in(folder: Path, token_features: int) -> list[Row]:
    trials = [line.split("\t") for line in (folder / "trials.tsv").read_text().splitlines()]
    tokens = np.asarray(np.memmap(folder / "tokens.bin", "u1", "r")).reshape(-1, token_features + 2 * GROUPINGS)
    rows = []
    for line in (folder / "rows.tsv").read_text().splitlines():
        number, asking, effort, place, truth, one_in, first, count, *match = line.split("\t")
        _, _, song, _, _, _, _, rescaled_one_in, _, scene, damage, seconds = trials[int(number)]
        piece = number if song == "-" else Path(song).name.split(".")[0]
        rows.append(Row((folder.name, int(number)), question_of(Path(song), asking), int(effort), int(place), TRUTHS.index(truth),
                        int(one_in) * (int(rescaled_one_in) if int(effort) == RESCALED else 1),
                        zlib.crc32(piece.encode()) % HELD_OUT_EVERY == 0, scene, damage.split(","), float(seconds),
                        np.array(match, "f4"), tokens[int(first):][: int(count)]))
    return rows


def read_rows(work: Path, token_features: int) -> list[Row]:
    return [row for path in sorted(work.glob("trials/*/rows.tsv")) for row in rows_in(path.parent, token_features)]
