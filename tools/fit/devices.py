"""What mixers, loudspeakers, microphones and the programs in a phone do to sound. Each draws its settings at random."""

from __future__ import annotations

import numpy as np
from scipy import ndimage, signal

from audio import (RATE, Audio, Rng, coloured, convolved, filtered, followed, log_uniform, mixed, mono, one_of, rms, sound_of, spectra_of,
                   wandering, white)


def played(music: Audio, rng: Rng) -> Audio:
    """The two channels as one listener gets them. Their sum, which is what was indexed, reaches few ears."""
    if music.ndim == 1:
        return music
    left, right = music.T[rng.permutation(2)]
    if rng.random() < 0.4:
        return mono(music)
    sound: Audio = left + rippled(np.roll(right, int(rng.integers(12))), rng) * np.float32(rng.uniform(0, 1))
    return sound


def equalised(audio: Audio, rng: Rng) -> Audio:
    """As a DJ does it: a band is turned down or cut off, perhaps more and more."""
    kind, hertz = ("highpass", log_uniform(80, 1200, rng)) if rng.random() < 0.7 else ("lowpass", log_uniform(500, 3400, rng))
    cut = filtered(audio, one_of([1, 2, 4], rng), hertz, kind)
    wet = np.clip(0.9 + rng.uniform(0, 0.5) * wandering(len(audio), 3, rng), 0, 1) if rng.random() < 0.5 else np.ones(1, "f4")
    return coloured(wet * cut + (1 - wet) * audio, rng, rng.uniform(0, 3))


def compressed(audio: Audio, rng: Rng) -> Audio:
    """As a station makes itself loud: each band is levelled on its own."""
    spectra = spectra_of(audio, 128)
    power = followed(ndimage.uniform_filter1d(np.abs(spectra) ** 2, int(rng.integers(8, 60))), log_uniform(1, 40, rng))
    return sound_of(spectra * (power / (power.mean(axis=0) + 1e-20) + 0.02) ** np.float32(-rng.uniform(0.1, 0.45)), len(audio))


def loudspeaker(audio: Audio, rng: Rng) -> Audio:
    """Its resonances and crossovers leave some bands later than others."""
    sections = []
    for _ in range(rng.integers(1, 6)):
        angle = 2 * np.pi * log_uniform(60, 3500, rng) / RATE
        radius = np.exp(-angle / log_uniform(1, 8, rng))
        poles = [1, -2 * radius * np.cos(angle), radius**2]
        sections.append(poles[::-1] + poles)
    return filtered(signal.sosfilt(np.array(sections, "f4"), audio), 2, log_uniform(40, 400, rng), "highpass")


def small_speaker(audio: Audio, rng: Rng) -> Audio:
    return coloured(filtered(audio, int(rng.integers(2, 7)), log_uniform(300, 1400, rng), "highpass"), rng, rng.uniform(2, 6))


def distorted(audio: Audio, rng: Rng) -> Audio:
    driven = audio * np.float32(log_uniform(0.15, 1.6, rng) / rms(audio)) + np.float32(one_of([0, rng.uniform(0, 0.5)], rng))
    sound: Audio = np.tanh(driven) if rng.random() < 0.6 else np.clip(driven, -1, 1)
    return sound - np.float32(sound.mean())


def rippled(audio: Audio, rng: Rng) -> Audio:
    """With the echoes of a hand, a table or a booth. Their comb looks like steady notes, in music and noise alike."""
    seconds = log_uniform(0.01, 0.5, rng)
    time = np.arange(int(RATE * seconds), dtype="f4") / RATE
    response = white(len(time), rng) * (rng.random(len(time)) < log_uniform(0.03, 1, rng)) * 10 ** (-3 * time / seconds)
    response /= np.linalg.norm(response) + 1e-9
    response[0] += 10 ** (rng.uniform(-5, 12) / 20)
    return convolved(audio, response / np.linalg.norm(response))


def microphone(audio: Audio, rng: Rng) -> Audio:
    if rng.random() < 0.65:
        audio = rippled(audio, rng)
    if rng.random() < 0.12:  # in a pocket
        audio = filtered(audio, int(rng.integers(1, 7)), log_uniform(900, 3500, rng), "lowpass")
    heard = coloured(audio, rng, rng.uniform(1, 6), rng.uniform(-0.6, 1), log_uniform(40, 450, rng))
    return mixed(heard, white(len(heard), rng), rng.uniform(25, 70))


def buffeted(audio: Audio, rng: Rng) -> Audio:
    """By wind, or by the hand that holds the microphone."""
    gusts = np.exp(rng.uniform(0.5, 2) * wandering(len(audio), log_uniform(0.05, 1, rng), rng))
    return mixed(audio, filtered(white(len(audio), rng), 2, log_uniform(40, 500, rng), "lowpass") * gusts, rng.uniform(-10, 10))


def suppressed(audio: Audio, rng: Rng) -> Audio:
    """A phone takes whatever lasts for noise, held notes too, and turns it down."""
    size = one_of([64, 128, 128, 256], rng)
    spectra = spectra_of(audio, size)
    power = np.abs(spectra) ** 2 + np.float32(1e-9 * rms(audio) ** 2)
    noise = np.exp(followed(np.log(power), log_uniform(0.3, 5, rng) * 2 * RATE / size)) * np.float32(log_uniform(0.8, 4, rng))
    power = followed(ndimage.uniform_filter1d(power, one_of([1, 1, 3, 5], rng)), log_uniform(0.3, 6, rng))
    gain = np.maximum(1 - noise / power, 0) ** np.float32(rng.uniform(0.5, 2))
    if rng.random() < 0.5:  # and all the more where it hears no voice
        gain *= np.minimum(followed(gain.mean(axis=1, keepdims=True), 4) / (gain.mean() + np.float32(1e-6)), 1)
    return sound_of(spectra * np.maximum(gain, np.float32(10 ** (-rng.uniform(8, 30) / 20))), len(audio))


def gain_controlled(audio: Audio, rng: Rng) -> Audio:
    power = followed(np.square(audio / np.float32(rms(audio))), log_uniform(0.01, 1, rng) * RATE)
    sound: Audio = audio * (power + np.float32(0.01)) ** np.float32(-rng.uniform(0.2, 0.5))
    return sound


def with_dropouts(audio: Audio, rng: Rng) -> Audio:
    """A lost packet is left silent, or the one before it is played again."""
    packet, sound, repeats = one_of([160, 320, 480], rng), audio.copy(), rng.random() < 0.5
    for start in rng.integers(packet, len(audio) - packet, int(log_uniform(0.01, 0.15, rng) * len(audio) / packet)):
        sound[start:start + packet] = sound[start - packet:start] * repeats
    return sound
