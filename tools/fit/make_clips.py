#!/usr/bin/python3
"""Cut damaged clips to fit on: make_clips.py SONGS VOICES OUT CLIPS_PER_SONG SEED.

SONGS holds WAV files at 8 kHz. OUT gets the clips and clips.tsv: clip, song, offset, condition.
"""

from __future__ import annotations

import sys
import zlib
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import soundfile

import sounds
from sounds import RATE, Audio, Rng

LEAD_IN = 2 * RATE  # played before each clip, so that a room already rings when the clip starts
SHARES = {"partial": 0.05, "room": 0.35, "crowd": 0.14, "talk": 0.14, "hiss": 0.05, "clean": 0.08, "gsm": 0.05, "changed": 0.14}
voices: list[Audio] = []


def damaged(audio: Audio, condition: str, rng: Rng) -> Audio:
    length = len(audio)
    if condition == "room":
        noise = sounds.crowd(voices, length, rng) if rng.random() < 0.8 else sounds.hiss(length, rng)
        return sounds.through_microphone(sounds.echoed(sounds.mixed(audio, noise, rng.uniform(-4, 12)), rng), rng)
    if condition == "crowd":
        return sounds.mixed(audio, sounds.crowd(voices, length, rng), rng.uniform(-14, 3))
    if condition == "talk":
        voice = sounds.coloured(sounds.talk(voices, length, rng), rng, 3)
        voice = sounds.mixed(voice, sounds.echoed(voice, rng), rng.uniform(3, 35))
        voice = sounds.mixed(voice, sounds.hiss(length, rng), rng.uniform(15, 50))
        return sounds.mixed(audio, voice, rng.uniform(-22, -5))
    if condition == "hiss":
        return sounds.mixed(audio, sounds.hiss(length, rng), rng.uniform(-14, 5))
    return sounds.through_gsm(audio) if condition == "gsm" else audio


def changed(audio: Audio, rng: Rng) -> tuple[Audio, float]:
    """At another speed, tempo or pitch, and half the time in noise. Also returns the tempo."""
    factor, effect = rng.uniform(0.9, 1.1), rng.choice(["speed", "tempo", "pitch"])
    amount = 1200 * np.log2(factor) if effect == "pitch" else factor
    audio = sounds.through_sox(audio, f"{effect} {amount:.5f}")
    if rng.random() < 0.5:
        audio = sounds.mixed(audio, sounds.crowd(voices, len(audio), rng), rng.uniform(-3, 15))
    return audio, 1.0 if effect == "pitch" else factor


def partly_talk(clip: Audio, rng: Rng) -> Audio:
    """With talk in place of its start or its end, and some noise throughout."""
    cut = int(len(clip) * rng.uniform(0.3, 0.7))
    talking = (np.arange(len(clip)) < cut) == (rng.random() < 0.5)
    spliced = np.where(talking, sounds.talk(voices, len(clip), rng) * sounds.rms(clip), clip)
    return sounds.levelled(sounds.mixed(spliced, sounds.hiss(len(clip), rng), rng.uniform(0, 40)))


def cut_clips(path: Path, out: Path, count: int, seed: int) -> list[str]:
    rng = np.random.default_rng([seed, zlib.crc32(path.name.encode())])
    song, rows = soundfile.read(path)[0], list[str]()
    level = sounds.rms(song)
    while len(rows) < count:
        condition = str(rng.choice(list(SHARES), p=list(SHARES.values())))
        length = int(RATE * rng.choice([1, 1.5, 2, 2, 3, 4, 5, 5, 7, 10, 10]))
        start = int(rng.integers(LEAD_IN, len(song) - int(1.2 * length) - RATE))
        if sounds.rms(song[start:][:length]) < level / 10:
            continue
        played = song[start - LEAD_IN:][: (LEAD_IN + int(1.2 * length)) // RATE * RATE + RATE]
        heard, tempo = changed(played, rng) if condition == "changed" else (damaged(played, condition, rng), 1.0)
        heard = sounds.levelled(heard[int(LEAD_IN / tempo):][:length])
        clip = out / f"{path.stem}-{len(rows)}.wav"
        soundfile.write(clip, partly_talk(heard, rng) if condition == "partial" else heard, RATE)
        rows.append(f"{clip}\t{path}\t{start / RATE:.4f}\t{condition}\n")
    return rows


def main() -> None:
    if len(sys.argv) != 6:
        sys.exit(__doc__)
    songs, speech, out = (Path(argument).resolve() for argument in sys.argv[1:4])
    out.mkdir(parents=True, exist_ok=True)
    voices.extend(sounds.load_voices(speech))
    with ProcessPoolExecutor() as pool:
        jobs = [pool.submit(cut_clips, path, out, int(sys.argv[4]), int(sys.argv[5]))
                for path in sorted(songs.glob("*.wav"))]
        (out / "clips.tsv").write_text("".join(row for job in jobs for row in job.result()))


if __name__ == "__main__":
    main()
