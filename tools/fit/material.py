"""Make what the models are fitted on: material.py WORK. It makes only the folders that WORK lacks.

packages/  unpacked Debian packages
music/     recorded music
takes/     performances of scores, as SCORE.TAKE.wav
slow/      slow piano pieces, each played once
plain/     scores played twice on sine waves
respun/    the recorded music at other speeds, as SONG.BATCH.respun.wav
layered/   mixes of it in pairs that share a layer, as SONG.BATCH.mix.wav and SONG.BATCH.remix.wav
voices/, effects/, ambiences/, rooms/, crowds/, noises/
"""

from __future__ import annotations

import re
import shutil
import subprocess
import sys
import zipfile
import zlib
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path
from typing import Callable, Iterable, TypeVar

import mido
import numpy as np
import soundfile
from scipy import signal

import derived
import performances
import rooms
import scores
from audio import RATE, Audio, Rng, levelled, read_all, rms, run_filter, write
from noises import Street

MUSIC = ["ufoai-music", "nexuiz-music", "planetblupi-music-ogg", "drascula-music", "supertux-data", "supertuxkart-data",
         "freedroidrpg-data", "xmoto-data", "fretsonfire-songs-sectoid", "fretsonfire-songs-muldjord"]
# Among their long files are speech, effects, parts of songs, and songs played again faster.
NO_MUSIC = re.compile(r"/(sounds|sfx|effects|speeches|titles)/|(guitar|_speech|Locomotive|_fast)\.ogg")
MIDI = ["openttd-openmsx", "simutrans-data", "planetblupi-music-midi"]
FONTS = ["musescore-general-soundfont-lossless", "csound-soundfont", "opl3-soundfont", "fluid-soundfont-gm"]
PROMPTS = [f"asterisk-core-sounds-{language}-g722" for language in ("en", "es", "fr", "it", "ru")]
ACTORS = ["fillets-ng-data-cs", "fillets-ng-data-nl"]
EFFECTS = ["lincity-ng-data", "supertux-data"]
# Where each package keeps its recordings of places and weather. Those that hold music or a broadcast are left out.
AMBIENCES = {"ufoai-sound": "sound/ambience/*.ogg", "megaglest-data": "tilesets/*/sounds/*"}
NO_AMBIENCES = {"disco", "jingle", "radiomessage", "sand-city", "tv_newswav"}
SHORTEST_SONG_SECONDS, SHORTEST_AMBIENCE_SECONDS = 30, 7
# Scores to compose. Studies are more solos.
COMPOSED = {"solo": 150, "study": 100, "band": 30}
SLOW_PIECES, PLAIN_PIECES, ROOMS, CROWDS, NOISES = 60, 90, 1500, 300, 500
RESPUN_BATCHES, LAYERED_BATCHES = 2, 3
NOISE_LENGTH = 20 * RATE
T = TypeVar("T")


def seeded(name: str) -> Rng:
    return np.random.default_rng(zlib.crc32(name.encode()))


def files(work: Path, packages: list[str], pattern: str) -> list[Path]:
    return [path for package in packages for path in sorted((work / "packages" / package).rglob(pattern)) if not path.is_symlink()]


def unpack(out: Path, package: str) -> None:
    subprocess.run(["apt-get", "-qq", "-o", "APT::Sandbox::User=root", "download", package], cwd=out, check=True)
    archive = next(out.glob(f"{package}_*.deb"))
    subprocess.run(["dpkg-deb", "-x", archive, out], check=True)
    archive.unlink()
    for inner in sorted(out.rglob("*.pk3")):
        zipfile.ZipFile(inner).extractall(inner.parent)


def fetch(work: Path, packages: list[str]) -> None:
    for package in packages:
        fill(work / "packages" / package, unpack, [package])


def decoded(path: Path) -> Audio:
    samples, rate = soundfile.read(path, dtype="float32", always_2d=True)
    audio: Audio = signal.resample_poly(samples.mean(axis=1), RATE, rate, window=("kaiser", 8)) if len(samples) else samples[:, 0]
    return audio


def make_music(out: Path, package: str) -> None:
    for path in files(out.parent, [package], "*.ogg"):
        if not NO_MUSIC.search(str(path.relative_to(out.parent))) and soundfile.info(path).duration >= SHORTEST_SONG_SECONDS:
            # Frets on Fire keeps a song's guitar in a file of its own.
            parts = [path, path.with_stem("guitar")] if path.stem == "song" else [path]
            audios = [run_filter(["ffmpeg", "-nostdin", "-i", part, *f"-t 200 -ac 2 -ar {RATE} -f f32le -".split()]) for part in parts]
            name = re.sub(r"\W", "-", f"{package.split('-')[0]}-{path.parent.name if path.stem == 'song' else path.stem}")
            write(out / f"{name}.wav", np.sum([audio[: min(map(len, audios))] for audio in audios], axis=0).reshape(-1, 2))


def make_voice(out: Path, package: str) -> None:
    if package in PROMPTS:
        prompts = [path.read_bytes() for path in files(out.parent, [package], "*.g722") if "silence" not in path.parts]
        write(out / f"{package}.wav", run_filter(f"ffmpeg -f g722 -i - -ar {RATE} -f f32le -".split(), b"".join(prompts)))
        return
    lines = [levelled(line) for line in map(decoded, files(out.parent, [package], "*.ogg")[::2]) if len(line)]
    for part in range(3):
        write(out / f"{package}-{part}.wav", np.concatenate(lines[part::3]))


def make_effects(out: Path, package: str) -> None:
    for path in files(out.parent, [package], "sounds/*"):
        if path.suffix in (".wav", ".ogg"):
            write(out / f"{package}-{path.stem}.wav", decoded(path)[: 6 * RATE])


