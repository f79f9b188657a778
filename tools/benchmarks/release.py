"""Times beside those of an earlier release, whose program is $RELEASE."""

from __future__ import annotations

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from statistics import median

from bench import EARMARK, Bench, bring_into_cache, cached_seconds, show


def in_format_2(library: Path) -> Path:
    """A copy that release 1.0.0 can read."""
    copy = library.with_stem(f"{library.stem}-format-2")
    if not copy.exists():
        unfinished = Path(shutil.copy(library, library.with_stem("unfinished")))
        with closing(sqlite3.connect(unfinished)) as database:
            database.executescript("DROP TABLE details; DROP TABLE phases; PRAGMA user_version = 2")
        unfinished.rename(copy)
    return copy


def release(bench: Bench) -> None:
    if "RELEASE" not in os.environ:
        show("beside a release", "not measured", "set $RELEASE to its program")
        return

    def compare(what: str, library: Path, runs: list[list[object]], target: str = "") -> None:
        sides = ((EARMARK, library), (os.environ["RELEASE"], in_format_2(library)))
        pairs = [[cached_seconds(program, *words, "--db", file) for program, file in sides] for words in runs]
        ours, theirs = (median(times) for times in zip(*pairs))
        show(f"{what}, against the release", f"{ours / theirs:.2f} x ({1000 * ours:.0f} ms)", target)

    strangers = bench.longest_strangers()
    for size in map(int, os.environ.get("SIZES", "0").split()):
        library, among = bench.library(size), f"among {size or len(bench.songs())} songs"
        bring_into_cache(in_format_2(library))
        bring_into_cache(library)
        compare(f"a clean 5 s clip {among}", library, [["identify", clip] for clip in bench.clips("clean-5s")[:60]], "at most 0.7 x")
        compare(f"a 10 s stranger {among}", library, [["identify", clip] for clip in strangers], "at most 2 x")
    library = bench.library()
    compare(f"{len(strangers)} such strangers in one process", library, [["identify", "--jobs", 1, *strangers]] * 3)
    scan: list[object] = ["scan", bench.folder / "broadcast.flac"]
    compare("scan of the broadcast", library, [scan] * 3)
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    compare("the same on one core", library, [scan] * 3, "at most 0.33 x")
    os.sched_setaffinity(0, cores)
