"""Time, size, memory and accuracy against the size of the library."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import time
from itertools import pairwise
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np

from bench import BUILD, EARMARK, LARGE, Bench, bring_into_cache, cached_seconds, show, timed, weighed

DEFAULT_CONFIDENCE = 0.75
CONFIDENCES = (0.1, 0.5, 0.9, 0.99, 1)


class Answer(NamedTuple):
    condition: str
    right: bool
    confidence: float


def drop_from_cache(library: Path) -> None:
    with library.open("rb") as file:
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def seconds_to_add_one(bench: Bench, library: Path) -> float:
    """The mean over enough songs, added one run each, to include merges. They are removed again."""
    folder = bench.work / "added"
    folder.mkdir(exist_ok=True)
    songs = [folder / f"{number}.wav" for number in range(8)]
    for number, song in enumerate(songs):
        if not song.exists():
            timed("ffmpeg", "-ss", 60 * number, "-i", bench.folder / "broadcast.flac", "-t", 240, "-ar", 8000, song)
    seconds = mean(timed(EARMARK, "index", song, "--db", library).seconds for song in songs)
    timed(EARMARK, "remove", folder, "--db", library)
    return seconds


def identified(bench: Bench, library: Path, truth: str) -> tuple[list[Answer], float]:
    """Each clip's best candidate, however doubtful, and the megabytes that two threads took."""
    rows = bench.sample(truth)
    run = weighed(EARMARK, "identify", "--json", "--jobs", 2, "--min-confidence", 0, "--db", library,
                  *(bench.folder / row["clip"] for row in rows))
    matches = [answer["match"] or {"path": "", "confidence": 0} for answer in run.rows()]
    return [Answer(row["condition"], match["path"] == str(bench.folder / row["song"]), match["confidence"])
            for row, match in zip(rows, matches, strict=True)], run.megabytes


def percent_named(answers: list[Answer]) -> tuple[float, float]:
    """Right, as a mean over the conditions; and of the strangers."""
    shares = {condition: mean(answer.confidence >= DEFAULT_CONFIDENCE and (answer.right or condition == "stranger")
                              for answer in answers if answer.condition == condition)
              for condition in {answer.condition for answer in answers}}
    strangers = shares.pop("stranger")
    return 100 * mean(shares.values()), 100 * strangers


def show_honesty(answers: list[Answer]) -> None:
    for least, most in pairwise(CONFIDENCES):
        some = [answer for answer in answers if least < answer.confidence <= most]
        show(f"mistakes in {len(some)} matches of confidence {least} to {most}", str(sum(not answer.right for answer in some)),
             f"{sum(1 - answer.confidence for answer in some):.1f} are foretold")


def measure(bench: Bench, size: int) -> dict[str, float]:
    library = bench.library(size)
    bring_into_cache(library)
    stats = timed(EARMARK, "stats", "--json", "--db", library).rows()[0]
    plain, megabytes = identified(bench, library, "truth.csv")
    in_places = identified(bench, library, "wild.csv")[0] if (bench.folder / "wild.csv").exists() else []
    right, named = percent_named(plain)
    wild = percent_named(in_places) if in_places else ()
    show_honesty(plain + in_places)

    def process_ms(library: Path, clip: Path) -> float:
        return 1000 * cached_seconds(EARMARK, "identify", clip, "--db", library)

    def uncached_ms(clip: Path) -> float:
        drop_from_cache(library)
        return 1000 * timed(EARMARK, "identify", clip, "--db", library).seconds

    pairs = [(process_ms(library, clip), process_ms(bench.library(), clip)) for clip in bench.clips("clean-5s")[:60]]
    clean, smallest = (median(times) for times in zip(*pairs))
    longest = bench.longest_strangers()
    return {"songs": stats["songs"], "gigabytes": stats["bytes"] / 1e9, "MB an hour": stats["bytes_per_hour"] / 1e6,
            "segments": stats["segments"], "% right": right, "% of strangers": named,
            **dict(zip(("% right in real places", "% of strangers there"), wild)), "clean ms": clean,
            "clean, against the smallest": clean / smallest, "slowest ms": max(process_ms(library, clip) for clip in longest),
            "MB on two threads": megabytes, "ms to add a song": 1000 * seconds_to_add_one(bench, library),
            "uncached clean ms": median(uncached_ms(clip) for clip in bench.clips("clean-5s")[:9]),
            "uncached stranger, against cached": median(uncached_ms(clip) / process_ms(library, clip) for clip in longest[:5])}


