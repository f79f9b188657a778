"""The program and the fitting code make the same of the shipped weights."""

import ctypes
import os
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
import torch
from scipy import signal

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT / "tools/fit"))

import fit_classifier  # noqa: E402
import fit_salience  # noqa: E402
import judge  # noqa: E402
from native import BINS, Native  # noqa: E402
from rounding import Grid  # noqa: E402
from rows import GROUPINGS  # noqa: E402
from weights import set_dense  # noqa: E402

NATIVE = Native(Path(os.environ["EARMARK"]).with_name("earmark-native.so"))


@pytest.fixture(scope="module")
def clip():
    samples, rate = soundfile.read(ROOT / "fixtures/clips/room.flac")
    return signal.resample_poly(samples, 8000, rate)[: 96 * 256].astype("f4")


def test_the_salience_differs_only_by_rounding(clip):
    network = fit_salience.SalienceNetwork()
    model = fit_salience.model_of(network, [Grid(0, 0)] * len(network.layers()), torch.zeros(3, BINS), NATIVE)
    with torch.no_grad():
        for (_, array), stored in zip(model.arrays, model.read(ROOT / "src/core/salience/salience.weights")):
            array.copy_(stored)
        odds = network(torch.from_numpy(NATIVE.network_input(clip)).permute(1, 0, 2)[None])[0]
    fitted = odds.reshape(-1, BINS, 2, 3).permute(0, 2, 3, 1).reshape(-1, 3, BINS).clamp(-3.5, 9).numpy()
    run = np.empty_like(fitted, order="C")
    NATIVE.library.earmark_salience(clip.ctypes, ctypes.c_size_t(len(clip)), run.ctypes)
    assert fitted.std() > 0.5
    assert np.abs(run - fitted).mean() < 0.1 * fitted.std()


def test_the_classifier_agrees(clip):
    network = fit_classifier.new_network()
    for layer, rows in zip(network[::2], fit_classifier.model_of(network, NATIVE).read(ROOT / "src/core/follow/classifier.weights")):
        set_dense(layer, rows)
    hops = NATIVE.band_features(clip)
    run = np.empty((len(hops), 2), "f4")
    NATIVE.library.earmark_votes(hops.ctypes, ctypes.c_size_t(len(hops)), run.ctypes)
    assert run == pytest.approx(network(torch.from_numpy(hops)).detach().numpy(), rel=1e-3, abs=1e-3)


@pytest.mark.parametrize("count", [0, 1, 40, 900])
def test_the_judge_agrees(count):
    network, rng = judge.Judge(NATIVE.features("match", "token")), np.random.default_rng(count)
    for layer, rows in zip(network.layers().values(), network.model().read(ROOT / "src/core/judge/judge.weights")):
        set_dense(layer, rows)
    match = rng.normal(size=judge.width_of(network.features["match"])).astype("f4")
    features = rng.integers(-40, 40, (count, judge.width_of(network.features["token"])), "i1")
    groups = np.stack([rng.permutation(count) % most for most in rng.integers(1, 30, GROUPINGS)], 1).astype("<u2")
    tokens = np.hstack([features.view("u1"), groups.view("u1")])
    run = np.empty(2, "f4")
    NATIVE.library.earmark_judge(match.ctypes, tokens.ctypes, ctypes.c_size_t(count), run.ctypes)
    assert run == pytest.approx(network(judge.Batch([match], [tokens]))[0].detach().numpy(), rel=1e-3, abs=1e-3)
