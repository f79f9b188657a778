"""The monitor on many MP3 stations in real time, and `compare` on long files."""

from __future__ import annotations

import csv
import functools
import json
import os
import socketserver
import subprocess
import threading
import time
from datetime import datetime
from pathlib import Path
from typing import Any

import soundfile
from scipy.signal import resample_poly

from bench import EARMARK, Bench, process_megabytes, show, timed, weighed

BYTES_A_SECOND = 16_000  # 128 kbit/s
BURST_SECONDS = 4  # as Icecast's 64 KiB


def transmitter(sound: bytes, starts: list[float], began: float) -> socketserver.ThreadingTCPServer:
    """Station /N is the recording from `starts[N]` on."""
    class Handler(socketserver.StreamRequestHandler):
        def handle(self) -> None:
            start = starts[int(self.rfile.readline().split()[1][1:])]
            sent = max(0, int((start + time.time() - began - BURST_SECONDS) * BYTES_A_SECOND))
            try:
                self.wfile.write(b"HTTP/1.0 200 OK\r\nContent-Type: audio/mpeg\r\n\r\n")
                while sent < len(sound):
                    due = int((start + time.time() - began) * BYTES_A_SECOND)
                    self.wfile.write(sound[sent:due])
                    sent = due
                    time.sleep(0.25)
            except ConnectionError:
                pass

    class Server(socketserver.ThreadingTCPServer):
        request_queue_size = len(starts)
        daemon_threads = True

    return Server(("127.0.0.1", 0), Handler)


def edge_error(truth: dict[str, str], plays: list[dict[str, Any]], origin: float) -> float | None:
    """The larger of the two edges' errors, or nothing if the play was lost."""
    errors = [max(abs(datetime.fromisoformat(play[f"{edge}ed_at"]).timestamp() - origin - float(truth[edge])) for edge in ("start", "end"))
              for play in plays if Path(play["path"]).name == Path(truth["song"]).name]
    return min((error for error in errors if error < float(truth["end"]) - float(truth["start"])), default=None)


def monitor(bench: Bench) -> None:
    count, seconds = int(os.environ.get("STATIONS", 100)), 60 * float(os.environ.get("MINUTES", 10))
    recording, log, library = bench.work / "broadcast.mp3", bench.work / "plays.db", bench.library()
    if not recording.exists():
        timed("ffmpeg", "-i", bench.folder / "broadcast.flac", "-ar", 44100, "-ac", 2, "-b:a", "128k", "-write_xing", 0, recording)
    for stale in bench.work.glob("plays.db*"):
        stale.unlink()
    sound, began = recording.read_bytes(), time.time()
    starts = [number * (len(sound) / BYTES_A_SECOND - seconds - 10) / count for number in range(count)]
    with transmitter(sound, starts, began) as server, (bench.work / "printed.jsonl").open("w+") as printed:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        addresses = [f"{number}=http://127.0.0.1:{server.server_address[1]}/{number}" for number in range(count)]
        with subprocess.Popen([EARMARK, "monitor", "--json", "--db", library, "--log", log, *addresses], stdout=printed) as process:
            sizes = []
            for _ in range(10):
                time.sleep(seconds / 10)
                sizes.append(process_megabytes(process.pid, "VmRSS"))
            peak, states = process_megabytes(process.pid), Path(f"/proc/{process.pid}/stat").read_text().split()
            process.terminate()
        server.shutdown()
        printed.seek(0)
        plays = [json.loads(line) for line in printed]
    with (bench.folder / "broadcast.csv").open(newline="") as file:
        truths = list(csv.DictReader(file))
    errors = [edge_error(truth, [play for play in plays if play["station"] == str(number)], began - start)
              for number, start in enumerate(starts) for truth in truths
              if start <= float(truth["start"]) and float(truth["end"]) <= start + seconds]
    found = sorted(error for error in errors if error is not None)
    gaps = timed(EARMARK, "plays", "--log", log, "--gaps", "--json").rows()
    cores = (int(states[13]) + int(states[14])) / os.sysconf("SC_CLK_TCK") / seconds
    show(f"monitor: {count} stations for {seconds / 60:g} minutes, on {cores:.2f} cores",
         f"{len(errors) - len(found)} of {len(errors)} lost", "0")
    show("  the worse edge of a play: median, 95th percentile", f"{found[len(found) // 2]:.2f} s, {found[len(found) * 19 // 20]:.2f} s")
    show("  outages", str(sum(gap["kind"] == "outage" for gap in gaps)), "0")
    show(f"  MB at each tenth: {' '.join(f'{size:.0f}' for size in sizes)}", f"{peak / count:.1f} MB a station", "at most 10")


@functools.cache
def decoded(song: Path) -> bytes:
    """At 8 kHz. FFmpeg refuses the headers of a few of the songs."""
    samples, rate = soundfile.read(song, dtype="float32", always_2d=True)
    return bytes((16384 * resample_poly(samples[:, 0], 8000, rate)).astype("int16").tobytes())


def compare(bench: Bench) -> None:
    """Two different runs of songs, which share one song in the middle."""
    songs, shortest = bench.songs(), 0.0
    for minutes in (30, 60, 120):
        files = [bench.work / f"{side}-{minutes}.wav" for side in "ab"]
        for file, own in zip(files, (songs[1::2], songs[2::2])):
            if not file.exists():
                sound = b"".join(map(decoded, [*own[:2], songs[0], *own[2:]]))
                with soundfile.SoundFile(file, "w", 8000, 1, "PCM_16") as out:
                    out.buffer_write(sound[: minutes * 60 * 16000], "int16")
        run = weighed(EARMARK, "compare", "--json", *files)
        shortest = shortest or run.seconds
        show(f"compare: two files of {minutes} minutes, {len(run.rows())} stretches, {run.megabytes:.0f} MB",
             f"{run.seconds / shortest:.2f} x ({run.seconds:.1f} s)", f"about {minutes / 30:g} x")