def make_ambiences(out: Path, package: str) -> None:
    for path in files(out.parent, [package], AMBIENCES[package]):
        if path.suffix in (".wav", ".ogg") and path.stem not in NO_AMBIENCES and soundfile.info(path).duration >= SHORTEST_AMBIENCE_SECONDS:
            write(out / f"{zlib.crc32(path.read_bytes()):08x}.wav", decoded(path))  # some come several times


def make_room(out: Path, number: int) -> None:
    write(out / f"{number}.wav", rooms.response(seeded(f"room {number}")))


@cache
def street(work: Path) -> Street:
    return Street(*(read_all(work / folder) for folder in ("voices", "rooms", "effects", "ambiences")))


def make_crowd(out: Path, number: int) -> None:
    write(out / f"{number}.wav", street(out.parent).crowd(NOISE_LENGTH, seeded(f"crowd {number}")))


def make_noise(out: Path, number: int) -> None:
    write(out / f"{number}.wav", street(out.parent).noise(NOISE_LENGTH, seeded(f"noise {number}")))


def rendered(work: Path, score: scores.Score, font: str, rng: Rng) -> Audio | None:
    """None if the font has no sound for it."""
    audio = performances.render(score, files(work, FONTS, font)[0], rng)
    return audio if len(audio) > 0 and rms(audio) > 1e-5 else None


def make_takes(out: Path, source: Path | str) -> None:
    """Of a MIDI file, or of a new score by that name."""
    name = source if isinstance(source, str) else f"midi-{zlib.crc32(source.read_bytes()):08x}"
    rng = seeded(name)
    if isinstance(source, Path):
        try:
            score, sequenced = scores.read_score(source, rng), rng.random() < 0.5
        except mido.KeySignatureError as error:
            print(f"{source.name} is left out: {error}", file=sys.stderr)
            return
    else:
        sequenced = source.startswith("band")
        score = scores.compose(rng, 4, rng.random() < 0.7) if sequenced else scores.compose(rng)
    if not sequenced:
        score = performances.as_solo(score, rng)
    for take, (played, font) in performances.takes(score, sequenced, rng).items():
        audio = rendered(out.parent, played, font, seeded(name))
        if audio is not None and len(audio) >= 20 * RATE:
            write(out / f"{name}.{take}.wav", audio)


def make_slow_piece(out: Path, number: int) -> None:
    rng = seeded(f"slow {number}")
    played = performances.Player.at_random(rng).play(scores.compose_slowly(rng), rng)
    if (audio := rendered(out.parent, played, list(performances.PIANO_FONTS)[number % 3 // 2], rng)) is not None:
        write(out / f"slow-{number}.first.wav", audio)


def make_plain_piece(out: Path, number: int) -> None:
    rng = seeded(f"plain {number}")
    score = scores.compose(rng, int(rng.integers(2, 5)), rng.random() < 0.5)
    for take, played in (("first", score), ("again", performances.Player.at_random(rng).play(score, rng))):
        write(out / f"plain-{number}.{take}.wav", performances.synthesise(played, seeded(f"voices {number}")))


def insiders(work: Path) -> list[Path]:
    """The music that libraries may hold."""
    return sorted(set((work / "music").iterdir()) - set(outsiders(work)))


def outsiders(work: Path) -> list[Path]:
    return sorted((work / "music").iterdir())[::10]


def make_respun(out: Path, batch: int) -> None:
    derived.write_respun(out, batch, insiders(out.parent), seeded(f"respun {batch}"))


def make_layered(out: Path, batch: int) -> None:
    music, takes = insiders(out.parent), sorted((out.parent / "takes").glob("*.first.wav"))
    derived.write_layered(out, batch, music, takes, seeded(f"layered {batch}"))


def fill(folder: Path, make: Callable[[Path, T], None], jobs: Iterable[T]) -> None:
    """The folder appears only when it is whole."""
    if folder.exists():
        return
    unfinished = folder.with_suffix(".part")
    shutil.rmtree(unfinished, ignore_errors=True)
    unfinished.mkdir(parents=True)
    with ProcessPoolExecutor() as pool:
        for done in [pool.submit(make, unfinished, job) for job in jobs]:
            done.result()
    unfinished.rename(folder)
    print(f"{folder.name}: {len(list(folder.iterdir()))}", flush=True)


def make_world(work: Path) -> None:
    """What damage.py needs."""
    fetch(work, [*PROMPTS, *ACTORS, *EFFECTS, *AMBIENCES])
    fill(work / "voices", make_voice, PROMPTS + ACTORS)
    fill(work / "effects", make_effects, EFFECTS)
    fill(work / "ambiences", make_ambiences, AMBIENCES)
    fill(work / "rooms", make_room, range(ROOMS))
    fill(work / "crowds", make_crowd, range(CROWDS))
    fill(work / "noises", make_noise, range(NOISES))


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    work = Path(sys.argv[1]).resolve()
    make_world(work)
    fetch(work, [*MUSIC, *MIDI, *FONTS])
    fill(work / "music", make_music, MUSIC)
    composed = [f"{kind}-{number}" for kind, count in COMPOSED.items() for number in range(count)]
    sources: list[Path | str] = [*composed, *files(work, MIDI, "*.mid")]
    fill(work / "takes", make_takes, sources)
    fill(work / "slow", make_slow_piece, range(SLOW_PIECES))
    fill(work / "plain", make_plain_piece, range(PLAIN_PIECES))
    fill(work / "respun", make_respun, range(RESPUN_BATCHES))
    fill(work / "layered", make_layered, range(LAYERED_BATCHES))


if __name__ == "__main__":
    main()
