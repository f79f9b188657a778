"""Half to double speed, and libraries from before the keys that find it."""

import shutil
import signal
import sqlite3
import subprocess
from contextlib import closing

import pytest
import soundfile
from pytest import approx

from driver import RATE, ROOT, SONGS, STRANGER, cut, ffmpeg, save, talk

CHANGES = [(0.5, 0.5), (0.62, 0.62), (1.45, 1.45), (1.9, 1.9), (0.5, 1), (2, 1), (1, 0.5), (1, 1.68), (1.2, 0.8)]
# Plain synthetic tones come first at these too, but look like another performance. docs/accuracy.md lists that limit.
DOUBTED = [(1.9, 1.9), (0.5, 1)]


def changed(folder, song, tempo, pitch, start=6, seconds=10):
    clip = folder / f"{tempo}-{pitch}.wav"
    stretch = (tempo / pitch) ** 0.5
    ffmpeg("-ss", start, "-i", song, "-af", f"aresample={RATE},asetrate={RATE * pitch:.0f},aresample={RATE},"
           f"atempo={stretch},atempo={stretch}", "-t", seconds, clip)
    return clip


def sql(db, statement):
    with closing(sqlite3.connect(db)) as database:
        return database.execute(statement).fetchall()


@pytest.mark.parametrize("tempo,pitch", CHANGES)
def test_a_clip_is_named_with_its_tempo_and_pitch(indexed, tmp_path, tempo, pitch):
    clip = changed(tmp_path, SONGS / "birch.ogg", tempo, pitch)
    [answer] = indexed.json("identify", "--top", 1, clip, status=None)
    match = answer["candidates"][0] if (tempo, pitch) in DOUBTED else answer["match"]
    assert (match["title"], match["offset"]) == ("Birch", approx(6, abs=0.3))
    assert (match["tempo"], match["pitch"]) == (approx(tempo, rel=0.01), approx(pitch, rel=0.004))
    assert indexed.match(clip, "--max-change", 15, status=1) is None
    assert indexed.match(changed(tmp_path, STRANGER, tempo, pitch), status=1) is None


@pytest.mark.parametrize("tempo,pitch", [(0.55, 0.55), (1.7, 1.7), (1.8, 1), (1, 0.6)])
def test_a_play_is_followed_at_a_far_speed(indexed, tmp_path, tempo, pitch):
    sound = soundfile.read(changed(tmp_path, SONGS / "cobalt.ogg", tempo, pitch, 2, 20))[0]
    [play] = indexed.json("scan", save(tmp_path / "recording.wav", talk(7) / 2, sound / 2, talk(7) / 2))
    assert (play["title"], play["start"], play["end"]) == ("Cobalt", approx(7, abs=1), approx(27, abs=1))
    assert (play["tempo"], play["pitch"]) == (approx(tempo, rel=0.01), approx(pitch, rel=0.004))


@pytest.mark.parametrize("number", [1, 2, 3, 4, 5])
def test_an_older_library_gets_its_triplets_without_its_audio(empty, tmp_path, number):
    shutil.copy(ROOT / f"tests/formats/format-{number}.db", empty.db)
    clip, before = changed(tmp_path, SONGS / "birch.ogg", 1.5, 1.5), empty.db.read_bytes()
    assert empty.match(clip)["title"] == "Birch" and empty.db.read_bytes() == before
    empty("index", "--upgrade")
    assert sql(empty.db, "SELECT DISTINCT substr(header, 1, 1) FROM segments") == [(b"\x20",)]
    assert sql(empty.db, "PRAGMA user_version") == [(5,)]
    empty("check")
    assert empty.match(clip)["title"] == "Birch"


def test_an_upgrade_that_is_killed_at_any_write_loses_nothing(empty, tmp_path):
    clip, kills = save(tmp_path / "clip.wav", cut("dune", 9, 4)), 0
    for writes in range(1, 400, 7):
        for side_file in tmp_path.glob("library.db*"):
            side_file.unlink()
        shutil.copy(ROOT / "tests/formats/format-4.db", empty.db)
        done = subprocess.run(["strace", "-qqfo", "/dev/null", "-e", f"inject=pwrite64:signal=KILL:when={writes}",
                               *empty.command("index", "--upgrade")], capture_output=True)
        if done.returncode == 0:
            break
        assert done.returncode == -signal.SIGKILL, done.stderr
        kills += 1
        assert empty.match(clip)["title"] == "Dune"
        empty("index", "--upgrade")
        empty("check")
    assert kills > 5
