"""The scanner on a recording and on a day of sound, and the server under load on loopback."""

from __future__ import annotations

import http.client
import json
import os
import subprocess
import time
import urllib.parse
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import soundfile

from bench import EARMARK, Bench, process_megabytes, show, timed, weighed

CLIENTS = 32


def scan(bench: Bench) -> None:
    recording, library = bench.folder / "broadcast.flac", bench.library()
    run = weighed(EARMARK, "scan", recording, "--json", "--db", library)
    speed = soundfile.info(recording).duration / run.seconds
    show(f"scan: {len(run.rows())} plays, {run.megabytes:.0f} MB", f"{speed:.0f} x real time", "at least 200 x")

    hours = float(os.environ.get("HOURS", 24))
    looped = ["ffmpeg", "-v", "error", "-stream_loop", "-1", "-i", str(recording), "-t", str(hours * 3600), "-f", "wav", "-"]
    with subprocess.Popen(looped, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as source:
        day = weighed(EARMARK, "scan", "-", "--json", "--db", library, stdin=source.stdout)
    show(f"scan of {hours:g} hours from a pipe: {len(day.rows())} plays, the last at {day.rows()[-1]['end'] / 3600:.2f} h",
         f"{day.megabytes:.0f} MB", "flat")


def serve(bench: Bench) -> None:
    clips = [bench.folder / row["clip"] for row in bench.truth()[::4]]
    batch = timed(EARMARK, "identify", "--json", "--db", bench.library(), *clips)
    command = [str(EARMARK), "serve", "--json", "--port", "0", "--db", str(bench.library())]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as server:
        assert server.stdout
        port = urllib.parse.urlsplit(json.loads(server.stdout.readline())["url"]).port

        def ask(clip: Path) -> Any:
            connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
            connection.request("POST", "/identify", clip.read_bytes())
            return json.load(connection.getresponse()).get("match", "lost")

        try:
            for number in (1, 2):
                began = time.perf_counter()
                with ThreadPoolExecutor(CLIENTS) as pool:
                    answers = list(pool.map(ask, clips))
                share = batch.seconds / (time.perf_counter() - began)
                unlike = sum(answer != row["match"] for answer, row in zip(answers, batch.rows()))
                show(f"serve, round {number}: {unlike} of {len(clips)} wrong or lost, {process_megabytes(server.pid):.0f} MB",
                     f"{100 * share:.0f} % of batch", "at least 80 %")
        finally:
            server.terminate()
