"""What a clip may go through on its way to earmark."""

from __future__ import annotations

import io
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray
from scipy import signal

from audio import (RATE, Audio, Rng, by_share, coloured, convolved, excerpt, levelled, log_uniform, mixed, one_of, read, rms,
                   run_filter, sped, white)
from noises import Street, hiss
from rooms import SOUND_METRES_A_SECOND

# Played before each clip, so that a room already rings when the clip starts.
LEAD_IN = 2 * RATE


def read_all(folder: Path, pattern: str = "*") -> list[Audio]:
    return [read(path) for path in sorted(folder.glob(pattern))]


def through_codec(audio: Audio, rng: Rng) -> Audio:
    file = io.BytesIO()
    kind, codec = one_of([("WAV", "GSM610"), ("WAV", "GSM610"), ("WAV", "G721_32"), ("OGG", "VORBIS")], rng)
    soundfile.write(file, levelled(audio) * log_uniform(0.1, 1, rng), RATE, codec, format=kind)
    file.seek(0)
    decoded: Audio = soundfile.read(file, len(audio), dtype="float32")[0]
    return decoded


def rippled(audio: Audio, rng: Rng) -> Audio:
    """With the echoes of a hand, a table or a booth. Their comb looks like steady notes, in music and noise alike."""
    seconds = log_uniform(0.01, 0.5, rng)
    time = np.arange(int(RATE * seconds), dtype="f4") / RATE
    response = white(len(time), rng) * (rng.random(len(time)) < log_uniform(0.03, 1, rng)) * 10 ** (-3 * time / seconds)
    response /= np.linalg.norm(response) + 1e-9
    response[0] += 10 ** (rng.uniform(-5, 12) / 20)
    return convolved(audio, response)


def through_microphone(audio: Audio, rng: Rng) -> Audio:
    if rng.random() < 0.75:
        audio = rippled(audio, rng)
    heard = coloured(audio, rng, rng.uniform(1, 6), rng.uniform(-0.6, 1), log_uniform(40, 450, rng))
    if rng.random() < 0.08:
        heard = np.tanh(heard * np.float32(rng.uniform(0.3, 1.5) / rms(heard)))
    return through_codec(heard, rng) if rng.random() < 0.04 else heard


def rescaled(audio: Audio, tempo: float, pitch: float) -> tuple[Audio, float, float]:
    """At close to that tempo and pitch, and the two that it came to."""
    if tempo == pitch:
        sound, speed = sped(audio, tempo)
        return sound, speed, speed
    effects = (f"tempo {tempo:.5f} " if tempo != 1 else "") + (f"pitch {1200 * np.log2(pitch):.2f}" if pitch != 1 else "")
    command = f"sox -R -V0 -t f32 -c 1 -r {RATE} - -t f32 -r {RATE} - {effects}"
    return run_filter(command.split(), (levelled(audio) / 2).astype("f4").tobytes()), tempo, pitch


def random_change(rng: Rng, most: float) -> tuple[float, float]:
    """A tempo and a pitch."""
    one, other = 1 + rng.choice([-1, 1], 2) * rng.uniform(0.005, most, 2)
    return by_share({(one, one): 4.0, (one, 1.0): 2.5, (1.0, one): 2.0, (one, other): 1.5}, rng)


def read_at(audio: Audio, places: NDArray[np.float64]) -> Audio:
    """At those samples, which need not be whole."""
    fine, finer = sped(audio, 1 / 8)
    return np.interp(places / finer, np.arange(len(fine)), fine).astype("f4")


def with_wow(audio: Audio, rng: Rng) -> Audio:
    """From a warped record."""
    turns = one_of([100 / 3, 100 / 3, 45, 78], rng) / 60 * np.arange(len(audio)) / RATE + rng.random()
    return read_at(audio, np.cumsum(1 + rng.uniform(0.003, 0.014) * np.sin(2 * np.pi * turns)))


def adrift(audio: Audio, rng: Rng) -> Audio:
    """On another clock, and with the microphone in a hand. That moves no peak, and may ruin the phases."""
    time = np.arange(len(audio))
    gain = rng.choice([-1, 1]) * by_share({log_uniform(5e-6, 1e-4, rng): 0.8, log_uniform(1e-4, 3e-3, rng): 0.2}, rng)
    metres = by_share({0.0: 0.4, log_uniform(0.002, 0.05, rng): 0.45, log_uniform(0.05, 0.5, rng): 0.15}, rng)
    sway = sum(np.sin(2 * np.pi * (log_uniform(0.1, 1.5, rng) * time / RATE + rng.random())) for _ in range(3)) / 2
    return read_at(audio, time * (1 + gain) + metres / SOUND_METRES_A_SECOND * RATE * sway)


def dispersed(audio: Audio, rng: Rng) -> Audio:
    """With some bands later than others, as a loudspeaker's resonances and crossovers leave them."""
    for _ in range(rng.integers(1, 6)):
        angle = 2 * np.pi * log_uniform(60, 3500, rng) / RATE
        radius = np.exp(-angle / log_uniform(1, 8, rng))
        poles = [1, -2 * radius * np.cos(angle), radius**2]
        audio = signal.lfilter(poles[::-1], poles, audio).astype("f4")
    return audio


class World:
    """The rooms, noises and voices that material.py made."""

    def __init__(self, work: Path) -> None:
        self.street = Street(read_all(work / "voices"), read_all(work / "rooms"))
        self.crowds = read_all(work / "crowds")
        self.noises = read_all(work / "noises")

    def noise(self, length: int, rng: Rng) -> Audio:
        noise = excerpt(one_of(self.crowds if rng.random() < 0.55 else self.noises, rng), length, rng)
        return self.echoed(noise, rng) if rng.random() < 0.15 else noise

    def echoed(self, audio: Audio, rng: Rng) -> Audio:
        return convolved(audio, one_of(self.street.rooms, rng))

    def speaker(self, length: int, rng: Rng) -> Audio:
        """Someone close to a microphone."""
        voice = coloured(self.street.talk(length, rng), rng, 3, rng.uniform(-0.5, 0.5))
        voice = mixed(voice, self.echoed(voice, rng), rng.uniform(3, 35))
        return mixed(voice, hiss(length, rng), rng.uniform(20, 55))

    def damaged(self, audio: Audio, condition: str, rng: Rng, milder_db: float = 0) -> Audio:
        length = len(audio)
        if condition == "venue":
            snr_db = rng.uniform(-10, 12) + milder_db
            if rng.random() < 0.35:  # the crowd stands by the loudspeaker
                return through_microphone(self.echoed(mixed(audio, self.noise(length, rng), snr_db + 2), rng), rng)
            return through_microphone(mixed(self.echoed(audio, rng), self.noise(length, rng), snr_db), rng)
        if condition == "echo":
            return through_microphone(mixed(self.echoed(audio, rng), self.noise(length, rng), rng.uniform(10, 40)), rng)
        if condition == "noise":
            return mixed(audio, coloured(self.noise(length, rng), rng, 2), rng.uniform(-14, 6) + milder_db)
        if condition == "murmur":
            return mixed(audio, self.noise(length, rng), rng.uniform(5, 30))
        if condition == "talk":
            return mixed(audio, self.speaker(length, rng), rng.uniform(-22, 0) + milder_db)
        if condition == "codec":
            return through_codec(coloured(audio, rng, 1, 0, one_of([0, 0, 300], rng)), rng)
        assert condition == "clean", condition
        return audio
