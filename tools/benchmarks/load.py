"""The server under many clients, while songs are added and removed."""

from __future__ import annotations

import http.client
import json
import os
import shutil
import subprocess
import time
import urllib.parse
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle
from typing import Any

from bench import EARMARK, Bench, show

CLIENTS, SECONDS = 32, 15


def load(bench: Bench) -> None:
    rows = [row for row in bench.truth() if row["condition"] == "clean-5s"]
    clips = [((bench.folder / row["clip"]).read_bytes(), str(bench.folder / row["song"])) for row in rows]
    new_song = min((bench.folder / "strangers").iterdir(), key=lambda path: path.stat().st_size).read_bytes()
    words = [EARMARK, "serve", "--json", "--port", 0, "--uploads", bench.work / "uploads"]
    command = [str(word) for word in (*words, "--db", shutil.copy(bench.library(), bench.fresh()))]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env={**os.environ, "EARMARK_ADMIN_TOKEN": "a"}) as server:
        assert server.stdout
        port = urllib.parse.urlsplit(json.loads(server.stdout.readline())["url"]).port

        def ask(line: http.client.HTTPConnection, method: str, path: str, body: bytes | None = None) -> Any:
            line.request(method, path + "?token=a", body)
            reply = line.getresponse()
            if reply.status >= 300:
                raise RuntimeError(reply.read())
            return json.loads(reply.read() or "null")

        def keep_asking(first: int, until: float) -> list[bool]:
            line, turns, right = http.client.HTTPConnection("127.0.0.1", port), cycle(clips[first:] + clips[:first]), []
            while time.monotonic() < until:
                clip, song = next(turns)
                right.append((ask(line, "POST", "/identify", clip)["match"] or {}).get("path") == song)
            return right

        try:
            for changing in (False, True):
                began, changes, admin = time.monotonic(), 0, http.client.HTTPConnection("127.0.0.1", port)
                with ThreadPoolExecutor(CLIENTS) as pool:
                    clients = [pool.submit(keep_asking, 4 * number, began + SECONDS) for number in range(CLIENTS)]
                    while changing and time.monotonic() < began + SECONDS:
                        ask(admin, "DELETE", f"/songs/{ask(admin, 'POST', '/songs', new_song)['id']}")
                        changes += 1
                answers = [right for client in clients for right in client.result()]
                show(f"{CLIENTS} clients, while {changes} songs come and go", f"{len(answers) / (time.monotonic() - began):.0f} a second",
                     f"{answers.count(False)} of {len(answers)} wrong")
        finally:
            server.terminate()
