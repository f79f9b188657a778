"""Sound at another tempo or pitch."""

from __future__ import annotations

import numpy as np

from audio import RATE, Audio, Rng, by_share, levelled, log_uniform, one_of, read_at, run_filter, sound_of, spectra_of, sped


def random_change(rng: Rng, most: float) -> tuple[float, float]:
    """A tempo and a pitch. Some are changed so little that the search takes them for unchanged."""
    one, other = (1 + one_of([-1, 1], rng) * (rng.uniform(0.005, most) if rng.random() < 0.8 else log_uniform(0.001, 0.03, rng))
                  for _ in range(2))
    return by_share({(one, one): 4.0, (one, 1.0): 3.0, (1.0, one): 1.5, (one, other): 1.5}, rng)


def far_change(rng: Rng) -> tuple[float, float]:
    """A tempo and a pitch, of which one at least is past 25 %, and as far as half or double."""
    one, other = (log_uniform(1.25, 2, rng) ** one_of([-1, 1], rng), log_uniform(0.7, 1.4, rng))
    return by_share({(one, one): 4.0, (one, 1.0): 3.0, (1.0, one): 2.0, (one, other): 0.5, (other, one): 0.5}, rng)


def vocoded(audio: Audio, tempo: float, rng: Rng) -> Audio:
    """Each bin goes on turning at its own rate, which keeps the notes and blurs their onsets."""
    overlap = 4
    spectra = spectra_of(audio, one_of([256, 512], rng), overlap)
    places = np.arange(0, len(spectra) - 1, tempo)
    before, after, share = spectra[places.astype(int)], spectra[places.astype(int) + 1], (places % 1)[:, None]
    turns = np.angle(after * before.conj())
    phases = np.angle(spectra[0]) + np.cumsum(turns, axis=0) - turns
    # The bins around a partial keep in step with it, as they were.
    sizes = (1 - share) * np.abs(before) + share * np.abs(after)
    leader = np.lib.stride_tricks.sliding_window_view(np.pad(sizes, ((0, 0), (2, 2))), 5, axis=1).argmax(axis=2)
    leader = np.clip(leader + np.arange(sizes.shape[1]) - 2, 0, sizes.shape[1] - 1)
    phases = np.take_along_axis(phases - np.angle(before), leader, axis=1) + np.angle(before)
    return sound_of((sizes * np.exp(1j * phases)).astype("c8"), int(len(audio) / tempo), overlap)


def rescaled(audio: Audio, tempo: float, pitch: float, rng: Rng) -> tuple[Audio, float, float]:
    """At close to that tempo and pitch, and the two that it came to."""
    if tempo == pitch:
        sound, speed = sped(audio, tempo)
        return sound, speed, speed
    if rng.random() < 0.35:
        sound, pitch = (audio, 1.0) if pitch == 1 else sped(audio, pitch)
        return vocoded(sound, tempo / pitch, rng), tempo, pitch
    effects = f"tempo {one_of(['', '-m', '-s'], rng)} {tempo:.5f} " if tempo != 1 else ""
    effects += f"pitch {1200 * np.log2(pitch):.2f}" if pitch != 1 else ""
    command = f"sox -R -V0 -t f32 -c 1 -r {RATE} - -t f32 -r {RATE} - {effects}"
    return run_filter(command.split(), (levelled(audio) / 2).astype("f4").tobytes()), tempo, pitch


def with_wow(audio: Audio, rng: Rng) -> Audio:
    """From a warped record."""
    turns = one_of([100 / 3, 100 / 3, 45, 78], rng) / 60 * np.arange(len(audio)) / RATE + rng.random()
    return read_at(audio, np.cumsum(1 + rng.uniform(0.003, 0.014) * np.sin(2 * np.pi * turns)))
