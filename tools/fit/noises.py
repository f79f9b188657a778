"""The noises of public places, made from speech, sound effects and synthesis."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from audio import (RATE, Audio, Rng, by_share, coloured, convolved, excerpt, followed, log_uniform, mixed, one_of, rms, sped,
                   wandering, white)


def hiss(length: int, rng: Rng) -> Audio:
    """Wind, fans, traffic: coloured noise whose bands swell and fade."""
    sound = np.zeros(length, "f4")
    for _ in range(int(rng.integers(1, 4))):
        band = coloured(white(length, rng), rng, rng.uniform(1, 7), rng.uniform(-0.3, 2.5))
        sound += band / rms(band) * np.exp(rng.uniform(0, 0.5) * wandering(length, log_uniform(0.15, 4, rng), rng))
    return sound


def engine(length: int, rng: Rng) -> Audio:
    """A motor, a hum or a squeal, whose pitch may drift."""
    hertz = log_uniform(25, 900, rng) * np.exp(log_uniform(0.0005, 0.15, rng) * wandering(length, log_uniform(0.5, 6, rng), rng))
    phase = 2 * np.pi * np.cumsum(hertz, dtype="f8") / RATE
    sound = np.zeros(length, "f4")
    for number in range(1, min(int(rng.integers(2, 14)), int(RATE / 2 / hertz.max())) + 1):
        sound += np.sin((number * phase % (2 * np.pi)).astype("f4")) * np.float32(rng.lognormal(0, 0.8) / number**0.5)
    return mixed(sound * np.exp(0.7 * wandering(length, log_uniform(0.3, 4, rng), rng)), hiss(length, rng), rng.uniform(-14, 2))


def sung(length: int, rng: Rng) -> Audio:
    """A line that slides from note to note with a vibrato, on vowels that change."""
    time = np.arange(length, dtype="f4") / RATE
    notes = np.searchsorted(np.cumsum(rng.lognormal(np.log(log_uniform(0.15, 0.8, rng)), 0.6, 400)), time)
    semitones = followed(rng.choice([0, 2, 4, 5, 7, 9, 12], 401)[notes].astype("f4"), log_uniform(0.01, 0.06, rng) * RATE)
    semitones += rng.uniform(0, 0.7) * np.sin(2 * np.pi * rng.uniform(4.5, 7) * time) + 0.12 * wandering(length, 0.1, rng)
    turns = np.cumsum(110 * 2 ** ((rng.integers(20) + semitones) / 12), dtype="f8") / RATE
    # A ramp has every harmonic. Its fall is smoothed over a sample, or they would fold back.
    cords = np.diff(np.square(turns % 1 - 0.5), prepend=0.25).astype("f4")
    sound = np.zeros(length, "f4")
    for _ in range(2):
        sound += coloured(cords, rng, 8, -1) * np.exp(wandering(length, 0.3, rng))
    voice: Audio = sound * followed((rng.random(401) < 0.85)[notes].astype("f4"), 0.03 * RATE)
    return voice


def knock(rng: Rng) -> Audio:
    """A cup, a step or a door: a burst of noise and a few ringing modes."""
    time = np.arange(RATE // 3, dtype="f4") / RATE
    sound: Audio = coloured(white(len(time), rng), rng, 6, rng.uniform(-1, 3)) * np.exp(-time / log_uniform(0.002, 0.05, rng))
    sound /= np.abs(sound).max()
    for _ in range(int(rng.integers(0, 5))):
        ring = np.sin(2 * np.pi * log_uniform(200, 3900, rng) * time) * np.exp(-time / log_uniform(0.004, 0.08, rng))
        sound += rng.uniform(0.05, 0.6) * ring
    return sound


def scattered(sounds: list[Audio], length: int, each_second: float, rng: Rng) -> Audio:
    whole = np.zeros(length, "f4")
    for start in rng.integers(0, length, int(each_second * length / RATE) + 1):
        sound = one_of(sounds, rng)[: length - start]
        whole[start:start + len(sound)] += sound * np.float32(rng.lognormal(0, 0.7))
    return whole


def rain(length: int, rng: Rng) -> Audio:
    drops = white(length, rng) ** 3 * (rng.random(length) < log_uniform(0.002, 0.2, rng))
    return mixed(coloured(drops, rng, 4, rng.uniform(-1, 1)), hiss(length, rng), rng.uniform(-8, 10))


def rails(length: int, rng: Rng) -> Audio:
    """Knocks that come round again and again, over a rumble."""
    turn = scattered([knock(rng), knock(rng)], int(RATE * rng.uniform(0.4, 2.5)), 3, rng)
    return mixed(np.resize(turn, length) * np.exp(0.4 * wandering(length, 0.5, rng)), engine(length, rng), rng.uniform(-10, 4))


@dataclass
class Street:
    """What noises are made of."""

    voices: list[Audio]
    rooms: list[Audio]
    effects: list[Audio] = field(default_factory=list)
    ambiences: list[Audio] = field(default_factory=list)

    def talk(self, length: int, rng: Rng) -> Audio:
        """One voice, lowered or raised so that it stands for another speaker."""
        part = sped(excerpt(one_of(self.voices, rng), int(1.3 * length), rng), log_uniform(0.75, 1.2, rng))[0][:length]
        return part / np.float32(rms(part))

    def seats(self, rng: Rng) -> list[Audio]:
        """Responses that ring about equally long, to stand for the places in one room."""
        ringing = len(one_of(self.rooms, rng))
        return sorted(self.rooms, key=lambda room: abs(len(room) - ringing))[: len(self.rooms) // 10]

    def crowd(self, length: int, rng: Rng) -> Audio:
        """Each talker has a seat. Through one response for all, a crowd would have a comb that no real one has."""
        seats, sound = self.seats(rng), np.zeros(length, "f4")
        for _ in range(int(log_uniform(3, 50, rng))):
            voice = convolved(coloured(self.talk(length, rng), rng, 3), one_of(seats, rng))
            sound += voice * np.float32(rng.lognormal(0, 0.45) / rms(voice))
        clatter = scattered([knock(rng) for _ in range(12)], length, log_uniform(0.2, 5, rng), rng)
        sound = mixed(sound, convolved(clatter, one_of(seats, rng)), rng.uniform(2, 25))
        return mixed(coloured(sound, rng, 3, rng.uniform(-1, 0.4)), hiss(length, rng), rng.uniform(5, 30))

    def outdoors(self, length: int, rng: Rng) -> Audio:
        """A recording, retuned so that the salience network learns none by heart."""
        whole = one_of(self.ambiences, rng)
        looped = np.resize(np.roll(whole, int(rng.integers(len(whole)))), int(1.5 * length))
        sound = coloured(sped(looped, log_uniform(0.7, 1.4, rng))[0][:length], rng, 3, rng.uniform(-0.5, 0.5))
        return mixed(sound, hiss(length, rng), rng.uniform(5, 35))

    def bustle(self, length: int, rng: Rng) -> Audio:
        sound = convolved(scattered(self.effects, length, log_uniform(0.5, 4, rng), rng), one_of(self.rooms, rng))
        return mixed(sound, hiss(length, rng), rng.uniform(-8, 10))

    def noise(self, length: int, rng: Rng) -> Audio:
        """Of any kind but crowds alone, and sometimes two kinds at once."""
        kinds = {hiss: 3.0, engine: 2.0, rain: 1.5, rails: 1.5, self.bustle: 2.0, self.outdoors: 5.0}
        sound = by_share(kinds, rng)(length, rng)
        if rng.random() < 0.4:
            sound = mixed(sound, by_share({**kinds, self.crowd: 8.0}, rng)(length, rng), rng.uniform(-5, 10))
        return sound