def draw(points: list[dict[str, float]], path: Path) -> None:
    figure, panels = plt.subplots(1, 3, figsize=(12, 3.4), layout="constrained")
    curves = [("a whole identify process (ms)", "log", ["clean ms", "slowest ms"]),
              ("library file (GB)", "log", ["gigabytes"]), ("clips named right (%)", "linear", ["% right"])]
    for panel, (label, spacing, names) in zip(panels, curves):
        for name in names:
            panel.plot([point["songs"] for point in points], [point[name] for point in points], "o-", label=name.split()[0])
        panel.set(xscale="log", yscale=spacing, xlabel="songs", ylabel=label)
        panel.grid(alpha=0.3)
    panels[0].legend()
    panels[2].set_ylim(0, 100)
    figure.savefig(path, dpi=100)


def foretold(points: list[dict[str, float]], name: str, songs: float) -> float:
    """A figure at another size. The odds of a miss grow as a power of the size, and the rest in a straight line."""
    sizes, values = np.array([(point["songs"], point[name]) for point in points]).T
    if not name.startswith("%"):
        return float(np.polyval(np.polyfit(sizes, values, 1), songs))
    return float(100 / (1 + np.exp(np.polyval(np.polyfit(np.log(sizes), np.log(100 / values - 1), 1), np.log(songs)))))


def show_a_million(points: list[dict[str, float]]) -> None:
    """The model is checked by letting the smaller sizes foretell the largest."""
    *smaller, largest = points
    for name in ("% right", "% right in real places", "gigabytes"):
        if all(name in point for point in points):
            show(f"{name} at a million songs, by the model", f"{foretold(points, name, 1e6):.1f}",
                 f"at {largest['songs']:.0f} it foretells {foretold(smaller, name, largest['songs']):.1f}, for {largest[name]:.1f}")


def scale(bench: Bench) -> None:
    results = bench.work / "scale.json"
    points: dict[str, dict[str, float]] = json.loads(results.read_text()) if results.exists() else {}
    for size in os.environ.get("SIZES", f"0 {10 * len(bench.songs())} 10000 100000").split():
        points[size] = measure(bench, int(size))
        print(", ".join(f"{name} {value:.4g}" for name, value in points[size].items()), flush=True)
        results.write_text(json.dumps(points))
    by_size = sorted(points.values(), key=lambda point: point["songs"])
    draw(by_size, bench.work / "scale.png")
    if len(by_size) > 2:
        show_a_million(by_size)


def records(bench: Bench) -> None:
    library = bench.library(int(os.environ.get("SONGS", LARGE)))
    bring_into_cache(library)
    subprocess.run([BUILD / "earmark-bench-records", library], check=True)


def writers(bench: Bench) -> None:
    """A writer that moves one song's path again and again, while another grows the library through its merges."""
    library, here, there = bench.fresh(), bench.work / "here.wav", bench.work / "there.wav"
    shutil.copy(bench.library(), library)
    timed(EARMARK, "index", shutil.copy(bench.clips("clean-5s")[0], here), "--db", library)
    shutil.copy(here, there)
    waits = []
    with subprocess.Popen([BUILD / "earmark-grow", library, os.environ.get("SONGS", "10000")]) as grower:
        while grower.poll() is None:
            waits.append(timed(EARMARK, "relocate", here, there, "--db", library).seconds)
            here, there = there, here
            time.sleep(0.2)
    show(f"the longest of {len(waits)} writes beside merges", f"{max(waits):.2f} s", "under 1 s")


def duplicates(bench: Bench) -> None:
    for size in (1000, 10_000):
        run = weighed(EARMARK, "duplicates", "--json", "--db", bench.library(size))
        show(f"duplicates in {size} songs", f"{run.seconds:.1f} s, {run.megabytes:.0f} MB", f"{len(run.rows())} groups")


def filler(bench: Bench) -> None:
    subprocess.run([BUILD / "earmark-bench-filler", bench.library()], check=True)
