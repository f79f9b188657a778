"""Build a benchmark for `earmark evaluate --manifest OUT/truth.csv`, whose library is OUT/songs.

  tools/make-benchmark simulated OUT MUSIC    damaged clips of a folder of music; every fifth song is a stranger
  tools/make-benchmark recorded OUT           true recordings, from the public repositories that it clones into OUT/sources
"""

from __future__ import annotations

import csv
import re
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Iterable, Iterator

import soundfile

from audio import RATE, Audio, levelled, loudness, mono, read, rms, run_filter, write
from damage import LEAD_IN, SCENES, World
from devices import played
from material import make_world, seeded

SECONDS = (2, 5, 10)
SHORTEST_SONG = 30 * RATE
STRANGER_EVERY = 5
RECORDED_RATE = 22050


@dataclass
class Source:
    name: str
    repository: str
    # In a path, the group is the song's id.
    songs: str
    recordings: str
    cuts: dict[int, int]  # how many of each length in seconds
    left_out: tuple[str, ...] = ()


SOURCES = [
    Source("indoors", "davyker/audio-fingerprinting", r"database_recordings/(\w+\.\d+)\.wav",
           r"query_recordings/(\w+\.\d+[02468])-snippet-10-\d+\.wav", {1: 2, 2: 2, 5: 1, 10: 1},
           tuple(f"pop.{number:05}" for number in (22, 31, 37, 46, 57, 59, 60, 71, 80, 90))),
    Source("outdoors", "Lutu-gl/AudioID-Retrieval", r"queries/cut_output/(\d+)_cut\.wav", r"queries/mobile_output/(\d+)_cut_mobile\.wav",
           {2: 3, 10: 1}),
    Source("dj-mix", "mir-aidj/transition-analysis", r"demo/dist/audio/(\d)-(?:prev|next)-dj\.mp3", r"demo/dist/audio/(\d)-mix-dj\.mp3",
           {5: 6}),
]


def decoded(path: Path, channels: int, rate: int) -> Audio:
    return run_filter(["ffmpeg", "-nostdin", "-i", f"file:{path}", *f"-vn -ac {channels} -ar {rate} -f f32le -".split()])


def link(song: Path, out: Path, name: str) -> str:
    (out / "songs" / name).unlink(missing_ok=True)
    (out / "songs" / name).symlink_to(song)
    return f"songs/{name}"


def recorded_rows(out: Path, source: Source) -> Iterator[list[str]]:
    clone = out / "sources" / source.repository.replace("/", "+")
    if not clone.exists():
        subprocess.run(["git", "clone", "-q", "--depth", "1", f"https://github.com/{source.repository}", clone], check=True)

    def files(pattern: str) -> list[tuple[str, Path]]:
        fits = ((re.fullmatch(pattern, str(path.relative_to(clone))), path) for path in sorted(clone.rglob("*")))
        return [(fit[1], path) for fit, path in fits if fit and fit[1] not in source.left_out]

    songs = [(song, link(path, out, f"{source.name}-{path.name}")) for song, path in files(source.songs)]
    for song, path in files(source.recordings):
        if not (truth := "|".join(name for each, name in songs if each == song)):
            continue
        sound = decoded(path, 1, RECORDED_RATE)
        for seconds, count in source.cuts.items():
            length = min(seconds * RECORDED_RATE, len(sound))
            for cut in range(1, count + 1):
                clip = f"clips/{source.name}-{path.stem}-{seconds}s-{cut}.wav"
                soundfile.write(out / clip, sound[(len(sound) - length) * cut // (count + 1):][:length], RECORDED_RATE, "FLOAT")
                yield [clip, truth, "", f"{source.name}-{seconds}s"]


def decode_song(out: Path, job: tuple[int, Path]) -> tuple[Path, Path] | None:
    """The song and its sound. None for a file that holds no sound, or too little."""
    number, song = job
    try:
        sound = decoded(song, 2, RATE).reshape(-1, 2)
    except subprocess.CalledProcessError:
        return None
    if len(sound) < SHORTEST_SONG:
        return None
    write(out / "decoded" / f"{number}.wav", sound)
    return song, out / "decoded" / f"{number}.wav"


@cache
def world(out: Path, strangers: tuple[Path, ...]) -> World:
    return World(out / "material", [read(path) for path in strangers])


def simulated_rows(out: Path, strangers: tuple[Path, ...], job: tuple[Path, Path]) -> list[list[str]]:
    song, path = job
    rng, sound, rows = seeded(song.name), read(path), []
    truth = "" if path in strangers else link(song, out, f"{path.stem}{song.suffix}")
    for scene in SCENES:
        for seconds in SECONDS:
            length = LEAD_IN + seconds * RATE
            start = max(rng.integers(len(sound) - length, size=3), key=lambda at: min(rms(sound[at:at + length]), loudness(sound) / 10))
            part, condition = sound[start:start + length], f"{scene.replace(' ', '-')}-{seconds}s"
            clip = world(out, strangers).damaged(played(part, rng) if "phone" in scene else mono(part), scene, rng)[0][LEAD_IN:]
            notes = [f"{(start + LEAD_IN) / RATE:.3f}", condition] if truth else ["", ""]
            rows.append([f"clips/{path.stem}-{condition}.wav", truth, *notes])
            soundfile.write(out / rows[-1][0], levelled(clip), RATE)
    return rows


def simulate(out: Path, music: Path) -> Iterable[list[str]]:
    (out / "decoded").mkdir(exist_ok=True)
    with ProcessPoolExecutor() as pool:
        songs = list(filter(None, pool.map(partial(decode_song, out), enumerate(sorted(filter(Path.is_file, music.rglob("*")))))))
        if len(songs) < 2:
            sys.exit(f"{music} holds fewer than two songs of {SHORTEST_SONG // RATE} s or more")
        make_world(out / "material")
        strangers = tuple(path for _, path in songs[::STRANGER_EVERY])
        return [row for rows in pool.map(partial(simulated_rows, out, strangers), songs) for row in rows]


def main() -> None:
    kind, paths = sys.argv[1:2], [Path(argument).resolve() for argument in sys.argv[2:]]
    if (kind, len(paths)) not in ((["simulated"], 2), (["recorded"], 1)):
        sys.exit(__doc__)
    out = paths[0]
    for folder in ("songs", "clips"):
        (out / folder).mkdir(parents=True, exist_ok=True)
    rows = simulate(out, paths[1]) if paths[1:] else [row for source in SOURCES for row in recorded_rows(out, source)]
    with (out / "truth.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["clip", "song", "offset", "condition"], *rows])


if __name__ == "__main__":
    main()
