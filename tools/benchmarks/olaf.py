"""Times beside those of Olaf's C core, whose program is $OLAF, on the same 16 kHz samples."""

from __future__ import annotations

import os
import shutil
from pathlib import Path
from statistics import median
from unittest.mock import patch

from bench import EARMARK, Bench, cached_seconds, show, timed

ROUNDS = 3


def converted(source: Path, folder: Path) -> tuple[Path, Path]:
    """As a WAV for earmark, and as the bare floats that Olaf reads."""
    wav, raw = folder / f"{source.stem}.wav", folder / f"{source.stem}.raw"
    shape = ("-ac", 1, "-ar", 16000, "-c:a", "pcm_f32le")
    if not raw.exists():
        timed("ffmpeg", "-y", "-i", source, *shape, wav, *shape, "-f", "f32le", raw)
    return wav, raw


def olaf(bench: Bench) -> None:
    if "OLAF" not in os.environ:
        show("beside Olaf", "not measured", "set $OLAF to its olaf_core")
        return
    core, folder = os.environ["OLAF"], bench.work / "olaf"
    folder.mkdir(exist_ok=True)
    chosen = bench.songs()[::4]
    songs = [converted(song, folder) for song in chosen]
    clips = [converted(bench.folder / row["clip"], folder) for row in bench.truth()
             if row["condition"] == "clean-5s" and bench.folder / row["song"] in chosen]
    library, store = bench.fresh(), folder / ".olaf/db"

    def index() -> tuple[float, float]:
        shutil.rmtree(store, ignore_errors=True)
        store.mkdir(parents=True)
        return (timed(EARMARK, "index", "--jobs", 1, *(wav for wav, _ in songs), "--db", bench.fresh()).seconds,
                timed(core, "store", *(word for _, raw in songs for word in (raw, raw.stem))).seconds)

    with patch.dict(os.environ, HOME=str(folder)):  # which is where Olaf keeps its library
        ours, theirs = (median(times) for times in zip(*(index() for _ in range(ROUNDS))))
        show(f"index --jobs 1 on {len(songs)} songs, against Olaf's core", f"{ours / theirs:.2f} x ({ours:.2f} s)", "under 0.7 x")
        pairs = [(cached_seconds(EARMARK, "identify", wav, "--db", library), cached_seconds(core, "query", raw, raw.stem))
                 for wav, raw in clips]
    ours, theirs = (median(times) for times in zip(*pairs))
    show("a clean 5 s clip, against Olaf's core", f"{ours / theirs:.2f} x ({1000 * ours:.1f} ms)", "under 1 x")
