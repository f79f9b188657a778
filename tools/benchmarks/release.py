"""Times beside those of an earlier release, whose program is $RELEASE."""

from __future__ import annotations

import os
import subprocess
from pathlib import Path
from statistics import median

from bench import EARMARK, Bench, bring_into_cache, cached_seconds, show


def its_library(bench: Bench) -> Path:
    """Of the same songs, in the release's own format."""
    library = bench.library().with_stem("release")
    subprocess.run([os.environ["RELEASE"], "index", "--db", library, *bench.songs()], check=True, capture_output=True)
    return library


def release(bench: Bench) -> None:
    if "RELEASE" not in os.environ:
        show("beside a release", "not measured", "set $RELEASE to its program")
        return

    sides = ((EARMARK, bench.library()), (os.environ["RELEASE"], its_library(bench)))

    def compare(what: str, runs: list[list[object]], target: str = "") -> None:
        pairs = [[cached_seconds(program, *words, "--db", file) for program, file in sides] for words in runs]
        ours, theirs = (median(times) for times in zip(*pairs))
        show(f"{what}, against the release", f"{ours / theirs:.2f} x ({1000 * ours:.0f} ms)", target)

    strangers = bench.longest_strangers()
    for _, library in sides:
        bring_into_cache(library)
    compare("a clean 5 s clip", [["identify", clip] for clip in bench.clips("clean-5s")[:60]], "at most 0.7 x")
    compare("a 10 s stranger", [["identify", clip] for clip in strangers], "at most 2 x")
    compare(f"{len(strangers)} such strangers in one process", [["identify", "--jobs", 1, *strangers]] * 3)
    scan: list[object] = ["scan", bench.folder / "broadcast.flac"]
    compare("scan of the broadcast", [scan] * 3)
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    compare("the same on one core", [scan] * 3, "at most 0.33 x")
    os.sched_setaffinity(0, cores)
