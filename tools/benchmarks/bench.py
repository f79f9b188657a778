"""What the benchmarks share: the test set, the libraries, and a stopwatch for processes."""

from __future__ import annotations

import csv
import json
import os
import shutil
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

BUILD = Path(__file__).resolve().parents[2] / "build"
EARMARK = BUILD / "earmark"
# A library of at least this size holds so many rendered performances.
LARGE, PERFORMANCES = 100_000, 2000


@dataclass
class Run:
    seconds: float
    output: str
    megabytes: float = 0  # the peak resident size, which includes the heap

    def rows(self) -> list[dict[str, Any]]:
        return [json.loads(line) for line in self.output.splitlines()]


def timed(*words: object, stdin: IO[bytes] | None = None) -> Run:
    began = time.perf_counter()
    done = subprocess.run([str(word) for word in words], stdin=stdin or subprocess.DEVNULL, capture_output=True)
    seconds = time.perf_counter() - began
    if done.returncode not in (0, 1):
        raise RuntimeError(done.stderr.decode())
    return Run(seconds, done.stdout.decode())


def cached_seconds(*words: object) -> float:
    """Of a second run, since a virtual machine may drop from its cache what has not been read for a minute."""
    timed(*words)
    return timed(*words).seconds


def weighed(*words: object, stdin: IO[bytes] | None = None) -> Run:
    """Through GNU time, since a child of Python starts at Python's own size."""
    with tempfile.NamedTemporaryFile("r") as report:
        run = timed("/usr/bin/time", "-f", "%M", "-o", report.name, *words, stdin=stdin)
        run.megabytes = int(report.read().split()[-1]) * 1024 / 1e6
    return run


def process_megabytes(process: int, field: str = "VmHWM") -> float:
    """By default, the peak resident size so far."""
    return int(Path(f"/proc/{process}/status").read_text().split(f"{field}:")[1].split()[0]) * 1024 / 1e6


def bring_into_cache(library: Path) -> None:
    with library.open("rb", buffering=0) as file:
        while file.read(1 << 20):
            pass


def show(what: str, figure: str, target: str = "") -> None:
    print(f"{what:58}{figure:>24}   {target}", flush=True)


@dataclass
class Bench:
    folder: Path
    work: Path

    def songs(self) -> list[Path]:
        return sorted((self.folder / "songs").iterdir())

    def truth(self, name: str = "truth.csv") -> list[dict[str, str]]:
        with (self.folder / name).open(newline="") as file:
            return list(csv.DictReader(file))

    def clips(self, condition: str) -> list[Path]:
        return [self.folder / row["clip"] for row in self.truth() if row["condition"] == condition]

    def longest_strangers(self) -> list[Path]:
        """They last 10 s, and get every effort."""
        return sorted(self.clips("stranger"), key=lambda clip: -clip.stat().st_size)[:20]

    def sample(self, name: str = "truth.csv") -> list[dict[str, str]]:
        """Every clip, or with $STEP every so-manieth: misses and strangers are slow in a large library."""
        return self.truth(name)[:: int(os.environ.get("STEP", 1))]

    def manifest(self) -> Path:
        path = self.work / "manifest.csv"
        with path.open("w", newline="") as file:
            csv.writer(file).writerows([["clip", "song", "condition"]] + [
                [self.folder / row["clip"], row["song"], row["condition"]] for row in self.sample()])
        return path

    def fresh(self) -> Path:
        path = self.work / "scratch.db"
        path.unlink(missing_ok=True)
        return path

    def performances(self) -> Path:
        timed(BUILD.parent / "tools/setup", "simulate")
        subprocess.run([BUILD.parent / "tools/fit/filler.py", self.work, str(PERFORMANCES)], check=True)
        return self.work / "filler"

    def library(self, size: int = 0) -> Path:
        """The set's songs, among enough others to make `size`."""
        path = self.work / f"songs-{size}.db"
        if path.exists():
            return path
        unfinished = self.work / f"unfinished-{size}.db"
        if size == 0:
            timed(EARMARK, "index", self.folder / "songs", "--db", unfinished)
        else:
            for side in ("-wal", "-shm"):
                Path(f"{unfinished}{side}").unlink(missing_ok=True)
            shutil.copy(self.library(), unfinished)
            grown = size - PERFORMANCES if size >= LARGE else size
            run = weighed(BUILD / "earmark-grow", unfinished, grown)
            each = 1000 * run.seconds / (grown - len(self.songs()))
            show(f"growing to {grown} songs, all merges included", f"{each:.1f} ms a song, {run.megabytes:.0f} MB", "500 MB")
            if grown < size:
                timed(EARMARK, "index", self.performances(), "--db", unfinished)
        return unfinished.rename(path)


def accuracy(rows: list[dict[str, Any]]) -> tuple[float, float]:
    """The mean over the conditions, and the strangers named, in percent."""
    shares = [row["accuracy"] for row in rows if row["condition"] != "stranger"]
    named = [1 - row["accuracy"] for row in rows if row["condition"] == "stranger"]
    return 100 * sum(shares) / len(shares), 100 * named[0]
