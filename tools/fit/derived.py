"""More songs out of the few recorded ones."""

from __future__ import annotations

from pathlib import Path

from audio import RATE, Audio, Rng, excerpt, log_uniform, mixed, read, sped, write

RESPUN_SECONDS, LAYERED_SECONDS = 90, 30


def respun(song: Path, seconds: int, rng: Rng) -> Audio:
    """A stretch of it at another speed, and sometimes backwards. It has none of the song's peaks."""
    audio, speed = read(song), log_uniform(0.65, 1.6, rng)
    audio = sped(excerpt(audio, min(int(seconds * RATE * speed), len(audio)), rng), speed)[0]
    return audio[::-1] if rng.random() < 0.1 else audio


def write_respun(out: Path, batch: int, music: list[Path], rng: Rng) -> None:
    for song in music:
        write(out / f"{song.stem}.{batch}.respun.wav", respun(song, RESPUN_SECONDS, rng))


def write_layered(out: Path, batch: int, music: list[Path], takes: list[Path], rng: Rng) -> None:
    """Pairs of songs that are built on the same loop. Within a batch, no other two share anything."""
    beds = [music[number] for number in rng.permutation(len(music))]
    spare = beds[len(beds) // 2:] + [takes[number] for number in rng.permutation(len(takes))[: len(beds) // 2]]
    tops = [spare[number] for number in rng.permutation(len(spare))]
    for bed, one, other in zip(beds, tops[::2], tops[1::2]):
        layers = [respun(song, LAYERED_SECONDS, rng) for song in (bed, one, other)]
        shared, first, second = (layer[: min(map(len, layers))] for layer in layers)
        write(out / f"{bed.stem}.{batch}.mix.wav", mixed(shared, first, rng.uniform(-7, 4)))
        write(out / f"{bed.stem}.{batch}.remix.wav", mixed(shared, second, rng.uniform(-5, 15)))
