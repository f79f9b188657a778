"""Mono sound at 8 kHz: reading, mixing and filtering."""

from __future__ import annotations

import subprocess
from pathlib import Path
from typing import Sequence, TypeVar

import numpy as np
import soundfile
from numpy.typing import NDArray
from scipy import fft

RATE = 8000
Audio = NDArray[np.float32]
Rng = np.random.Generator
T = TypeVar("T")


def one_of(items: Sequence[T], rng: Rng) -> T:
    return items[int(rng.integers(len(items)))]


def by_share(shares: dict[T, float], rng: Rng) -> T:
    weights = np.array(list(shares.values()))
    return list(shares)[int(rng.choice(len(weights), p=weights / weights.sum()))]


def log_uniform(least: float, most: float, rng: Rng) -> float:
    return float(np.exp(rng.uniform(np.log(least), np.log(most))))


def read(path: Path) -> Audio:
    audio: Audio = soundfile.read(path, dtype="float32")[0]
    return audio


def write(path: Path, audio: Audio) -> None:
    soundfile.write(path, levelled(audio), RATE)


def run_filter(command: Sequence[str | Path], data: bytes = b"") -> Audio:
    return np.frombuffer(subprocess.run(command, input=data, capture_output=True, check=True).stdout, "f4")


def white(length: int, rng: Rng) -> Audio:
    return rng.standard_normal(length, np.float32)


def rms(audio: Audio) -> float:
    return float(np.sqrt(np.mean(np.square(audio)))) + 1e-12


def levelled(audio: Audio) -> Audio:
    return audio * np.float32(0.7 / (float(np.abs(audio).max()) + 1e-12))


def mixed(audio: Audio, noise: Audio, snr_db: float) -> Audio:
    return audio + noise * np.float32(rms(audio) / rms(noise) / 10 ** (snr_db / 20))


def excerpt(audio: Audio, length: int, rng: Rng) -> Audio:
    start = int(rng.integers(len(audio) - length + 1))
    return audio[start:start + length]


def resampled(audio: Audio, length: int) -> Audio:
    """The same sound in `length` samples, so higher if those are fewer."""
    sound: Audio = fft.irfft(fft.rfft(audio), length)
    return sound


def sped(audio: Audio, speed: float) -> tuple[Audio, float]:
    """At close to `speed`, and the speed that it came to."""
    size = fft.next_fast_len(len(audio))
    new_size = fft.next_fast_len(round(size / speed))
    return resampled(np.pad(audio, (0, size - len(audio))), new_size)[: len(audio) * new_size // size], size / new_size


def coloured(audio: Audio, rng: Rng, depth_db: float, slope: float = 0, lowest_hertz: float = 0) -> Audio:
    """Through a random smooth response, whose power falls as frequency to the `slope`, and steeply below `lowest_hertz`."""
    size = fft.next_fast_len(len(audio), real=True)
    knots = np.geomspace(30, RATE / 2, 96)
    bends = np.geomspace(30, RATE / 2, int(rng.integers(4, 32)))
    gain = 10 ** (np.interp(knots, bends, rng.normal(0, depth_db, len(bends))) / 20) * (knots / 150 + 1) ** (-slope / 2)
    gain /= np.sqrt(1 + (lowest_hertz / knots) ** 4)
    response = np.interp(np.arange(size // 2 + 1) * (RATE / size), knots, gain).astype("f4")
    sound: Audio = fft.irfft(fft.rfft(audio, size) * response, size)[: len(audio)]
    return sound


def convolved(audio: Audio, response: Audio) -> Audio:
    """Timed by the response's strongest arrival."""
    size = fft.next_fast_len(len(audio) + len(response), real=True)
    sound: Audio = fft.irfft(fft.rfft(audio, size) * fft.rfft(response, size), size)
    return sound[int(np.abs(response).argmax()):][: len(audio)]


def wandering(length: int, seconds: float, rng: Rng) -> Audio:
    """A random curve of about unit size, which takes so many seconds to change."""
    knots = rng.standard_normal(int(length / RATE / seconds) + 3)
    return np.interp(np.arange(length) / (RATE * seconds) + rng.random(), np.arange(len(knots)), knots).astype("f4")
