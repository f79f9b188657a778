"""Fit the classifier: fit_classifier.py WORK NATIVE WEIGHTS.

Each clip is talk, with some other sound during a part of it. For each stretch the classifier says whether that is more than
talk, and whether it is less than clear music. The thresholds and the printed figures come from a fifth of the songs,
which are kept from the fit, and from two voices, of which only the first is.
"""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional

import performances
import scores
from audio import Audio, Rng, by_share, coloured, excerpt, log_uniform, mixed, mono, one_of, read_all, rms
from coders import music_codec, speech_codec
from damage import World
from native import BAND_FEATURES, CLASSIFIER_HOP, HOP, Native
from noises import engine, hiss
from weights import Model, dense

HOP_SAMPLES = CLASSIFIER_HOP * HOP
HOPS, WEIGHED = 125, 40
LENGTH = HOPS * HOP_SAMPLES
UNITS = (64, 32)
CLIPS, HELD_OUT_CLIPS, TUNES = 12000, 3500, 40
STEPS, BATCH, LEARNING_RATE = 9000, 48, 4e-3
# Each threshold lets this share of the clips that need the salience network pass for others.
MISSED = 0.02
KINDS = {"talk": 3.5, "bed": 3.5, "music": 2.5, "tune": 0.7, "place": 1.8, "din": 0.2}


class Studio:
    def __init__(self, work: Path, held_out: bool, rng: Rng) -> None:
        self.songs = [song for i, song in enumerate(read_all(work / "music")) if (i % 5 == 0) == held_out]
        self.world, self.rng = World(work, self.songs), rng
        voices = self.world.street.voices
        self.world.street.voices = voices[:1] + voices[-1:] if held_out else voices[1:]
        self.tunes = [performances.synthesise(scores.compose(rng, int(rng.integers(1, 4)), rng.random() < 0.5), rng) for _ in range(TUNES)]

    def talk(self) -> Audio:
        rng = self.rng
        voice = self.world.speaker(LENGTH, rng) if rng.random() < 0.7 else self.world.street.talk(LENGTH, rng)
        if rng.random() < 0.4:  # outside a studio
            voice = mixed(voice, hiss(LENGTH, rng) if rng.random() < 0.5 else self.world.noise(LENGTH, rng), rng.uniform(10, 40))
        if rng.random() < 0.2:
            voice = mixed(voice, engine(LENGTH, rng), rng.uniform(35, 60))
        if rng.random() < 0.2:
            voice = mixed(voice, self.world.street.talk(LENGTH, rng), rng.uniform(0, 20))
        if rng.random() < 0.05:
            voice[int(rng.integers(LENGTH)):] *= 0
        return voice

    def music(self, sources: list[Audio]) -> Audio:
        """With no rest of a second."""
        while True:
            part = mono(excerpt(one_of(sources, self.rng), LENGTH, self.rng))
            if min(map(rms, np.split(part, 8))) > max(0.1 * rms(part), 1e-3):
                return coloured(part, self.rng, 2)

    def clip(self) -> tuple[Audio, NDArray[np.float32]]:
        """And for each question and stretch: 1, 0, or NaN if it does not apply."""
        rng, talk = self.rng, self.talk()
        kind = by_share(KINDS, rng)
        if kind == "talk":
            other = talk
        elif kind == "bed":
            other = mixed(self.music(self.tunes if rng.random() < 0.1 else self.songs), talk, rng.uniform(-22, 0))
        elif kind in ("place", "din"):  # in a din, only the salience network would find a spoken advert
            sound = self.music(self.songs) if kind == "place" else self.world.street.talk(LENGTH, rng)
            other = self.world.damaged(sound, one_of(["venue", "noise"], rng), rng, 0 if kind == "place" else -6)[0]
        else:
            other = self.music(self.tunes if kind == "tune" else self.songs)
        length = HOPS if rng.random() < 0.5 else int(log_uniform(WEIGHED / 2, HOPS, rng))
        first = int(rng.integers(HOPS - length + 1))
        present = np.zeros(HOPS, bool)
        present[first:first + length] = kind != "talk"
        clip = np.where(present.repeat(HOP_SAMPLES), other * np.float32(log_uniform(0.5, 2, rng) / rms(other)),
                        talk / np.float32(rms(talk)))
        shares = np.convolve(present, np.ones(WEIGHED), "valid") / WEIGHED
        more_than_talk = np.select([shares == 0, shares >= (0.45 if kind in ("music", "tune") else 0.9)], [0, 1], np.nan)
        # A tune on sine waves has few true peaks, and the rest depend on what came before it. So it needs the salience network too.
        less_than_clear = np.where(shares >= 0.9, kind != "music", np.nan)
        if rng.random() < 0.1:
            clip = one_of([music_codec, speech_codec], rng)(clip, rng)
        return clip * np.float32(0.1 / rms(clip)), np.array([more_than_talk, less_than_clear], "f4")


