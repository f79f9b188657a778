"""The library file among signals, copies, other users and moved folders."""

import concurrent.futures
import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from driver import ALL, CLIPS, PROGRAM, SONGS, STRANGER, Earmark, cut, ffmpeg, save, wait_until
from servers import ask, open_folder

STRANGERS_CLIP = (CLIPS / "stranger.flac").read_bytes()


def title_from(server):
    status, answer = ask(server, "/identify", STRANGERS_CLIP)
    assert status == 200, answer
    return answer["match"] and answer["match"]["title"]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_stopped_run_leaves_one_whole_file(empty, many, tmp_path, stop):
    with empty.started("index", "--json", "--jobs", 1, many) as process:
        output = b"".join(process.stdout.readline() for _ in range(3))
        process.send_signal(stop)
        output += process.stdout.read()
        assert process.wait() == -stop
    assert list(tmp_path.iterdir()) == [empty.db]
    copy = Earmark(shutil.copy(empty.db, tmp_path / "copy.db"))
    copy("check")
    assert [song["path"] for song in copy.json("list")] == [json.loads(line)["path"] for line in output.splitlines()]


def test_the_file_is_whole_after_a_run_although_a_server_has_it_open(full, tmp_path):
    with full.serving() as server:
        assert title_from(server) is None
        full("index", STRANGER)
        assert Earmark(shutil.copy(full.db, tmp_path / "copy.db")).titles() == [*ALL, "Fjord"]


def test_a_backup_is_whole_while_another_writes(full, many, tmp_path):
    saved = Earmark(tmp_path / "saved.db")
    with full.started("index", "--json", "--jobs", 1, many) as writer:
        for reported in (3, 6, 9):
            for _ in range(3):
                writer.stdout.readline()
            songs = full.json("backup", saved.db)[0]["songs"]
            assert songs >= 5 + reported and saved.json("check")[0]["songs"] == songs
        assert saved.match(CLIPS / "clean.wav")["title"] == "Amber"


def test_a_restore_is_seen_by_a_server_and_survived_by_a_writer(full, many, tmp_path):
    full("backup", tmp_path / "saved.db")
    full("index", STRANGER)
    with full.serving() as server:
        assert title_from(server) == "Fjord"
        assert full.json("restore", tmp_path / "saved.db")[0]["songs"] == 5
        assert title_from(server) is None
    with full.started("index", "--json", "--jobs", 1, many) as writer:
        writer.stdout.readline()
        full("restore", tmp_path / "saved.db")
        writer.stdout.read()
        assert writer.wait() == 0
    full("check")
    full("index", many)
    assert len(full.titles()) == 45


def test_backup_and_restore_destroy_nothing(full, tmp_path):
    notes, saved = tmp_path / "notes.txt", tmp_path / "saved.db"
    notes.write_text("my notes\n" * 999)
    for verb in ("backup", "restore"):
        assert "notes.txt: not an earmark library" in full(verb, notes, status=2).err
        assert "the library itself" in full(verb, full.db, status=2).err
    full("backup", saved)
    os.truncate(saved, saved.stat().st_size - 10_000)
    assert "so nothing was restored" in full("restore", saved, status=2).err
    assert notes.read_text() == "my notes\n" * 999 and full.titles() == ALL
    assert sorted(tmp_path.iterdir()) == [full.db, notes, saved]


def test_a_damaged_library_is_restored(full, tmp_path):
    full("backup", tmp_path / "saved.db")
    os.truncate(full.db, 20_000)
    full("restore", tmp_path / "saved.db")
    assert full.json("check")[0]["songs"] == 5


