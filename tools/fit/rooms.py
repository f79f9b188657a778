"""A room simulator: image sources for the early reflections, and a tail that decays at its own rate in each octave."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from audio import RATE, Audio, Rng, by_share, log_uniform

SOUND_METRES_A_SECOND = 343
OCTAVES = np.array([63, 125, 250, 500, 1000, 2000, 4000])
ORDER = 6
LONGEST_SECONDS = 2.5
# Each kind's share, by its floor's side in metres and its reverberation time in seconds, both as least and most.
KINDS = {(1.4, 2.6, 0.04, 0.15): 0.08, (3, 7, 0.2, 0.8): 0.24, (6, 16, 0.4, 1.6): 0.36, (14, 40, 0.8, 3.0): 0.22, (35, 90, 1.5, 5.0): 0.1}
Array = NDArray[np.float64]


def reflections(size: Array, source: Array, listener: Array) -> tuple[Array, Array]:
    """How far each image of the source is from the listener, and how many walls lie between."""
    steps = np.arange(-ORDER, ORDER + 1)
    axes = [steps * side + np.where(steps % 2, side - at, at) - ear for side, at, ear in zip(size, source, listener)]
    metres = np.sqrt(sum(np.square(axis) for axis in np.meshgrid(*axes)))
    walls = np.sum(np.abs(np.meshgrid(steps, steps, steps)), axis=0)
    return np.maximum(metres.ravel(), 0.3), walls.ravel()


def response(rng: Rng) -> Audio:
    """From one loudspeaker, or a few, to a listener anywhere in a random room."""
    least, most, shortest, longest = by_share(KINDS, rng)
    side = log_uniform(least, most, rng)
    size = np.array([side, side * rng.uniform(0.6, 1.6), min(side, rng.uniform(2.3, 3) + side * rng.uniform(0, 0.3))])
    tilt = (OCTAVES / 700) ** rng.uniform(-0.35, 0.1) * np.exp(rng.normal(0, 0.12, len(OCTAVES)))
    seconds = log_uniform(shortest, longest, rng) * tilt
    volume, surface = size.prod(), 2 * np.sum(size * np.roll(size, 1))
    # Eyring's formula gives the share of energy that a wall keeps. Furniture scatters some of it into the tail.
    kept = np.exp(-0.161 * volume / (surface * seconds))
    mirrored = rng.uniform(0.4, 0.95)
    time = np.arange(int(RATE * min(0.8 * seconds.max() + 4 * side / SOUND_METRES_A_SECOND, LONGEST_SECONDS))) / RATE
    bands = np.zeros((len(OCTAVES), len(time)))
    listener = size * rng.uniform(0.1, 0.9, 3)
    for _ in range(by_share({1: 0.7, 2: 0.2, 4: 0.1}, rng)):
        source = listener + (size * rng.uniform(0.05, 0.95, 3) - listener) * min(rng.uniform(0.25, 1.8), 1)
        metres, walls = reflections(size, source, listener)
        heard = metres / SOUND_METRES_A_SECOND < time[-1]
        metres, walls = metres[heard], walls[heard]
        aimed = np.where(walls == 0, log_uniform(0.5, 3, rng), 1) / metres
        for band, share in zip(bands, kept):
            np.add.at(band, (metres / SOUND_METRES_A_SECOND * RATE).astype(int), aimed * (share * mirrored) ** (walls / 2))
        walls_met = time * SOUND_METRES_A_SECOND * surface / (4 * volume)
        scattered = np.where(walls_met > ORDER, 1, 1 - mirrored**walls_met) * (time * SOUND_METRES_A_SECOND > metres.min())
        density = 4 * np.pi * SOUND_METRES_A_SECOND / (volume * RATE) * scattered
        bands += rng.standard_normal(len(time)) * np.sqrt(density) * 10 ** (-3 * time / seconds[:, None])
    length = fft.next_fast_len(len(time) + 256, real=True)
    octave = np.log2(np.maximum(fft.rfftfreq(length, 1 / RATE), 1))
    split = [np.interp(octave, np.log2(OCTAVES), band) for band in np.eye(len(OCTAVES))]
    whole: Audio = fft.irfft(np.sum(fft.rfft(bands, length) * split, axis=0), length)[: len(time)].astype("f4")
    return whole / np.float32(np.linalg.norm(whole))
