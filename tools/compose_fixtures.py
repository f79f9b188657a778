#!/usr/bin/python3
"""Compose the songs and clips of fixtures/: compose_fixtures.py FOLDER. A seed fixes every note."""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray
from scipy import signal

RATE = 22050
SECONDS = 40
TITLES = ["Amber", "Birch", "Cobalt", "Dune", "Ember", "Fjord"]  # the last is never indexed
SCALES = [[0, 2, 4, 5, 7, 9, 11], [0, 2, 3, 5, 7, 8, 10], [0, 2, 3, 5, 7, 9, 10]]
Audio = NDArray[np.float64]
Rng = np.random.Generator


def note(pitch: float, seconds: float, partials: Audio, decay: float) -> Audio:
    time = np.arange(int(seconds * RATE)) / RATE
    hertz = 440 * 2 ** ((pitch - 69) / 12)
    sound = np.zeros(len(time))
    for number, size in enumerate(partials, 1):
        if number * hertz < RATE / 2:
            sound += size * np.sin(2 * np.pi * number * hertz * time) * np.exp(-decay * time * number**0.5)
    shaped: Audio = sound * np.minimum(time / 0.008, 1) * np.minimum((seconds - time) / 0.04, 1)
    return shaped


def compose(rng: Rng) -> Audio:
    """A melody that never repeats, over chords, a bass and a brush."""
    beat, root, scale = 60 / rng.uniform(84, 140), rng.uniform(55, 66), SCALES[int(rng.integers(len(SCALES)))]
    lead, pad, bass = (rng.uniform(0.3, 1, 8) / np.arange(1, 9) for _ in range(3))
    song = np.zeros((SECONDS + 6) * RATE)

    def pitch(degree: int) -> float:
        return root + 12 * (degree // 7) + scale[degree % 7]

    def add(start: float, sound: Audio) -> None:
        song[int(start * RATE):][: len(sound)] += sound

    for start in np.arange(0, SECONDS, 2 * beat):
        chord = int(rng.integers(7))
        for step in (0, 2, 4):
            add(start + step * 0.02, 0.3 * note(pitch(chord + step), 2 * beat, pad, 1.2))
        for half in (0, 1):
            add(start + half * beat, 0.6 * note(pitch(chord + 4 * half) - 24, beat, bass, 3))
            add(start + (half + 0.5) * beat, 0.1 * rng.standard_normal(1500) * np.exp(-np.arange(1500) / 300))
    now, degree = 0.0, 9
    while now < SECONDS:
        length = beat * rng.choice([0.25, 0.5, 0.5, 1])
        degree = int(np.clip(degree + rng.choice([-3, -2, -1, 1, 2, 3]), 4, 16))
        add(now, rng.uniform(0.5, 0.9) * note(pitch(degree), 1.4 * length, lead, 4))
        now += length
    return song[: SECONDS * RATE]


def in_noise(clip: Audio, snr_db: float, rng: Rng) -> Audio:
    noise: Audio = signal.lfilter([1], [1, -0.9], rng.standard_normal(len(clip)))
    return clip + noise * float(clip.std() / noise.std() / 10 ** (snr_db / 20))


def in_room(clip: Audio, rng: Rng) -> Audio:
    response = 0.04 * rng.standard_normal(RATE) * 10 ** (-3 * np.arange(RATE) / RATE)
    response[0] = 1
    return in_noise(signal.oaconvolve(clip, response)[: len(clip)], 5, rng)


def write(path: Path, audio: Audio, title: str = "") -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with soundfile.SoundFile(path, "w", RATE, 1) as file:
        if title:
            file.title, file.artist = title, "earmark fixtures"
        for block in np.array_split(0.8 * audio / np.abs(audio).max(), 64):
            file.write(block)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    out, rng = Path(sys.argv[1]), np.random.default_rng(2)
    songs = {title.lower(): compose(rng) for title in TITLES}
    for title in TITLES:
        write(out / ("strangers" if title == TITLES[-1] else "songs") / f"{title.lower()}.ogg", songs[title.lower()], title)

    def cut(name: str, start: float, seconds: float) -> Audio:
        return songs[name][int(start * RATE):][: int(seconds * RATE)]

    clips = [("clean.wav", "amber", 12.5, cut("amber", 12.5, 5)),
             ("noisy.flac", "birch", 21.0, in_noise(cut("birch", 21, 5), -5, rng)),
             ("room.flac", "cobalt", 7.25, in_room(cut("cobalt", 7.25, 5), rng)),
             ("short.flac", "dune", 30.0, cut("dune", 30, 1)),
             ("faster.flac", "ember", 15.0, signal.resample_poly(cut("ember", 15, 6.3), 100, 105))]
    rows = ["clip,song,offset,condition"]
    for file, name, start, audio in clips:
        write(out / "clips" / file, audio)
        rows.append(f"clips/{file},songs/{name}.ogg,{start},{Path(file).stem}")
    write(out / "clips/stranger.flac", cut("fjord", 10, 5))
    (out / "truth.csv").write_text("\n".join([*rows, "clips/stranger.flac,,,stranger\n"]))


if __name__ == "__main__":
    main()