@pytest.mark.skipif(os.geteuid() != 0, reason="needs a second user")
def test_a_server_that_may_not_write_follows_the_owner(indexed, many):
    with open_folder() as folder:
        shutil.copytree(Path(PROGRAM).parent / "earmark-modules", folder / "earmark-modules")
        owner = Earmark(shutil.copy(indexed.db, folder))
        with owner.serving(executable=shutil.copy(PROGRAM, folder), user=65534, cwd=folder) as server:
            assert title_from(server) is None
            owner("index", STRANGER)
            assert title_from(server) == "Fjord"
            with owner.started("index", "--jobs", 1, many) as writer:
                while writer.poll() is None:
                    assert ask(server, "/identify", (CLIPS / "clean.wav").read_bytes())[1]["match"]["title"] == "Amber"
            owner("remove", STRANGER, many)
            assert title_from(server) is None and ask(server, "/stats")[1]["songs"] == 5


@pytest.mark.parametrize("replace", [os.replace, shutil.copyfile])
def test_a_server_notices_that_its_file_was_replaced(full, tmp_path, replace):
    other = Earmark(tmp_path / "other.db")
    other("index", STRANGER)
    with full.serving() as server:
        assert title_from(server) is None
        replace(other.db, full.db)
        assert title_from(server) == "Fjord" and ask(server, "/songs")[1]["total"] == 1


def test_writers_that_checkpoint_all_the_time_lose_nothing(full, many):
    """Each run ends with a checkpoint that resets the log, which is where SQLite's race lies."""
    with full.serving() as server, concurrent.futures.ThreadPoolExecutor(4) as pool:
        title_from(server)
        list(pool.map(lambda file: full("index", file), sorted(many.iterdir())))
    assert full.json("check") == [{"ok": True, "songs": 45, "faults": []}]


def test_a_live_path_is_shown_before_a_dead_one(empty, music):
    shutil.copy(music / "amber.ogg", music / "zamber.ogg")
    empty("index", music)
    (music / "amber.ogg").unlink()
    assert empty.match(CLIPS / "clean.wav")["path"] == str(music / "zamber.ogg")
    assert empty.json("duplicates")[0]["paths"][0] == str(music / "zamber.ogg")
    assert empty.json("check")[0]["missing"] == 1 and "no file is at the path of 1 song" in empty("check").out


def test_a_moved_folder_is_relocated_without_its_audio(empty, music, tmp_path):
    empty("index", music)
    ids = [song["id"] for song in empty.json("list")]
    new = music.rename(tmp_path / "new place")
    (new / "amber.ogg").write_text("no longer sound")
    assert "none of the files" in empty("relocate", music, tmp_path / "typo", status=2).err
    assert "not in the library" in empty("relocate", tmp_path / "mus", new, status=2).err
    assert list(empty.statuses("relocate", music, new).values()) == ["moved"] * 5
    assert [song["id"] for song in empty.json("list")] == ids
    assert empty.match(CLIPS / "clean.wav")["path"] == str(new / "amber.ogg")
    assert empty.statuses("index", "--prune", new / "birch.ogg") == {"birch.ogg": "unchanged"}


def test_an_interrupted_scan_is_not_a_miss(indexed, tmp_path):
    ffmpeg("-f", "lavfi", "-i", "anoisesrc=r=8000:d=3000", tmp_path / "noise.wav")
    ffmpeg("-i", save(tmp_path / "song.wav", cut("amber", 0, 10)), "-i", tmp_path / "noise.wav", "-filter_complex", "concat=v=0:a=1",
           "-ar", 8000, tmp_path / "long.wav")
    with indexed.started("scan", tmp_path / "long.wav", stderr=subprocess.PIPE) as process:
        assert b"Amber" in process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert b"long.wav: stopped before its end" in process.stderr.read()
        wait_until(lambda: process.poll() == -signal.SIGINT)


@pytest.mark.parametrize("words", [["nope"], [__file__], [SONGS, "--catalogue", "nope.csv"], [SONGS, "--tag-encoding", "nope"]])
def test_a_slip_makes_no_library(tmp_path, words):
    Earmark(tmp_path / "new/library.db")("index", *words, status=2)
    assert list(tmp_path.iterdir()) == []
