"""Sound at 8 kHz: reading, mixing and filtering. Music has a column for each of two channels, until it is played."""

from __future__ import annotations

import subprocess
from functools import cache
from pathlib import Path
from typing import Sequence, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import fft, signal
from scipy.io import wavfile

RATE = 8000
Audio = NDArray[np.float32]
Spectra = NDArray[np.complex64]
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
    """Mapped, so that all processes share it."""
    return np.asarray(wavfile.read(path, mmap=True)[1])


def read_all(folder: Path, pattern: str = "*") -> list[Audio]:
    return [read(path) for path in sorted(folder.glob(pattern))]


def write(path: Path, audio: Audio) -> None:
    wavfile.write(path, RATE, levelled(audio).astype("f4"))


def run_filter(command: Sequence[str | Path], data: bytes = b"") -> Audio:
    return np.frombuffer(subprocess.run(command, input=data, capture_output=True, check=True).stdout, "f4")


def mono(audio: Audio) -> Audio:
    """As earmark indexes it."""
    return audio if audio.ndim == 1 else (audio[:, 0] + audio[:, 1]) / np.float32(2)


def white(length: int, rng: Rng) -> Audio:
    return rng.standard_normal(length, np.float32)


def rms(audio: Audio) -> float:
    return float(np.linalg.norm(audio) / np.sqrt(audio.size)) + 1e-12


def loudness(song: Audio) -> float:
    """Its rms, from a few places."""
    return rms(song[:: len(song) // 64 + 1])


def levelled(audio: Audio) -> Audio:
    return audio * np.float32(0.7 / (float(np.abs(audio).max()) + 1e-12))


def mixed(audio: Audio, noise: Audio, snr_db: float) -> Audio:
    return audio + noise * np.float32(rms(audio) / rms(noise) / 10 ** (snr_db / 20))


def excerpt(audio: Audio, length: int, rng: Rng) -> Audio:
    audio = audio if len(audio) >= length else np.resize(audio, length)
    start = int(rng.integers(len(audio) - length + 1))
    return audio[start:start + length]


def sped(audio: Audio, speed: float) -> tuple[Audio, float]:
    """At close to `speed`, and the speed that it came to."""
    size = fft.next_fast_len(len(audio), real=True)
    new_size = fft.next_fast_len(round(size / speed))
    return fft.irfft(fft.rfft(audio, size, axis=0), new_size, axis=0)[: len(audio) * new_size // size], size / new_size


def read_at(audio: Audio, places: NDArray[np.float64]) -> Audio:
    """At those samples, which need not be whole. Each row of them gives a sound."""
    finer = 4
    fine = signal.resample_poly(audio, finer, 1)
    places = np.clip(places * finer, 0, len(fine) - 2)
    before = places.astype(int)
    sound: Audio = fine[before] + np.diff(fine)[before] * (places - before).astype("f4")
    return sound


@cache
def butterworth(order: int, semitones: int, kind: str) -> Audio:
    sections: Audio = signal.butter(order, 2 ** (semitones / 12), kind, fs=RATE, output="sos").astype("f4")
    return sections


def filtered(audio: Audio, order: int, hertz: float, kind: str) -> Audio:
    sound: Audio = signal.sosfilt(butterworth(order, round(12 * np.log2(hertz)), kind), audio)
    return sound


def spectra_of(audio: Audio, size: int, overlap: int = 2) -> Spectra:
    """By frame and bin. The first frame is centred on the first sample."""
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(audio, (size // 2, size)), size)[:: size // overlap]
    spectra: Spectra = fft.rfft(frames * np.sin(np.pi * np.arange(size, dtype="f4") / size))
    return spectra


def sound_of(spectra: Spectra, length: int, overlap: int = 2) -> Audio:
    size = 2 * spectra.shape[1] - 2
    frames = fft.irfft(spectra) * np.sin(np.pi * np.arange(size, dtype="f4") / size)
    hops = np.zeros((len(frames) + overlap, size // overlap), "f4")
    for number, part in enumerate(np.split(frames, overlap, axis=1)):
        hops[number:number + len(frames)] += part
    return hops.ravel()[size // 2:][:length]


def followed(values: Audio, steps: float) -> Audio:
    """Their mean over about the last so many steps."""
    kept = np.exp(-1 / steps)
    means: Audio = signal.lfilter([1 - kept], [1, -kept], values, 0, kept * values.mean(axis=0, keepdims=True))[0].astype("f4")
    return means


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
