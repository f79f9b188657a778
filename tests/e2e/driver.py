"""Runs the real program, and makes sound for it."""

import contextlib
import json
import os
import subprocess
import time
from pathlib import Path

import numpy as np
import soundfile

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("EARMARK", str(ROOT / "build/earmark"))
FIXTURES = ROOT / "fixtures"
SONGS, CLIPS = FIXTURES / "songs", FIXTURES / "clips"
STRANGER = FIXTURES / "strangers/fjord.ogg"
RATE = 22050
ALL = ["Amber", "Birch", "Cobalt", "Dune", "Ember"]


class Earmark:
    def __init__(self, db):
        self.db = db

    def command(self, verb, *words):
        return [PROGRAM, verb, *(["--db", self.db] if self.db else []), *(str(word) for word in words)]

    def __call__(self, *words, status=0, **options):
        done = subprocess.run(self.command(*words), capture_output=True, timeout=300, **options)
        done.out, done.err = done.stdout.decode(), done.stderr.decode()
        assert status is None or done.returncode == status, done.out + done.err
        return done

    def json(self, verb, *words, **options):
        return [json.loads(line) for line in self(verb, "--json", *words, **options).stdout.splitlines()]

    def match(self, clip, *words, **options):
        return self.json("identify", *words, clip, **options)[0]["match"]

    def statuses(self, *words, **options):
        return {Path(row["path"]).name: row["status"] for row in self.json(*words, **options)}

    def titles(self, *words):
        return sorted(row["title"] for row in self.json("list", *words))

    @contextlib.contextmanager
    def started(self, *words, **options):
        with subprocess.Popen(self.command(*words), stdout=subprocess.PIPE, **options) as process:
            try:
                yield process
            finally:
                process.kill()

    @contextlib.contextmanager
    def serving(self, *words, **options):
        with self.started("serve", "--json", "--port", 0, *words, **options) as process:
            process.url = json.loads(process.stdout.readline())["url"]
            yield process
            process.terminate()
            assert process.wait(30) == 0


def wait_until(condition, seconds=40):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return result


def ffmpeg(*words):
    return subprocess.run(["ffmpeg", "-v", "error", "-nostdin", "-y", *map(str, words)], check=True, stdout=subprocess.PIPE).stdout


def cut(name, start=0, seconds=40):
    path = STRANGER if name == "fjord" else SONGS / f"{name}.ogg"
    return soundfile.read(path)[0][int(start * RATE):][: int(seconds * RATE)]


def talk(seconds):
    words = ("And now the weather. Rain will spread from the west by noon, with strong winds along the coast, "
             "clearing later in the north. Tomorrow looks brighter, though a frost is likely in sheltered valleys.")
    speech = subprocess.run(["espeak-ng", "--stdout", words], check=True, stdout=subprocess.PIPE).stdout
    return np.resize(np.frombuffer(speech[44:], "<i2") / 32768, int(seconds * RATE))


def save(path, *parts, subtype=None):
    soundfile.write(path, np.concatenate(parts), RATE, subtype)
    return path
