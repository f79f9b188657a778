#!/usr/bin/python3
"""Render performances to fill a large library, into WORK/filler: filler.py WORK COUNT.

Each is of another score: Debian's MIDI files first, and then scores composed at random. Nothing is fitted on them.
"""

from __future__ import annotations

import sys
from pathlib import Path

import mido

import performances
import scores
from audio import mono, write
from material import FONTS, MIDI, fetch, files, fill, rendered, seeded

BANDS_SHARE = 0.4


def make_performance(out: Path, job: tuple[int, Path | None]) -> None:
    number, source = job
    rng = seeded(f"filler {number}")
    while True:
        try:
            score = scores.read_score(source, rng) if source else None
        except mido.KeySignatureError:
            score = None
        if score is None:
            score = scores.compose(rng, 4, True) if rng.random() < BANDS_SHARE else performances.as_solo(scores.compose(rng), rng)
        font = performances.font_for(score, rng)
        if (audio := rendered(out.parent, performances.Player.at_random(rng).play(score, rng), font, rng)) is not None:
            return write(out / f"{number}.wav", mono(audio))
        source = None


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    work, count = Path(sys.argv[1]).resolve(), int(sys.argv[2])
    fetch(work, [*MIDI, *FONTS])
    sources: list[Path | None] = [*files(work, MIDI, "*.mid"), *[None] * count]
    fill(work / "filler", make_performance, enumerate(sources[:count]))


if __name__ == "__main__":
    main()
