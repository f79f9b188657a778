#!/usr/bin/python3
"""Make the libraries and clips that confidence is fitted on: trials.py WORK BUILD.

Each folder in WORK/trials gets a library.db, clips, and trials.tsv for earmark-evidence.
"""

from __future__ import annotations

import subprocess
import sys
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import numpy as np

from audio import RATE, Audio, Rng, by_share, log_uniform, mixed, one_of, read, rms, sped, write
from damage import LEAD_IN, World, adrift, dispersed, random_change, rescaled, with_wow
from material import LAYERED_BATCHES, RESPUN_BATCHES, fill, seeded

SECONDS = {0.6: 1.0, 1: 6.0, 1.5: 2.0, 2: 6.0, 3: 5.0, 4: 2.0, 5: 6.0, 6.5: 1.5, 8: 3.0, 10: 5.0, 12: 1.5}
CONDITIONS = {"venue": 0.42, "noise": 0.12, "talk": 0.08, "echo": 0.05, "murmur": 0.06, "codec": 0.05, "clean": 0.22}
# What a clip holds: a song throughout, in part, or under other music; a short song between other sound; another
# performance of a song; or no music at all.
KINDS = {"whole": 0.55, "partial": 0.07, "under": 0.02, "jingle": 0.05, "alike": 0.5, "nothing": 0.02}
# Other speeds are dear to search, so only one in so many of the clips that need no such search gets one.
RESCALED_EVERY = 3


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
    edges: bool = False  # the partial clips hold a song's very start or end
    harsh: bool = False  # all the clips are in loud places at their own speed, where the judge has most to learn


@cache
def world(work: Path) -> World:
    return World(work)


@cache
def sound(path: Path) -> Audio:
    return read(path)


def outsiders(work: Path) -> list[Path]:
    """Music that no library holds."""
    return sorted((work / "music").iterdir())[::12]


