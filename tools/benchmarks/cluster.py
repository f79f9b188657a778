"""A library on PostgreSQL beside the same one in a file."""

from __future__ import annotations

import http.client
import json
import os
import subprocess
import time
import urllib.parse
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from statistics import mean, median
from typing import Any

import soundfile

from bench import BUILD, EARMARK, Bench, bring_into_cache, show, timed

POSTGRES = BUILD.parent / "tools/postgres"
# A host slows each core down at its own times, and two shards wait for the slower. It takes many turns to find both quiet.
TURNS = 10


@contextmanager
def on_postgres(bench: Bench, size: int) -> Iterator[str]:
    folder = bench.work / f"postgres-{size}"
    address = timed(POSTGRES, "start", folder).output.strip()
    try:
        if not (folder / "filled").exists():
            timed(EARMARK, "merge", "--quiet", "--db", address, bench.library(size))
            (folder / "filled").touch()
        yield address
    finally:
        timed(POSTGRES, "stop", folder)


def request(port: int, route: str, body: bytes | None = None) -> tuple[int, Any]:
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=120)) as connection:
        connection.request("GET" if body is None else "POST", route, body)
        response = connection.getresponse()
        return response.status, json.load(response)


@contextmanager
def servers(*commands: list[object]) -> Iterator[list[int]]:
    """Each is a core's number, and the options of a server that keeps to it. Gives their ports once all are ready."""
    with ExitStack() as stack:
        ports = []
        for core, *options in commands:
            words = ["taskset", "-c", core, EARMARK, "serve", "--json", "--port", 0, *options]
            server = stack.enter_context(subprocess.Popen([str(word) for word in words], stdout=subprocess.PIPE))
            stack.callback(server.terminate)
            assert server.stdout
            ports.append(urllib.parse.urlsplit(json.loads(server.stdout.readline())["url"]).port)
        while any(request(port, "/health")[0] != 200 for port in ports):
            time.sleep(1)
        time.sleep(3)  # for each to hear of the others
        yield ports


def shards(bench: Bench, address: str, count: int) -> list[list[object]]:
    return [[shard % 2, "--db", address, "--cache", bench.work / "caches", "--shard", f"{shard + 1}/{count}"] for shard in range(count)]


def named(port: int, clip: Path) -> str | None:
    status, answer = request(port, "/identify", clip.read_bytes())
    if status != 200:
        raise RuntimeError(answer)
    return str(answer["match"]["path"]) if answer["match"] else None


def medians(ports: list[int], clips: list[Path]) -> tuple[list[float], list[float]]:
    """Milliseconds for each server, over the clips: of a clip's best turn, and of its middle one."""
    def milliseconds(port: int, clip: Path) -> float:
        began = time.perf_counter()
        named(port, clip)
        return 1000 * (time.perf_counter() - began)

    def turns(clip: Path) -> list[tuple[float, ...]]:
        return list(zip(*([milliseconds(port, clip) for port in ports] for _ in range(TURNS))))

    by_server = list(zip(*map(turns, clips)))
    best = [median(min(times) for times in server) for server in by_server]
    return best, [median(median(times) for times in server) for server in by_server]


def agreement(bench: Bench) -> None:
    clips = [bench.folder / row["clip"] for row in bench.truth()[:: int(os.environ.get("STEP", 1))]]

    def names(library: object) -> list[str | None]:
        return [row["match"] and row["match"]["path"] for row in timed(EARMARK, "identify", "--json", "--db", library, *clips).rows()]

    expected, stranger = names(bench.library()), sorted((bench.folder / "strangers").iterdir())[0]
    rate = soundfile.info(stranger).samplerate
    soundfile.write(bench.work / "new.wav", *soundfile.read(stranger, start=20 * rate, frames=5 * rate))
    with on_postgres(bench, 0) as address:
        for count in (1, 2, 4):
            with servers(*shards(bench, address, count)) as ports:
                same = sum(one == other for one, other in zip(names(address), expected))
                show(f"{count} shards agree with the file, on {len(clips)} clips", f"{100 * same / len(clips):.2f} %", "at least 99.5 %")
                timed(EARMARK, "index", "--db", address, stranger)
                began = time.perf_counter()
                while not all(named(port, bench.work / "new.wav") for port in ports):
                    pass
                show("  a new song is named by every node after", f"{time.perf_counter() - began:.2f} s", "at most 2 s")
                timed(EARMARK, "remove", "--db", address, stranger)


def one_shard(bench: Bench) -> None:
    with on_postgres(bench, 0) as address, servers([0, "--db", bench.library()], *shards(bench, address, 1)) as ports:
        for what, clips in (("a clean clip", bench.clips("clean-5s")[:60]), ("a miss", bench.longest_strangers())):
            (file, node), _ = medians(ports, clips)
            show(f"{what}: one shard against the file", f"{node / file:.2f} x ({node:.1f} ms)", "at most 1.15 x")


def two_shards(bench: Bench) -> None:
    """The file stands for one shard, whose cache would be just such a file. Cores differ, so both are asked."""
    def gain(times: list[float]) -> str:
        one, two = mean(times[:2]), mean(times[2:])
        return f"{one / two:.2f} x as fast ({two:.0f} ms)"

    size = int(os.environ.get("SONGS", 100_000))
    files = [[core, "--db", bench.library(size)] for core in (0, 1)]
    with on_postgres(bench, size) as address, servers(*files, *shards(bench, address, 2)) as ports:
        for file in (bench.library(size), *(bench.work / "caches").glob("*-of-2.db")):
            bring_into_cache(file)
        for what, clips, target in (("a clean clip", bench.clips("clean-5s")[:60], ""),
                                    ("a miss", bench.longest_strangers()[::2], "at least 1.6 x")):
            best, middle = medians(ports, clips)
            show(f"{what} among {size} songs: two shards against one", gain(best), target)
            show("  in the middle turn, with the host's noise", gain(middle))


def cluster(bench: Bench) -> None:
    agreement(bench)
    one_shard(bench)
