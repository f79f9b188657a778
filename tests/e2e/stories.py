"""What the tests of stations in real time share."""

import concurrent.futures
import contextlib
import json
import signal
import sqlite3
import subprocess
import time
from datetime import datetime
from types import SimpleNamespace

from pytest import approx

from driver import RATE, SONGS, Earmark, ffmpeg, save
from servers import open_folder

MP3 = ("-b:a", "64k", "-id3v2_version", 0, "-write_xing", 0, "-f", "mp3")
reader = Earmark(None)


def moment(text):
    return datetime.fromisoformat(text).timestamp()


def sleep_until(when):
    time.sleep(max(0, when - time.time()))


def spans(rows, began, key="title"):
    return [(row[key], moment(row["started_at"]) - began, moment(row["ended_at"]) - began) for row in rows]


def near(*rows, slack=2):
    return [(name, approx(start, abs=slack), approx(end, abs=slack)) for name, start, end in rows]


def rows_in(log, query):
    with contextlib.closing(sqlite3.connect(log)) as database:
        return database.execute(query).fetchall()


class Story:
    def __init__(self, folder):
        self.folder, self.log, self.earmark, self.printed = folder, folder / "plays.db", Earmark(folder / "library.db"), []
        (folder / "list.csv").write_text(f"path,reference\n{SONGS}/amber.ogg,AD-1\n{SONGS}/birch.ogg,\n{SONGS}/cobalt.ogg,\n")
        self.earmark("index", "--catalogue", folder / "list.csv")

    def encoded(self, *parts, form=MP3):
        return ffmpeg("-i", save(self.folder / "air.wav", *parts), *form, "-"), sum(map(len, parts)) / RATE

    @contextlib.contextmanager
    def monitoring(self, *words, stop=signal.SIGTERM, env=None):
        with self.earmark.started("monitor", "--json", "--log", self.log, *words, stderr=subprocess.DEVNULL, env=env) as process:
            yield process
            process.send_signal(stop)
            self.printed += map(json.loads, process.stdout)
            assert process.wait() == (0 if stop == signal.SIGTERM else -stop)

    def logged(self, *words):
        return reader.json("plays", "--log", self.log, *words)

    def gaps(self, kind, station="radio"):
        return spans([gap for gap in self.logged("--gaps", "--station", station) if gap["kind"] == kind], self.began, "kind")


@contextlib.contextmanager
def told(plots):
    """Plays them all at once. Each one's name then gives its story."""
    def tell(plot, folder):
        story = Story(folder)
        plot(story)
        return story

    with contextlib.ExitStack() as folders, concurrent.futures.ThreadPoolExecutor(len(plots)) as pool:
        yield SimpleNamespace(**{plot.__name__: pool.submit(tell, plot, folders.enter_context(open_folder())).result for plot in plots})
