"""What the program asks of the system, and what it does when that fails. strace watches it, and makes the faults."""

import contextlib
import fcntl
import itertools
import os
import re
import resource
import shutil
import sqlite3
import subprocess

import pytest

from driver import ALL, CLIPS, SONGS, STRANGER, Earmark, cut, save
from servers import ask


class Traced(Earmark):
    def __init__(self, db, trace, *options):
        super().__init__(db)
        self.trace, self.options = trace, options

    def command(self, *words):
        no_leak_check = "LSAN_OPTIONS=detect_leaks=0"  # which would trace the program too
        return ["strace", "-fy", "-E", no_leak_check, "-o", self.trace, *self.options, *super().command(*words)]

    def calls(self):
        return self.trace.read_text().splitlines()


@pytest.fixture
def traced(tmp_path_factory):
    trace = tmp_path_factory.mktemp("trace") / "calls"
    if subprocess.run(["strace", "-o", trace, "true"]).returncode != 0:
        pytest.skip("tracing is not permitted")
    return lambda earmark, *options: Traced(earmark.db, trace, *options)


@pytest.mark.parametrize("damage", ["UPDATE peaks SET bytes = substr(bytes, 3) WHERE song = 1", "UPDATE pages SET seal = 0",
                                    "UPDATE settings SET seal = 0"])
def test_a_damaged_library_does_not_replace_its_backup(full, tmp_path, damage):
    saved = tmp_path / "saved.db"
    full("backup", saved)
    before = saved.read_bytes()
    with contextlib.closing(sqlite3.connect(full.db, isolation_level=None)) as library:
        library.execute(damage)
    for target in (saved, tmp_path / "new.db"):
        assert f"{full.db}: damaged" in full("backup", target, status=2).err
    assert saved.read_bytes() == before and sorted(tmp_path.iterdir()) == [full.db, saved]


@pytest.mark.parametrize("opening", range(1, 4))
def test_a_file_that_could_not_be_opened_is_not_stored_without_its_tags(empty, traced, opening):
    song = SONGS / "amber.ogg"
    traced(empty, "-P", song, "-e", f"inject=openat:error=EMFILE:when={opening}")("index", song, status=None)
    empty("index", song)
    assert empty.titles() == ["Amber"]


def test_killed_backups_leave_the_old_one_and_no_pile(full, traced, tmp_path):
    folder = tmp_path / "backups"
    folder.mkdir()
    saved = Earmark(folder / "saved.db")
    full("backup", saved.db)
    full("index", STRANGER)
    for name, where, write in [("monday.db", [], 9), ("saved.db", [], 9), ("saved.db", ["-P", f"{saved.db}-wal"], 20)]:
        traced(full, *where, "-e", f"inject=pwrite64:signal=KILL:when={write}")("backup", folder / name, status=-9)
        assert saved.json("check") == [{"ok": True, "songs": 5, "faults": []}]
        assert len(os.listdir(folder)) == 2
    full("backup", saved.db)
    assert os.listdir(folder) == ["saved.db"] and saved.titles() == [*ALL, "Fjord"]


def test_a_backup_does_not_take_the_place_of_a_link(full, tmp_path):
    (tmp_path / "saved.db").symlink_to("drive/saved.db")
    full("backup", tmp_path / "saved.db", status=2)
    assert (tmp_path / "saved.db").is_symlink()


@pytest.mark.parametrize("fault,cause", [("openat:error=EMFILE", "Too many open files"), ("fcntl:error=ENOLCK", "No locks")])
def test_a_lock_that_cannot_be_taken_stops_the_write(full, traced, fault, cause):
    for first in itertools.count(1):  # the earliest calls on the log are SQLite's own
        error = traced(full, "-P", f"{full.db}-wal", "-e", f"inject={fault}:when={first}+")("remove", SONGS, status=2).err
        assert full.titles() == ALL
        if f"cannot lock it for writing: {cause}" in error:
            break


def test_two_writers_with_few_descriptors_damage_nothing(indexed, many, tmp_path):
    other = Earmark(tmp_path / "other.db")
    other("index", many)
    statuses = set()
    for limit in range(11, 19):
        both = Earmark(tmp_path / f"{limit}.db")
        both("index", STRANGER)
        few = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (limit, limit))}
        with both.started("merge", other.db, **few) as one, both.started("merge", indexed.db, **few) as two:
            statuses |= {one.wait(), two.wait()}
        both("check")
    assert {0, 2} <= statuses


