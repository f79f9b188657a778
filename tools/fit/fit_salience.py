"""Fit the salience network: fit_salience.py WORK NATIVE WEIGHTS.

It learns, from fresh damaged clips at every step, where the undamaged song has its peaks.
NATIVE is the library that native.cpp builds. src/core/salience/network.cpp runs the same layers.
"""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d
from torch import Tensor, nn
from torch.nn import functional

from audio import RATE, Audio, Rng, by_share, excerpt, loudness, mixed, mono, one_of, read_all, rms, sped
from damage import LEAD_IN, World
from devices import played
from muon import Muon
from native import BINS, INPUTS, FRAMES_A_STEP, HOP, LOWEST_BIN, Native
from noises import sung
from rounding import Grid, Watcher
from speeds import random_change, rescaled, with_wow
from weights import Model

STEPS = 14_000
STEPS_A_BATCH = 384
CLIP_STEPS = [48, 64, 96, 128, 128, 192, 192]
FINE, COARSE = 16, 32
POOL = (2, 4)
GRADE_OF_RANK = np.array([0, 0, 1, 1, 2, 2, 2, 2])
GRADES = 3
# What a level of a byte is worth in the features and in the odds, as in src/core/salience/network.cpp.
CUE_LEVEL, ODDS_LEVEL = 1 / 16, 0.1
SCENES = {"phone": 0.5, "quiet phone": 0.05, "venue": 0.13, "noise": 0.1, "talk": 0.09, "mix": 0.03, "murmur": 0.02,
          "file": 0.03, "clean": 0.05}
# Some clips are far worse than any that can be named, so that the salience network learns what noise alone is like.
MILDER_DB = {0: 0.85, -6: 0.11, -20: 0.04}
# Half precision is three times as fast where the processor has it, and far slower where it has not.
PRECISION = torch.bfloat16 if "bf16" in Path("/proc/cpuinfo").read_text() else torch.float32
Labels = NDArray[np.float32]


