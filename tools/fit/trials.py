"""Make the libraries and clips that the judge is fitted on: trials.py WORK BUILD.

Each folder in WORK/trials gets a library.db, clips, and trials.tsv for earmark-evidence.
"""

from __future__ import annotations

import shutil
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import soundfile

from audio import RATE, Audio, Rng, by_share, levelled, log_uniform, loudness, mono, one_of, read, rms, write
from damage import LEAD_IN, World, disguised
from devices import played
from material import LAYERED_BATCHES, RESPUN_BATCHES, insiders, outsiders, seeded
from speeds import far_change, random_change, rescaled, with_wow

SECONDS = {0.6: 1.0, 1: 7.0, 1.5: 3.0, 2: 7.0, 3: 5.0, 4: 2.0, 5: 5.0, 6.5: 1.5, 8: 2.0, 10: 3.5, 12: 1.0}
SCENES = {"phone": 0.42, "quiet phone": 0.08, "venue": 0.11, "noise": 0.06, "talk": 0.06, "mix": 0.06, "murmur": 0.03, "file": 0.05,
          "clean": 0.13}
# What a clip holds: a song throughout, in part, or at one of its ends; a short song between other sound; or no music at all.
KINDS = {"whole": 0.84, "partial": 0.06, "end": 0.03, "jingle": 0.04, "nothing": 0.03}
# Other speeds are dear to search, so only one in so many of the clips that need no such search gets one.
RESCALED_EVERY = 6
# A match with more of its peaks in common than this is the same sound, and no mistake. Music packages hold some
# passages twice, in other mixes. Two performances on one sampled instrument must be told apart far longer.
SAME_SHARE_RECORDED, SAME_SHARE_RENDERED = 0.55, 0.92


@dataclass
class Library:
    name: str
    songs: list[Path]
    trials: int
    jingles: int = 0
    density: int = 56
    grown_to: int = 0
    lossy: bool = False  # it holds MP3 and Vorbis copies, and the clips are cut from the originals


@cache
def world(work: Path) -> World:
    return World(work, [read(path) for path in outsiders(work)[::2]])


@cache
def sound(path: Path) -> Audio:
    return read(path)


