"""What a clip may go through on its way to earmark: kinds of damage, drawn at random and stacked."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Callable

import numpy as np
from scipy import fft

import coders
import devices
from audio import (RATE, Audio, Rng, by_share, coloured, convolved, excerpt, log_uniform, mixed, mono, one_of, read_all, read_at, sped,
                   wandering)
from noises import Street, hiss
from rooms import SOUND_METRES_A_SECOND

# Played before each clip, so that a room already rings when the clip starts.
LEAD_IN = 3 * RATE // 2


@dataclass
class Scene:
    chances: dict[str, float]  # of each kind of damage; they come in this order
    loudness_db: tuple[float, float] = (0, 0)  # of the song over what it is heard with, least and most


SCENES = {
    "clean": Scene({}),
    "file": Scene({"equaliser": 0.3, "compression": 0.3, "music codec": 0.7, "speech codec": 0.3, "dropouts": 0.05}),
    "murmur": Scene({"noise": 1, "music codec": 0.1}, (5, 30)),
    "noise": Scene({"noise": 1}, (-14, 6)),
    "talk": Scene({"equaliser": 0.1, "talk": 1, "compression": 0.25, "music codec": 0.2}, (-26, 3)),
    "mix": Scene({"equaliser": 0.7, "other music": 1, "compression": 0.4, "distortion": 0.1, "music codec": 0.4}, (-6, 12)),
    "venue": Scene({"loudspeaker": 0.7, "distortion": 0.1, "noise": 1, "room": 1, "microphone": 1}, (-7, 13)),
}
PHONE = {"compression": 0.1, "loudspeaker": 0.7, "small speaker": 0.25, "distortion": 0.35, "movement": 0.6, "room": 0.97,
         "other music": 0.1, "noise": 0.95, "talk": 0.1, "wind": 0.1, "microphone": 1, "clipping": 0.08, "suppression": 0.3,
         "gain control": 0.35, "speech codec": 0.2, "music codec": 0.2, "dropouts": 0.02}
SCENES |= {"phone": Scene(PHONE, (-8, 13)), "quiet phone": Scene(PHONE, (10, 35))}


def disguised(songs: list[Audio], length: int, rng: Rng) -> Audio:
    """A stretch of one, sped up beyond any search, so that it is no song of a library."""
    return sped(mono(excerpt(one_of(songs, rng), int(1.6 * length), rng)), rng.uniform(1.35, 1.5))[0][:length]


class World:
    """The rooms, noises and voices that material.py made, and music that may play at the same time as a song."""

    def __init__(self, work: Path, other_music: list[Audio]) -> None:
        self.street = Street(read_all(work / "voices"), read_all(work / "rooms"))
        self.crowds, self.noises, self.other_music = read_all(work / "crowds"), read_all(work / "noises"), other_music

    def noise(self, length: int, rng: Rng) -> Audio:
        noise = excerpt(one_of(self.crowds if rng.random() < 0.55 else self.noises, rng), length, rng)
        return self.echoed(noise, rng) if rng.random() < 0.15 else coloured(noise, rng, 3) if rng.random() < 0.3 else noise

    def echoed(self, audio: Audio, rng: Rng) -> Audio:
        return convolved(audio, one_of(self.street.rooms, rng))

    def echoed_on_the_move(self, audio: Audio, rng: Rng) -> Audio:
        """From a steady hand to a brisk walk, on a clock of its own. Each path through the room changes its length in its own way."""
        paths, room, length = 3, one_of(self.street.rooms, rng), len(audio)
        direct = int(np.abs(room).argmax())
        path_of = rng.integers(paths, size=len(room) // 16 + 1).repeat(16)[: len(room)] * (np.arange(len(room)) > direct + 24)
        gain = one_of([-1, 1], rng) * by_share({log_uniform(5e-6, 1e-4, rng): 0.85, log_uniform(1e-4, 3e-3, rng): 0.15}, rng)
        pace = log_uniform(0.003, 1.5, rng) / SOUND_METRES_A_SECOND
        delays = np.cumsum([pace * wandering(length, log_uniform(0.2, 2, rng), rng) for _ in range(paths)], axis=1, dtype="f8")
        size = fft.next_fast_len(length + len(room), real=True)
        spectra = fft.rfft(read_at(audio, np.arange(length) * (1 + gain) + delays), size)
        sound: Audio = fft.irfft((spectra * fft.rfft(room * (path_of == np.arange(paths)[:, None]), size)).sum(axis=0), size)
        return sound[direct:][:length]

    def speaker(self, length: int, rng: Rng) -> Audio:
        """Someone close to a microphone."""
        voice = coloured(self.street.talk(length, rng), rng, 3, rng.uniform(-0.5, 0.5))
        voice = mixed(voice, self.echoed(voice, rng), rng.uniform(3, 35))
        return mixed(voice, hiss(length, rng), rng.uniform(20, 55))

    def music(self, length: int, rng: Rng) -> Audio:
        return disguised(self.other_music, length, rng)

    def damaged(self, audio: Audio, scene: str, rng: Rng, milder_db: float = 0) -> tuple[Audio, list[str]]:
        """And the kinds of damage that were drawn."""
        kinds = [kind for kind, chance in SCENES[scene].chances.items() if rng.random() < chance]

        def under(other: Callable[[int, Rng], Audio], softer_db: float = 0) -> Callable[[Audio, Rng], Audio]:
            loudness_db = rng.uniform(*SCENES[scene].loudness_db) + milder_db + softer_db
            return lambda audio, rng: mixed(audio, other(len(audio), rng), loudness_db)

        beside_noise_db = 4 if "noise" in kinds else 0
        effects = {
            "equaliser": devices.equalised, "compression": devices.compressed, "loudspeaker": devices.loudspeaker,
            "small speaker": devices.small_speaker, "distortion": devices.distorted, "clipping": devices.distorted,
            "room": self.echoed_on_the_move if "movement" in kinds else self.echoed, "noise": under(self.noise),
            "talk": under(self.speaker, beside_noise_db), "other music": under(self.music, beside_noise_db), "wind": devices.buffeted,
            "microphone": devices.microphone, "suppression": devices.suppressed, "gain control": devices.gain_controlled,
            "speech codec": coders.speech_codec, "music codec": coders.music_codec, "dropouts": devices.with_dropouts}
        for kind in kinds:
            audio = audio if kind == "movement" else effects[kind](audio, rng)
        return audio, kinds