def libraries(work: Path) -> list[Library]:
    rng = seeded("libraries")
    music = sorted(set((work / "music").iterdir()) - set(outsiders(work)))
    takes, slow = sorted((work / "takes").glob("*.first.wav")), sorted((work / "slow").iterdir())
    plain = sorted((work / "plain").glob("*.first.wav"))

    def some(songs: list[Path], count: int) -> list[Path]:
        return [songs[number] for number in rng.permutation(len(songs))[:count]]

    return [
        Library("large", music + takes, 1000, 40, grown_to=6000),
        *(Library(f"all-{number}", music + takes, 2200, 100) for number in range(2)),
        *(Library(f"music-{number}", some(music, count), 1700, 30) for number, count in enumerate([150, 100, 70, 70, 40, 20])),
        *(Library(f"takes-{number}", some(takes, count), 2300, 10) for number, count in enumerate([300, 200, 130, 100, 100, 60, 25])),
        *(Library(f"density-{density}", some(music, 50) + some(takes, 40), 500, 10, density) for density in (10, 20, 34, 90, 150)),
        *(Library(f"tiny-{number}", some(takes if number % 2 else music, 1 + number % 7), 70, number % 3) for number in range(60)),
        *(Library(f"lossy-{count}", some(takes, count) + some(music, count // 12), 300 + 12 * count, lossy=True)
          for count in (4, 7, 60, 90)),
        *(Library(f"edges-{count}", some(takes, count) + some(music, count // 2), 700, edges=True) for count in (20, 150)),
        *(Library(f"slow-{count}", some(slow, count) + some(takes, 15), 1200) for count in (35, 60)),
        *(Library(f"harsh-{number}", some(music, 110) + some(takes, 100), 3500, harsh=True) for number in range(4)),
        Library("huge", music + some(takes, 60), 3000, 10, grown_to=200_000),
        *(Library(f"lossy-plain-{count}", some(plain, count), 300 + 10 * count, lossy=True) for count in (5, 60)),
        Library("plain", some(plain, 60), 600),
        *(Library(f"layered-{batch}", sorted(work.glob(f"layered/*.{batch}.mix.wav")), 1000) for batch in range(LAYERED_BATCHES)),
        *(Library(f"respun-{batch}", sorted(work.glob(f"respun/*.{batch}.respun.wav")) + some(takes, 80), 3500, harsh=True)
          for batch in range(RESPUN_BATCHES)),
    ]


def alikes_of(song: Path) -> list[Path]:
    """The other takes or mixes of it."""
    return [path for path in sorted(song.parent.glob(f"{Path(song.stem).stem}.*.wav")) if path != song]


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
    subprocess.run(["ffmpeg", "-nostdin", "-v", "error", "-y", "-i", song, "-ar", "22050", *quality.split(), copy], check=True)
    return copy


class Examiner:
    def __init__(self, work: Path, library: Library, folder: Path) -> None:
        self.world, self.rng, self.outsiders = world(work), seeded(library.name), outsiders(work)
        self.kinds = {"partial": 0.8, "alike": 0.2} if library.edges else {"whole": 0.7, "alike": 0.3} if library.harsh else KINDS
        self.edges, self.harsh = library.edges, library.harsh
        self.copies = {song: lossy_copy(song, folder, self.rng) for song in library.songs if library.lossy}
        self.songs = {"whole": library.songs, "partial": library.songs, "under": library.songs, "nothing": library.songs,
                      "alike": [alike for song in library.songs for alike in alikes_of(song)],
                      "jingle": [folder / f"jingle-{number}.wav" for number in range(library.jingles)]}
        covers = sorted((work / "takes").glob("*.cover.wav"))
        for number, path in enumerate(self.songs["jingle"]):
            length = int(RATE * log_uniform(0.9, 5, self.rng))
            write(path, chime(self.rng) if number % 4 == 1 else self.disguised(covers if number % 4 == 2 else self.outsiders[1::2], length))

    def disguised(self, sources: list[Path], length: int) -> Audio:
        """Music that is sped up beyond any search, so that it is no song of the library."""
        part = self.audible(sound(one_of(sources, self.rng)), int(1.6 * length))[0]
        return sped(part, self.rng.uniform(1.35, 1.5))[0][:length]

    def audible(self, song: Audio, length: int) -> tuple[Audio, int]:
        """A stretch of the song and where it starts. Its second half is not much quieter than the song."""
        while True:
            start = int(self.rng.integers(len(song) - length + 1))
            if rms(song[start + length // 2:start + length]) > rms(song[::16]) / 10 or self.rng.random() < 0.01:
                return song[start:start + length], start

    def other_sound(self, length: int) -> Audio:
        kind = by_share({"talk": 0.5, "music": 0.35, "silence": 0.15}, self.rng)
        if kind == "silence":
            return self.world.noise(length, self.rng) * np.float32(one_of([0, 0.01, 0.1], self.rng))
        other = self.world.speaker(length, self.rng) if kind == "talk" else self.disguised(self.outsiders[::2], length)
        return other * np.float32(log_uniform(0.5, 2, self.rng) / rms(other))

    def played(self, kind: str, song: Audio, length: int) -> tuple[Audio, float]:
        """A lead-in and then `length` samples, and the song's second at which those start."""
        rng, whole = self.rng, LEAD_IN + length + RATE // 2
        if kind == "nothing":
            return self.world.speaker(whole, rng) if rng.random() < 0.5 else self.world.noise(whole, rng), 0
        if kind == "jingle":
            at = LEAD_IN + int(rng.integers(-len(song) // 8, max(length - len(song) * 7 // 8, 1)))
            audio = self.other_sound(whole).copy()
            audio[at:at + len(song)] = song[: whole - at] / rms(song)
            return audio, (LEAD_IN - at) / RATE
        if self.edges:
            heard = int(rng.uniform(min(1.2 * RATE, 0.8 * length), 0.9 * length))
            start = one_of([heard - length, len(song) - heard], rng) - LEAD_IN
            padded = np.concatenate([self.other_sound(whole), song / np.float32(rms(song)), self.other_sound(whole)])
            return padded[whole + start:][:whole], (start + LEAD_IN) / RATE
        audio, start = self.audible(song, whole)
        audio = audio / np.float32(rms(audio))
        if kind == "under":
            audio = mixed(audio, self.disguised(self.outsiders[::2], whole), rng.uniform(-6, 8))
        if kind == "partial" or (kind == "alike" and length > 3 * RATE and rng.random() < 0.05):
            heard = int(rng.uniform(min(1.2 * RATE, 0.8 * length), 0.85 * length))
            first = LEAD_IN + one_of([0, length - heard, int(rng.integers(length - heard))], rng)
            inside = np.abs(np.arange(whole) - first - heard / 2) < heard / 2
            audio = np.where(inside, audio, self.other_sound(whole))
        return audio, (start + LEAD_IN) / RATE

    def trial(self, number: int, clip: Path) -> str:
        rng = self.rng
        kind = by_share({kind: share for kind, share in self.kinds.items() if self.songs[kind]}, rng)
        song, seconds = one_of(self.songs[kind], rng), by_share(SECONDS, rng)
        length = int(RATE * (max(seconds, by_share(SECONDS, rng), 2) if kind in ("partial", "jingle") else seconds))
        condition, milder_db = by_share(CONDITIONS, rng), 0 if kind == "whole" and song.parent.name in ("music", "respun") else 5
        condition = "clean" if (kind == "jingle" or self.copies) and rng.random() < 0.3 else condition
        tempo = pitch = 1.0
        if self.harsh:
            condition, milder_db = by_share({"venue": 0.85, "noise": 0.15}, rng), milder_db - 3
        if changed := rng.random() < (0.3 if seconds > 4 else 0.1) and kind != "jingle" and not self.harsh:
            wide = rng.random() < 0.35
            tempo, pitch = random_change(rng, 0.3 if wide else 0.1)
            condition, milder_db = "clean" if rng.random() < 0.5 else condition, 14 if wide else 7
        audio, offset = self.played(kind, sound(song), int(length * max(tempo, 1)) + RATE // 8)
        if changed:
            audio, tempo, pitch = rescaled(audio, tempo, pitch)
        elif rng.random() < 0.025:
            audio, condition = with_wow(audio, rng), "clean" if rng.random() < 0.6 else condition
        elif rng.random() < 0.4:
            audio = adrift(audio, rng)
        if condition in ("venue", "echo") and rng.random() < 0.7:
            audio = dispersed(audio, rng)
        start = int(LEAD_IN / tempo)
        write(clip, self.world.damaged(audio[: start + length + RATE // 4], condition, rng, milder_db)[start:][:length])
        weight = 0 if self.harsh else 1 if changed or kind == "alike" else RESCALED_EVERY if number % RESCALED_EVERY == 0 else 0
        truth = "-" if kind == "nothing" else self.copies.get(song, song)
        same = SAME_SHARE_RENDERED if song.parent.name in ("takes", "slow", "plain") else SAME_SHARE_RECORDED
        return "\t".join(map(str, [number, clip.name, truth, offset, tempo, pitch, same, weight, kind, condition, length / RATE])) + "\n"


def make_trials(build: Path, out: Path, library: Library) -> None:
    folder = out / library.name
    folder.mkdir()
    jingles = out.parent / "jingles" / library.name
    jingles.mkdir(parents=True, exist_ok=True)
    examiner, db = Examiner(out.parent, library, jingles), folder / "library.db"
    songs = [examiner.copies.get(song, song) for song in library.songs] + examiner.songs["jingle"]
    subprocess.run([build / "earmark", "index", "--db", db, "--density", str(library.density), *songs], check=True, capture_output=True)
    subprocess.run([build / "earmark-grow", db, str(library.grown_to)], check=True)
    (folder / "trials.tsv").write_text("".join(examiner.trial(number, folder / f"{number}.wav") for number in range(library.trials)))


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    work, build = (Path(argument).resolve() for argument in sys.argv[1:])
    fill(work / "trials", partial(make_trials, build), libraries(work))


if __name__ == "__main__":
    main()
