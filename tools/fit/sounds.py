"""Noises, rooms and microphones to damage clips with. All sound is mono at 8 kHz."""

from __future__ import annotations

import io
import subprocess
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray
from scipy import signal

RATE = 8000
Audio = NDArray[np.float64]
Rng = np.random.Generator


def run_filter(command: list[str], data: bytes) -> Audio:
    output = subprocess.run(command, input=data, capture_output=True, check=True).stdout
    return np.frombuffer(output, "f4").astype("f8")


def load_voices(folder: Path) -> list[Audio]:
    """Some minutes of speech for each subfolder of G.722 prompts."""
    decode = f"ffmpeg -v error -f g722 -i - -ar {RATE} -f f32le -".split()
    return [
        run_filter(decode, b"".join(path.read_bytes() for path in sorted(speaker.glob("*.g722"))[:200]))
        for speaker in sorted(folder.iterdir())
    ]


def rms(audio: Audio) -> float:
    return float(np.sqrt(np.mean(np.square(audio)))) + 1e-12


def levelled(audio: Audio) -> Audio:
    return audio * (0.7 / (float(np.abs(audio).max()) + 1e-12))


def mixed(audio: Audio, noise: Audio, snr_db: float) -> Audio:
    return audio + noise * (rms(audio) / rms(noise) / 10 ** (snr_db / 20))


def coloured(audio: Audio, rng: Rng, depth_db: float, slope: float = 0) -> Audio:
    """Through a random smooth response, whose power falls as frequency to the `slope`."""
    hertz = np.fft.rfftfreq(len(audio), 1 / RATE)
    knots = np.geomspace(50, RATE / 2, int(rng.integers(5, 25)))
    gain_db = np.interp(hertz, knots, rng.normal(0, depth_db, len(knots)))
    gain = 10 ** (gain_db / 20) * (hertz + 150) ** (-slope / 2)
    return np.fft.irfft(np.fft.rfft(audio) * gain, len(audio))


def talk(voices: list[Audio], length: int, rng: Rng) -> Audio:
    """One voice, lowered or raised so that it stands for another speaker."""
    voice = voices[int(rng.integers(len(voices)))]
    start = int(rng.integers(len(voice) - 2 * length))
    part: Audio = signal.resample_poly(voice[start:][: 2 * length], int(rng.integers(18, 36)), 20)[:length]
    return part / rms(part)


def echoed(audio: Audio, rng: Rng) -> Audio:
    """In a room that rings for 0.3 to 2.2 s, near the source or far from it."""
    seconds = rng.uniform(0.3, 2.2)
    time = np.arange(int(RATE * seconds)) / RATE
    noise = rng.standard_normal(len(time))
    low = signal.lfilter(*signal.butter(1, 0.3), noise)
    tail = low * 10 ** (-3 * time / seconds) + (noise - low) * 10 ** (-3 * time / seconds / rng.uniform(0.6, 1))
    tail[: int(rng.integers(10, 160))] = 0
    tail[rng.integers(20, 600, 6)] += rng.normal(0, 4, 6)  # early reflections
    response = tail / np.sqrt(np.sum(tail**2))
    response[0] = 10 ** (rng.uniform(-13, 2) / 20)
    heard: Audio = signal.oaconvolve(audio, response)[: len(audio)]
    return heard


def crowd(voices: list[Audio], length: int, rng: Rng) -> Audio:
    """Many voices in a room, with some hiss and the clink of glasses."""
    sound = np.zeros(length)
    for _ in range(int(rng.integers(3, 14))):
        sound += talk(voices, length, rng) * rng.uniform(0.3, 1)
    ring = np.arange(2000)
    for start in rng.integers(0, length - len(ring), int(rng.integers(0, 8))):
        clink = np.sin(ring * rng.uniform(0.8, 3)) * np.exp(-ring / rng.uniform(50, 500))
        sound[start:][: len(ring)] += clink * rng.uniform(1, 5)
    sound = coloured(echoed(sound, rng), rng, 3, rng.uniform(-1, 0.3))
    return mixed(sound, hiss(length, rng), rng.uniform(0, 20))


def hiss(length: int, rng: Rng) -> Audio:
    return coloured(rng.standard_normal(length), rng, 3, rng.uniform(0, 2))


def through_microphone(audio: Audio, rng: Rng) -> Audio:
    passed: Audio = signal.lfilter(*signal.butter(2, rng.uniform(40, 400) / (RATE / 2), "high"), audio)
    return coloured(passed, rng, 4)


def through_gsm(audio: Audio) -> Audio:
    file = io.BytesIO()
    soundfile.write(file, levelled(audio), RATE, "GSM610", format="WAV")
    file.seek(0)
    decoded: Audio = soundfile.read(file, len(audio))[0]
    return decoded


def through_sox(audio: Audio, effect: str) -> Audio:
    command = f"sox -R -V0 -t f32 -c 1 -r {RATE} - -t f32 -r {RATE} - {effect}"
    return run_filter(command.split(), levelled(audio).astype("f4").tobytes())