def libraries(work: Path) -> list[Library]:
    rng = seeded("libraries")

    def some(songs: list[Path], count: int) -> list[Path]:
        return [songs[number] for number in rng.permutation(len(songs))[:count]]

    def music(count: int) -> list[Path]:
        return some(insiders(work), count)

    def pieces(count: int, folder: str = "takes") -> list[Path]:
        """Each with all its takes."""
        firsts = some(sorted((work / folder).glob("*.first.wav")), count)
        return [take for first in firsts for take in sorted(first.parent.glob(first.name.replace("first", "*")))]

    return [
        *(Library(f"music-{number}", music(count), 2400, 20) for number, count in enumerate([200, 200, 150, 100, 70, 70, 40, 20])),
        *(Library(f"takes-{number}", pieces(count) + pieces(count // 5, "slow"), 2400, 5)
          for number, count in enumerate([250, 150, 100, 100, 60, 60, 30])),
        *(Library(f"respun-{batch}", sorted(work.glob(f"respun/*.{batch}.respun.wav")), 4000) for batch in range(RESPUN_BATCHES)),
        *(Library(f"layered-{batch}", sorted(work.glob(f"layered/*.{batch}.*.wav")), 1000) for batch in range(LAYERED_BATCHES)),
        *(Library(f"density-{density}", music(40) + pieces(25), 400, 5, density) for density in (10, 20, 34, 90, 150)),
        *(Library(f"tiny-{number}", pieces(1 + number % 7) if number % 2 else music(1 + number % 7), 60, number % 3)
          for number in range(40)),
        *(Library(f"lossy-{count}", pieces(count) + music(count // 2), 300 + 25 * count, lossy=True) for count in (4, 40)),
        *(Library(f"lossy-plain-{count}", pieces(count, "plain"), 300 + 12 * count, lossy=True) for count in (4, 40)),
        Library("plain", pieces(60, "plain"), 600),
        Library("slow", pieces(60, "slow") + pieces(10), 1500),
        Library("large", music(200) + pieces(60), 1200, 10, grown_to=3000),
        Library("huge", music(200) + pieces(30), 500, 10, grown_to=30_000),
    ]


def chime(rng: Rng) -> Audio:
    """A few strokes of a bell or a beeper, which may be all alike."""
    time = np.arange(int(RATE * rng.uniform(0.3, 1.2))) / RATE
    strokes = [sum(np.sin(2 * np.pi * log_uniform(300, 3500, rng) * time) * rng.uniform(0.4, 1) for _ in range(rng.integers(1, 7)))
               * np.exp(-rng.uniform(1, 8) * time) for _ in range(one_of([1, 1, 2, 3], rng))]
    audio: Audio = np.concatenate([one_of(strokes, rng) for _ in range(rng.integers(3, 6))]).astype("f4")
    return audio


def lossy_copy(song: Path, folder: Path, rng: Rng) -> Path:
    kind, quality = one_of([("ogg", f"-q:a {rng.integers(0, 6)}"), ("mp3", f"-b:a {one_of([40, 48, 64], rng)}k")], rng)
    copy = folder / f"{song.stem}.{kind}"
    subprocess.run(["ffmpeg", "-nostdin", "-v", "error", "-y", "-i", song, "-ac", "1", "-ar", "22050", *quality.split(), copy], check=True)
    return copy


class Examiner:
    def __init__(self, work: Path, library: Library, folder: Path) -> None:
        self.world, self.rng, self.songs = world(work), seeded(library.name), library.songs
        self.jingles = [folder / f"jingle-{number}.wav" for number in range(library.jingles)]
        sources = [sound(path) for path in outsiders(work)[1::2]]  # not the music that plays around them
        for number, path in enumerate(self.jingles):
            write(path, chime(self.rng) if number % 4 == 1 else disguised(sources, int(RATE * log_uniform(0.9, 5, self.rng)), self.rng))

    def audible(self, song: Audio, length: int) -> tuple[Audio, int]:
        """A stretch of the song and where it starts. Its second half is not much quieter than the song."""
        while True:
            start = int(self.rng.integers(len(song) - length + 1))
            if rms(song[start + length // 2:start + length]) > loudness(song) / 10 or self.rng.random() < 0.01:
                return song[start:start + length], start

    def other_sound(self, length: int) -> Audio:
        kind = by_share({"talk": 0.5, "music": 0.35, "silence": 0.15}, self.rng)
        other = {"talk": self.world.speaker, "music": self.world.music, "silence": self.world.noise}[kind](length, self.rng)
        return other * np.float32((one_of([0, 0.01, 0.1], self.rng) if kind == "silence" else log_uniform(0.5, 2, self.rng)) / rms(other))

    def played(self, kind: str, song: Audio, length: int, aloud: bool) -> tuple[Audio, float]:
        """A lead-in and then `length` samples, and the song's second at which those start."""
        rng, whole = self.rng, LEAD_IN + length + RATE // 4
        if kind == "nothing":
            return self.world.speaker(whole, rng) if rng.random() < 0.5 else self.world.noise(whole, rng), 0
        heard = int(rng.uniform(min(1.2 * RATE, 0.8 * length), 0.85 * length))
        if kind in ("jingle", "end"):
            at = LEAD_IN + (one_of([length - heard, heard - len(song)], rng) if kind == "end" else
                            int(rng.integers(-len(song) // 8, max(length - len(song) * 7 // 8, 1))))
            audio, part = self.other_sound(whole), mono(song[max(-at, 0):whole - at])
            audio[max(at, 0):][: len(part)] = part / max(rms(part), loudness(song) / 4)
            return audio, (LEAD_IN - at) / RATE
        audio, start = self.audible(song, whole)
        audio = played(audio, rng) if aloud else mono(audio)
        if kind == "partial":
            first = LEAD_IN + one_of([0, length - heard, int(rng.integers(length - heard))], rng)
            inside = np.abs(np.arange(whole) - first - heard / 2) < heard / 2
            audio = np.where(inside, audio / np.float32(rms(audio)), self.other_sound(whole))
        return audio, (start + LEAD_IN) / RATE

    def trial(self, number: int, clip: Path) -> str:
        rng = self.rng
        kind, scene, seconds = (by_share({kind: share for kind, share in KINDS.items() if self.jingles or kind != "jingle"}, rng),
                                by_share(SCENES, rng), by_share(SECONDS, rng))
        song = one_of(self.jingles if kind == "jingle" else self.songs, rng)
        rendered = song.parent.name in ("takes", "slow", "plain")
        length = int(RATE * (seconds if kind in ("whole", "nothing") else max(seconds, by_share(SECONDS, rng), 2)))
        milder_db, tempo, pitch = 0 if kind == "whole" and not rendered else 3, 1.0, 1.0
        if changed := rng.random() < (0.6 if scene == "mix" else 0.27) * (1 if seconds > 4 else 0.3) and kind != "jingle":
            reach = "near" if scene == "mix" else by_share({"near": 0.45, "wide": 0.27, "far": 0.28}, rng)
            tempo, pitch = far_change(rng) if reach == "far" else random_change(rng, 0.3 if reach == "wide" else 0.1)
            length = min(length, int((len(sound(song)) - LEAD_IN - RATE) / max(tempo, 1)))
            if scene != "mix":
                scene = "clean" if rng.random() < (0.5 if reach == "far" else 0.3) else scene
                milder_db = {"near": 6, "wide": 8, "far": 12}[reach]
        audio, offset = self.played(kind, sound(song), int(length * max(tempo, 1)) + RATE // 8, "phone" in scene)
        if changed:
            audio, tempo, pitch = rescaled(audio, tempo, pitch, rng)
        elif rng.random() < 0.015:
            audio, scene = with_wow(audio, rng), "clean" if rng.random() < 0.6 else scene
        start = int(LEAD_IN / tempo)
        audio, damage = self.world.damaged(audio[: start + length + RATE // 16], scene, rng, milder_db)
        soundfile.write(clip, levelled(audio[start:][:length]), RATE)
        weight = 1 if changed else RESCALED_EVERY if number % RESCALED_EVERY == 1 else 0
        fields = [number, clip.name, "-" if kind == "nothing" else song, offset, tempo, pitch,
                  SAME_SHARE_RENDERED if rendered else SAME_SHARE_RECORDED, weight, kind, scene, ",".join(damage), length / RATE]
        return "\t".join(map(str, fields)) + "\n"


def make_trials(build: Path, folder: Path, library: Library) -> None:
    """Unless they are there."""
    if (folder / "trials.tsv").exists():
        return
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    db = folder / "library.db"
    examiner = Examiner(folder.parent.parent, library, folder)
    songs = [lossy_copy(song, folder, examiner.rng) if library.lossy else song for song in library.songs] + examiner.jingles
    subprocess.run([build / "earmark", "index", "--db", db, "--density", str(library.density), *songs], check=True, capture_output=True)
    subprocess.run([build / "earmark-grow", db, str(library.grown_to)], check=True)
    (folder / "trials.tsv").write_text("".join(examiner.trial(number, folder / f"{number}.wav") for number in range(library.trials)))


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    work, build = (Path(argument).resolve() for argument in sys.argv[1:])
    with ProcessPoolExecutor() as pool:
        for done in [pool.submit(make_trials, build, work / "trials" / library.name, library) for library in libraries(work)]:
            done.result()


if __name__ == "__main__":
    main()