def examples(studio: Studio, native: Native, count: int) -> tuple[Tensor, Tensor]:
    bands, labels = zip(*((native.band_features(clip), truth) for clip, truth in (studio.clip() for _ in range(count))))
    return torch.from_numpy(np.array(bands)), torch.from_numpy(np.array(labels))


def log_odds(network: nn.Sequential, bands: Tensor) -> Tensor:
    return functional.avg_pool1d(network(bands).transpose(1, 2), WEIGHED, 1)


def new_network() -> nn.Sequential:
    return nn.Sequential(nn.Linear(BAND_FEATURES, UNITS[0]), nn.ReLU(), nn.Linear(*UNITS), nn.ReLU(), nn.Linear(UNITS[1], 2))


def model_of(network: nn.Sequential, native: Native) -> Model:
    return Model("classifier 1", native.features("band"), list(zip(("first", "second", "last"), map(dense, network[::2]))))


def fit(bands: Tensor, labels: Tensor) -> nn.Sequential:
    network = new_network()
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05)
    for step in range(STEPS):
        optimiser.param_groups[0]["lr"] = LEARNING_RATE * min((step + 1) / 100, 1 - step / STEPS)
        clips = torch.randint(len(bands), (BATCH,))
        known = ~labels[clips].isnan()
        # One offset for a whole clip stands for voices and studios that the material lacks.
        odds = log_odds(network, bands[clips] + 0.1 * torch.randn(BATCH, 1, bands.shape[2]))
        optimiser.zero_grad()
        functional.binary_cross_entropy_with_logits(odds[known], labels[clips][known]).backward()
        optimiser.step()
    return network


def main() -> None:
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    torch.manual_seed(1)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    work, native, rng = Path(sys.argv[1]), Native(Path(sys.argv[2]).resolve()), np.random.default_rng(1)
    bands, labels = examples(Studio(work, False, rng), native, CLIPS)
    mean, deviation = bands.mean(dim=(0, 1)), bands.std(dim=(0, 1))
    network = fit((bands - mean) / deviation, labels)
    bands, labels = examples(Studio(work, True, rng), native, HELD_OUT_CLIPS)
    # The program gives it the features as they are.
    network[0].weight.data /= deviation
    network[0].bias.data -= network[0].weight.data @ mean
    odds = log_odds(network, bands).detach().amax(dim=2)
    for question, spared in enumerate(("bare talk", "clear music")):
        threshold = float(odds[(labels[:, 1] == 1).all(dim=1), question].quantile(MISSED))
        known = odds[(labels[:, question] == 0).all(dim=1), question] <= threshold
        print(f"held out: {known.float().mean():.0%} of the clips of {spared} are known for it")
        network[-1].bias.data[question] -= threshold
    model_of(network, native).write(Path(sys.argv[3]))


if __name__ == "__main__":
    main()
