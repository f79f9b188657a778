"""How well `scan --all` tells music from talk, on a minute of each stranger and of each recording in $TALK."""

from __future__ import annotations

import os
from collections import Counter
from pathlib import Path

import soundfile

from bench import BUILD, EARMARK, Bench, show, timed


def kinds(bench: Bench) -> None:
    library = bench.fresh()
    timed(EARMARK, "index", BUILD.parent / "fixtures/songs/amber.ogg", "--db", library)
    for truth, folder, start in (("music", bench.folder / "strangers", 15), ("talk", Path(os.environ["TALK"]), 0)):
        seconds: Counter[str] = Counter()
        for path in sorted(folder.iterdir()):
            rate = soundfile.info(path).samplerate
            soundfile.write(bench.work / "minute.wav", *soundfile.read(path, 60 * rate, start * rate))
            for row in timed(EARMARK, "scan", "--all", "--json", "--exact-speed", bench.work / "minute.wav", "--db", library).rows():
                seconds[row["kind"]] += row["end"] - row["start"]
        show(f"of {seconds.total() / 60:.1f} minutes of {truth}", f"{100 * seconds[truth] / seconds.total():.1f} % right",
             ", ".join(f"{kind} {each:.0f} s" for kind, each in seconds.items()))
