"""The npm package, installed away from the checkout, beside the program."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import soundfile

from bench import BUILD, EARMARK, Bench, Run, show, timed, weighed


def install(folder: Path) -> None:
    package = BUILD.parent / timed(BUILD.parent / "tools/wasm").output.strip()
    show("the package, packed", f"{package.stat().st_size / 1e6:.2f} MB")
    (folder / "package.json").write_text('{"type": "module"}')
    subprocess.run(["npm", "install", "--silent", "--offline", package], cwd=folder, check=True)
    shutil.copy(Path(__file__).with_suffix(".js"), folder)


def exported(library: Path, file: Path, *words: str) -> Path:
    size = timed(EARMARK, "export", "--json", "--db", library, file, *words).rows()[0]
    show(" ".join([f"a catalogue of {size['songs']} songs", *words]), f"{size['bytes'] / size['songs'] / 1000:.1f} kB a song")
    return file


def in_node(folder: Path, catalogue: Path, clips: list[Path]) -> Run:
    """Its first row is about opening, and each other about a clip."""
    asked = []
    for number, clip in enumerate(clips):
        samples, rate = soundfile.read(clip, dtype="float32", always_2d=True)
        samples.tofile(folder / f"{number}.raw")
        asked.append({"file": f"{folder}/{number}.raw", "rate": rate, "channels": samples.shape[1]})
    (folder / "clips.json").write_text(json.dumps(asked))
    return weighed("node", folder / "device.js", catalogue, folder / "clips.json")


def is_same(ours: dict[str, Any] | None, native: dict[str, Any] | None) -> bool:
    if ours is None or native is None:
        return ours is native
    return bool(ours["song"]["id"] == native["id"] and abs(ours["offset"] - native["offset"]) < 0.1)


def beside_the_program(bench: Bench, folder: Path, catalogue: Path, what: str, clips: list[Path]) -> None:
    native = timed(EARMARK, "identify", "--json", "--jobs", 1, "--db", bench.library(), *clips)
    rows = in_node(folder, catalogue, clips).rows()[1:]
    same = sum(is_same(ours["match"], theirs["match"]) for ours, theirs in zip(rows, native.rows()))
    show(f"{what}: the program's song and place", f"{same} of {len(clips)}", "98 %")
    seconds = sum(row["seconds"] for row in rows)
    show("  time, against the program's", f"{seconds / native.seconds:.2f} x ({1000 * seconds / len(clips):.0f} ms)", "at most 2.5 x")


def accuracy(bench: Bench, folder: Path, catalogue: Path, table: str) -> None:
    ids = {Path(song["path"]).name: song["id"] for song in timed(EARMARK, "list", "--json", "--db", bench.library()).rows()}
    truth = bench.sample(table)
    rows = in_node(folder, catalogue, [bench.folder / row["clip"] for row in truth]).rows()[1:]
    pairs = [(ids.get(Path(true["song"]).name), row["match"] and row["match"]["song"]["id"]) for true, row in zip(truth, rows)]
    right = [true == named for true, named in pairs if true]
    false = sum(named not in (None, true) for true, named in pairs)
    show(f"{catalogue.stem}, {table}: named, and false names", f"{100 * sum(right) / len(right):.1f} %, {false} of {len(pairs)}")


def device(bench: Bench) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        install(folder)
        full = exported(bench.library(), folder / "full.earmark")
        compact = exported(bench.library(), folder / "compact.earmark", "--compact")
        cores = os.sched_getaffinity(0)
        os.sched_setaffinity(0, {min(cores)})
        for table in ("truth.csv", "phone.csv"):
            beside_the_program(bench, folder, full, table, [bench.folder / row["clip"] for row in bench.sample(table)])
        beside_the_program(bench, folder, full, "clean clips", bench.clips("clean-5s") * 5)
        os.sched_setaffinity(0, cores)
        for table in ("truth.csv", "phone.csv"):
            accuracy(bench, folder, full, table)
            accuracy(bench, folder, compact, table)
        for songs in (1000, 10_000):
            for words in ((), ("--compact",)):
                catalogue = exported(bench.library(songs), folder / "many.earmark", *words)
                run = in_node(folder, catalogue, bench.longest_strangers())
                opening, *strangers = (row["seconds"] for row in run.rows())
                show("  opening it in Node, and the most memory", f"{opening:.1f} s, {run.megabytes:.0f} MB")
                show("  a 10 s stranger", f"{sum(strangers) / len(strangers):.2f} s")
