"""Make a small test of sound-alikes, for tests/accuracy-floor: alike_set.py OUT FONT.

OUT/songs has one performance of each of some new piano pieces. OUT/truth.csv lists clips of those, and of a second performance on
the very same samples. Half of each come through a small speaker in a room.
"""

from __future__ import annotations

import sys
from pathlib import Path

import devices
import performances
import rooms
import scores
from audio import RATE, convolved, excerpt, mixed, mono, write
from material import seeded
from noises import hiss

PIECES, SECONDS = 15, (2, 3, 5, 8)


def main() -> None:
    out, font = map(Path, sys.argv[1:])
    (out / "songs").mkdir(parents=True)
    rows = ["clip,song,condition"]
    for piece in range(PIECES):
        rng = seeded(f"floor {piece}")
        score = scores.Score(scores.compose(rng).notes, {})
        first, second = (mono(performances.render(performances.Player(0.05, 0.04, 0.012, 6).play(score, rng), font, rng)) for _ in range(2))
        write(out / "songs" / f"{piece}.wav", first)
        for take, song in ((first, f"songs/{piece}.wav"), (second, "")):
            for number, seconds in enumerate(SECONDS):
                clip = excerpt(take[: 30 * RATE], seconds * RATE, rng)
                if number % 2:
                    clip = mixed(convolved(devices.small_speaker(clip, rng), rooms.response(rng)), hiss(len(clip), rng), 10)
                write(out / f"{len(rows)}.wav", clip)
                rows.append(f"{len(rows)}.wav,{song},{'piano' if song else 'other-pianist'}")
    (out / "truth.csv").write_text("\n".join(rows) + "\n")


if __name__ == "__main__":
    main()
