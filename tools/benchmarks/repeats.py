"""How the time of `repeats` grows with the hours given."""

from __future__ import annotations

import os
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from bench import EARMARK, Bench, show, weighed

RATE, NOTE, ADVERTS, ADVERT_SECONDS, SLOTS = 8000, 1600, 20, 20, (600, 1800, 3000)


def tune(seconds: int, seed: int) -> NDArray[np.float32]:
    """Chords of three notes of the scale, drawn at random, since real music repeats itself and a hundred hours are not to be had."""
    time = np.arange(NOTE) / RATE
    notes = np.array([np.sin(2 * np.pi * 220 * 2 ** (step / 12) * time) * np.exp(-12 * time) for step in range(48)], np.float32)
    sound: NDArray[np.float32] = sum(notes[voice] for voice in np.random.default_rng(seed).integers(48, size=(3, seconds * RATE // NOTE)))
    return sound.ravel() / 4


def write_episode(path: Path) -> None:
    sound = tune(3600, ADVERTS + int(path.stem))
    for slot, start in enumerate(SLOTS):
        sound[start * RATE:][:ADVERT_SECONDS * RATE] = tune(ADVERT_SECONDS, (len(SLOTS) * int(path.stem) + slot) % ADVERTS)
    soundfile.write(path, sound, RATE)


def repeats(bench: Bench) -> None:
    sizes = [int(hours) for hours in os.environ.get("HOURS", "10 100").split()]
    paths = [bench.work / "episodes" / f"{number}.wav" for number in range(max(sizes))]
    paths[0].parent.mkdir(exist_ok=True)
    with ProcessPoolExecutor() as pool:
        list(pool.map(write_episode, [path for path in paths if not path.exists()]))
    for hours in sizes:
        run = weighed(EARMARK, "repeats", "--json", *paths[:hours])
        aired = np.bincount(np.arange(len(SLOTS) * hours) % ADVERTS)
        errors = [min(max(abs(place["start"] - start), abs(place["end"] - start - ADVERT_SECONDS)) for start in SLOTS)
                  for row in run.rows() for place in row["places"]]
        found = sum(error < 0.7 for error in errors)
        show(f"repeats in {hours} hours", f"{run.seconds:.1f} s, {run.megabytes:.0f} MB",
             f"{found} of {aired[aired > 1].sum()} places, and {len(errors) - found} others")