def convolution(inputs: int, outputs: int, size: tuple[int, int] = (3, 3), spacing: tuple[int, int] = (1, 1)) -> nn.Conv2d:
    return nn.Conv2d(inputs, outputs, size, dilation=spacing, padding=(size[0] // 2 * spacing[0], size[1] // 2 * spacing[1]))


class SalienceNetwork(nn.Module):  # type: ignore[misc]
    """Fine layers follow each partial through time. Coarse ones see a second either way, and a third of the band."""

    def __init__(self) -> None:
        super().__init__()
        self.stem = convolution(INPUTS, FINE, (3, 5))
        self.early = convolution(FINE, FINE, spacing=(2, 1))
        self.down = convolution(FINE, COARSE)
        self.wide = nn.ModuleList(convolution(COARSE, COARSE, spacing=spacing) for spacing in [(2, 2), (4, 5), (8, 13)])
        self.up = convolution(COARSE, FINE, (1, 1))
        self.late = nn.ModuleList(convolution(FINE, FINE, spacing=(spacing, 1)) for spacing in (4, 8, 2, 1))
        self.head = convolution(FINE, FRAMES_A_STEP * GRADES, (1, 1))

    def forward(self, features: Tensor) -> Tensor:
        fine = self.stem(features).relu_()
        fine = self.early(fine).add_(fine).relu_()
        coarse = self.down(functional.avg_pool2d(fine, POOL)).relu_()
        for layer in self.wide:
            coarse = layer(coarse).add_(coarse).relu_()
        fine = fine + functional.interpolate(self.up(coarse), scale_factor=POOL)
        for layer in self.late:
            fine = layer(fine).add_(fine).relu_()
        odds: Tensor = self.head(fine)
        return odds.permute(0, 2, 3, 1)

    def layers(self) -> list[nn.Conv2d]:
        return [module for module in self.modules() if isinstance(module, nn.Conv2d)]


class Lessons:
    """Endless damaged clips, each with its song's peaks."""

    def __init__(self, work: Path, native: Native) -> None:
        self.recorded, self.rendered = read_all(work / "music"), read_all(work / "takes", "*.first.wav")
        self.world, self.native = World(work, self.recorded), native

    def song(self, length: int, rng: Rng) -> Audio:
        """Retuned, so that the salience network learns no song by heart. Some get a voice, which is then part of the song."""
        while True:
            whole = one_of(self.recorded if rng.random() < 0.8 else self.rendered, rng)
            part = excerpt(whole, int(1.15 * length), rng)
            if rms(part) > loudness(whole) / 10:
                break
        part = (sped(part, rng.uniform(1, 1.12))[0] if rng.random() < 0.6 else part)[:length]
        return mixed(part, self.singer(length, rng)[:, None], rng.uniform(-3, 8)) if rng.random() < 0.1 else part

    def singer(self, length: int, rng: Rng) -> Audio:
        return self.world.echoed(sung(length, rng) if rng.random() < 0.7 else self.world.speaker(length, rng), rng)

    def clip(self, steps: int, rng: Rng) -> tuple[NDArray[np.float32], Labels]:
        """Features by step, feature and bin. Labels by step, bin, and frame of the step × grade."""
        scene, frames = by_share(SCENES, rng), steps * FRAMES_A_STEP
        changed = rng.random() < (0.5 if scene in ("clean", "mix") else 0.04)
        tempo, pitch = random_change(rng, 0.3 if scene == "clean" else 0.1) if changed else (1.0, 1.0)
        song = self.song(LEAD_IN + int(max(tempo, 1) * frames * HOP) + 3 * RATE // 4, rng)
        heard = played(song, rng) if scene in ("phone", "quiet phone") else mono(song)
        if changed:
            heard, tempo, pitch = rescaled(heard, tempo, pitch, rng)
        elif rng.random() < 0.01:
            heard = with_wow(heard, rng)
        start = int(LEAD_IN / tempo) + int(rng.integers(HOP))
        damaged = self.world.damaged(heard[: start + frames * HOP + RATE // 16], scene, rng, by_share(MILDER_DB, rng))[0]
        damaged = damaged * np.float32(0.1 / rms(damaged))
        features = self.native.network_input(damaged[start:start + frames * HOP])
        times, bins, ranks = self.native.peaks(mono(song)).T
        times, bins = np.rint(times / tempo - start / HOP).astype(int), np.rint(bins * pitch).astype(int) - LOWEST_BIN
        inside = (times >= 0) & (times < frames) & (bins >= 0) & (bins < BINS)
        labels = np.zeros((steps, BINS, FRAMES_A_STEP, GRADES), "f4")
        labels[times[inside] // FRAMES_A_STEP, bins[inside], times[inside] % FRAMES_A_STEP, GRADE_OF_RANK[ranks[inside]]] = 1
        return features, labels.reshape(steps, BINS, -1)

    def batch(self, rng: Rng) -> tuple[Tensor, Tensor]:
        steps = one_of(CLIP_STEPS, rng)
        features, labels = zip(*(self.clip(steps, rng) for _ in range(STEPS_A_BATCH // steps)))
        inputs = torch.from_numpy(np.stack(features)).to(PRECISION).permute(0, 2, 1, 3)
        return inputs.contiguous(memory_format=torch.channels_last), torch.from_numpy(np.stack(labels))

    def log_rates(self, rng: Rng) -> NDArray[np.float32]:
        """By grade and bin: how often a point is a peak, before anything is heard."""
        counts, frames = np.zeros((GRADES, BINS)), 0
        for _ in range(1000):
            song = self.song(8 * RATE, rng)
            _, bins, ranks = self.native.peaks(mono(song)).T
            np.add.at(counts, (GRADE_OF_RANK[ranks], bins - LOWEST_BIN), 1)
            frames += len(song) // HOP
        rates: NDArray[np.float32] = np.log(gaussian_filter1d(counts + 3, 4, axis=1) / frames).astype("f4")
        return rates


def fit(network: SalienceNetwork, lessons: Lessons, log_rates: Tensor, rng: Rng) -> None:
    muon = Muon([layer.weight for layer in network.layers() if layer is not network.head], 0.008, 2e-4)
    adam = torch.optim.Adam([network.head.weight, *(layer.bias for layer in network.layers() if layer.bias is not None)], betas=(0.9, 0.99))
    gains = []
    for step in range(STEPS):
        rate = min((step + 1) / 100, (1 - step / STEPS) / 0.8, 1)
        features, labels = lessons.batch(rng)
        with torch.autocast("cpu", torch.bfloat16, enabled=PRECISION == torch.bfloat16):
            odds = network(features)
        logits = odds.detach().float() + log_rates
        peaks = labels.sum((1, 2, 3), keepdim=True) + 1
        gain = (odds.detach() * labels).sum((1, 2, 3), keepdim=True) / peaks
        gains.append(float(gain.mean()))
        # Clear clips have the most to teach and need it least, so they count for less.
        shares = 1.4 / (0.4 + gain.clamp(0.3, 3)) / peaks.sum()
        network.zero_grad()
        odds.backward(logits.sigmoid_().sub_(labels).mul_(shares).to(PRECISION))  # the logistic loss's slope
        nn.utils.clip_grad_norm_(network.parameters(), 2.0)
        adam.param_groups[0]["lr"] = 3e-3 * rate
        adam.step()
        muon.step(rate)
        if (step + 1) % 500 == 0:
            print(f"step {step + 1}: {np.mean(gains[-500:]):.3f} nats a peak", flush=True)


def round_weights(network: SalienceNetwork, batches: list[Tensor]) -> list[Grid]:
    watchers = [Watcher(layer, layer in (network.early, *network.wide, *network.late)) for layer in network.layers()]
    with torch.no_grad():
        for features in batches:
            network(features.float())
    grids: list[Grid] = []
    for watcher in watchers:
        # The coarse units are added to those of the second layer, so they share its level.
        level = ODDS_LEVEL if watcher.layer is network.head else grids[1].level if watcher.layer is network.up else None
        grids.append(watcher.round_weights(grids[-1].level if grids else CUE_LEVEL, level))
    return grids


def model_of(network: SalienceNetwork, grids: list[Grid], log_rates: Tensor, native: Native) -> Model:
    """A layer's weights go by step, bin, input and output."""
    arrays = [("rates", log_rates)]
    for layer, grid in zip(network.layers(), grids):
        assert layer.bias is not None
        arrays += [("grid", torch.tensor([grid.level, grid.bits])), ("convolution", layer.weight.permute(2, 3, 1, 0)),
                   ("biases", layer.bias)]
    return Model("salience 1", native.features("point"), arrays)


def main() -> None:
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    torch.manual_seed(1)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    rng, native = np.random.default_rng(1), Native(Path(sys.argv[2]))
    lessons, network = Lessons(Path(sys.argv[1]), native), SalienceNetwork()
    log_rates = torch.from_numpy(lessons.log_rates(rng))
    fit(network, lessons, log_rates.T.repeat(1, FRAMES_A_STEP), rng)
    model_of(network, round_weights(network, [lessons.batch(rng)[0] for _ in range(50)]), log_rates, native).write(Path(sys.argv[3]))


if __name__ == "__main__":
    main()