@pytest.mark.parametrize("ending", ["", "-wal", "-shm"])
@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_no_command_opens_a_file_of_the_library(full, traced, tmp_path, ending, link):
    music, watched = tmp_path / "music", traced(full, "-e", "trace=openat")
    music.mkdir()
    shutil.copy(CLIPS / "short.flac", music / os.fsdecode(b"\xe9t\xe9.flac"))  # its neighbours are asked for its code page
    with contextlib.closing(sqlite3.connect(full.db)) as keeper:
        keeper.execute("SELECT * FROM songs").fetchall()
        for name in ("own.mp3", "own.cue"):
            link(f"{full.db}{ending}", music / name)
        own = music / "own.mp3"
        for words in (["index", music, "--quiet", "--json"], ["index", "--catalogue", own], ["identify", own], ["scan", own],
                      ["evaluate", "--manifest", own], ["evaluate", "--noise", own],
                      ["merge", own], ["backup", own], ["identify", CLIPS / "clean.wav", "--plot", own]):
            error = watched(*words, status=2).err
            assert re.search("own.mp3: .*(the library itself|own files|not overwritten|reads that file)", error), words
            assert not [call for call in watched.calls() if "/own." in call], words
    full("check")


def test_the_library_is_not_read_from_standard_input(full):
    with open(full.db, "rb") as library:
        assert "standard input: this is the library itself" in full("identify", "-", stdin=library, status=2).err


def is_locked(path):
    with open(path, "r+b") as file:
        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
    return False


def test_a_server_keeps_its_locks_when_a_song_or_a_cover_is_the_library(empty, music):
    empty("index", music)
    with empty.serving() as server:
        for name, own in (("amber.ogg", empty.db), ("birch.ogg", f"{empty.db}-shm"), ("cover.jpg", empty.db)):
            (music / name).unlink(missing_ok=True)
            os.link(own, music / name)
        for path in ("1/audio", "1/cover", "2/audio", "3/cover"):
            assert 400 <= ask(server, f"/songs/{path}")[0] < 500
        assert is_locked(empty.db) and is_locked(f"{empty.db}-shm")


@pytest.mark.parametrize("ending", ["", "-wal", "-shm", "-journal"])
def test_no_output_lands_on_a_file_of_a_library(full, tmp_path, ending):
    own, before = f"{full.db}{ending}", full.db.read_bytes()
    Earmark(None)("compare", CLIPS / "clean.wav", SONGS / "amber.ogg", "--plot", own, status=2)
    full("backup", own, status=2)
    if ending:
        Earmark(own)("index", STRANGER, status=2)
    assert list(tmp_path.iterdir()) == [full.db] and full.db.read_bytes() == before


def test_no_output_lands_on_its_own_input(full, tmp_path):
    clip, manifest = tmp_path / "clip", tmp_path / "truth.csv"
    clip.write_bytes((CLIPS / "clean.wav").read_bytes())
    manifest.write_text("clip,song\nclip,amber.ogg\n")
    for words in (["identify", clip, "--plot", clip], ["evaluate", "--manifest", manifest, "--report", manifest],
                  ["evaluate", "--noise", clip, "--report", clip]):
        before = words[-1].read_bytes()
        assert "this command reads that file" in full(*words, status=2).err
        assert words[-1].read_bytes() == before


@pytest.mark.parametrize("verb", ["index", "merge", "remove"])
def test_what_is_reported_is_on_the_disk(full, traced, many, tmp_path, verb):
    other = Earmark(tmp_path / "other.db")
    if verb == "merge":
        other("index", many)
    watched = traced(full, "-e", "trace=write,pwrite64,fsync,fdatasync")
    reported = len(watched.json(verb, {"index": many, "merge": other.db, "remove": SONGS}[verb]))
    unsynced, synced, lines = False, False, 0
    for call in watched.calls():
        if f"{full.db}-wal>" in call:
            unsynced = "pwrite64(" in call
            synced |= not unsynced
        elif " write(1<" in call:
            assert synced and not unsynced
            lines += 1
    assert lines == reported >= 5


def test_a_new_backup_is_on_the_disk_before_it_is_reported(full, traced, tmp_path):
    watched = traced(full, "-e", "trace=write,fsync,fdatasync,/^rename")
    watched("backup", tmp_path / "saved.db")
    assert re.search(rf"sync\(\d+<[^>]*/saved.db>.* rename.* fsync\(\d+<{tmp_path}>.* write\(1<", " ".join(watched.calls()))


def test_tiny_files_cost_in_proportion_to_their_number(traced, tmp_path):
    """They are copies of one, and files and folders alternate. Both are easy to treat by the square."""
    tiny = save(tmp_path / "tiny.wav", cut("amber", 10, 0.6))
    calls, syncs = [], []
    for count in (60, 240):
        for number in range(count):
            (tmp_path / f"{count}/{number}").mkdir(parents=True)
            os.link(tiny, tmp_path / f"{count}/{number}.wav")
            os.link(tiny, tmp_path / f"{count}/{number}/a.wav")
        watched = traced(Earmark(tmp_path / f"{count}.db"), "--seccomp-bpf", "-e", "trace=%%stat,fdatasync,fsync,getdents64")
        assert len(watched.json("index", "--jobs", 1, tmp_path / str(count))) == 2 * count
        calls.append(len(watched.calls()))
        syncs.append(sum("sync(" in call for call in watched.calls()))
        assert sum("getdents64(" in call and f"/{count}>" in call for call in watched.calls()) < 20
    assert calls[1] < 4.5 * calls[0] and syncs[1] < count / 2
