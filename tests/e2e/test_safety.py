import contextlib
import json
import os
import random
import resource
import shutil
import signal
import sqlite3
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from driver import ALL, CLIPS, PROGRAM, ROOT, SONGS, STRANGER, Earmark


def sql(path, statement):
    with contextlib.closing(sqlite3.connect(path, isolation_level=None)) as database:
        return database.execute(statement).fetchall()


def assert_whole_and_carries_on(earmark, output, folder):
    reported = {json.loads(line)["path"] for line in output.splitlines()}
    earmark("check")
    assert reported <= {song["path"] for song in earmark.json("list")}
    assert earmark.match(CLIPS / "clean.wav")["title"] == "Amber"
    if reported:
        earmark("identify", min(reported))
    assert {row["path"] for row in earmark.json("index", SONGS, folder) if row["status"] == "unchanged"} >= reported
    assert len(earmark.titles()) == 45
    earmark("check")


@pytest.mark.parametrize("stop,lines", [(signal.SIGINT, 7), *((signal.SIGKILL, lines) for lines in (0, 1, 13, 39, 40))])
def test_a_killed_run_loses_nothing(full, many, stop, lines):
    with full.started("index", "--json", many, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        output = b"".join(process.stdout.readline() for _ in range(lines))
        time.sleep(random.Random(lines).uniform(0, 0.02))
        process.send_signal(stop)
        output += process.stdout.read()
    assert_whole_and_carries_on(full, output, many)


@pytest.mark.parametrize("room", [40_000, 300_000, 1_500_000])
def test_a_full_disk_loses_nothing(full, many, room):
    done = full("index", "--json", many, status=2, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    assert f"{full.db}: disk I/O error (File too large)" in done.err
    assert_whole_and_carries_on(full, done.stdout, many)


def test_two_runs_and_a_search_share_a_new_library(empty, many):
    with empty.started("index", "--json", SONGS, many) as one, empty.started("index", "--json", many, SONGS) as other:
        output = one.stdout.readline()
        for _ in range(3):
            assert empty.match(CLIPS / "clean.wav")["title"] == "Amber"
        output += one.stdout.read() + other.stdout.read()
        assert (one.wait(), other.wait()) == (0, 0)
    assert output.count(b'"added"') == 45
    assert_whole_and_carries_on(empty, output, many)


def test_a_read_only_folder_can_be_searched(indexed):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for source in (indexed.db, CLIPS / "clean.wav", PROGRAM):
            shutil.copy(source, folder)
        folder.chmod(0o555)
        as_guest = {"executable": folder / "earmark", "cwd": folder, "user": 65534 if os.geteuid() == 0 else None}
        earmark = Earmark(folder / "library.db")
        assert earmark.match("clean.wav", **as_guest)["title"] == "Amber"
        assert "read-only" in earmark("index", "clean.wav", status=2, **as_guest).err


@pytest.mark.parametrize("words", [["identify", CLIPS], ["list"], ["stats"], ["check"], ["check", "--repair"], ["evaluate"],
                                   ["duplicates"], ["scan", STRANGER], ["serve"], ["remove", "a"], ["index", "--prune"]])
def test_a_mistyped_library_is_not_made(tmp_path, words):
    assert "no such library" in Earmark(tmp_path / "typo/library.db")(*words, status=2).err
    assert list(tmp_path.iterdir()) == []


def test_searching_leaves_one_unchanged_file(full, tmp_path):
    before = full.db.read_bytes()
    full("identify", CLIPS / "clean.wav")
    assert list(tmp_path.iterdir()) == [full.db] and full.db.read_bytes() == before


@pytest.mark.parametrize("kind", ["database", "text", "byte", "newer"])
def test_what_is_not_ours_is_left_untouched(full, tmp_path, kind):
    if kind == "newer":
        sql(full.db, "PRAGMA user_version = 99")
    else:
        full.db.write_text({"text": "my notes\n" * 999, "byte": "x", "database": ""}[kind])
    if kind == "database":
        sql(full.db, "PRAGMA journal_mode = WAL")
        sql(full.db, "CREATE TABLE songs (name)")
    before = full.db.read_bytes()
    for words in (["index", STRANGER], ["list"], ["check", "--repair"]):
        assert ("has format 99" if kind == "newer" else "not an earmark library") in full(*words, status=2).err
    assert list(tmp_path.iterdir()) == [full.db] and full.db.read_bytes() == before


@pytest.mark.parametrize("damage", [
    "UPDATE pages SET bytes = zeroblob(4040)", "DELETE FROM pages", "UPDATE segments SET header = x'ff'", "DELETE FROM segments",
    "UPDATE songs SET segment = 77", "UPDATE settings SET seal = 0", "DROP TABLE pages", "INSERT INTO removed VALUES (1, 1)",
    "UPDATE songs SET milliseconds = 1", "UPDATE files SET artist = 'x'", "DROP TABLE phases"])
def test_damage_is_found_and_repaired(full, damage):
    sql(full.db, damage)
    assert full("identify", CLIPS / "clean.wav", status=None).returncode in (0, 1, 2)
    assert full.json("check", status=2)[0]["faults"]
    full("check", "--repair")
    full("check")
    assert full.titles() == ALL and full.match(CLIPS / "room.flac")["title"] == "Cobalt"


def test_repair_names_the_song_whose_peaks_are_lost(full):
    sql(full.db, "UPDATE peaks SET bytes = substr(bytes, 3) WHERE song = 1")
    assert "check --repair" in full("identify", CLIPS / "clean.wav", status=2).err
    assert f"index again: {SONGS / 'amber.ogg'}\n" in full("check", "--repair").out
    assert full.titles() == ALL[1:]
    assert full.statuses("index", SONGS)["amber.ogg"] == "added"


def test_repair_keeps_the_song_whose_phases_are_lost(full):
    whole = sql(full.db, "SELECT bytes FROM phases ORDER BY bytes")
    sql(full.db, "UPDATE phases SET bytes = substr(bytes, 2) WHERE song = 1")
    assert full.json("check", status=2)[0]["faults"] == ["the phases of song 1 fail their checksum"]
    assert f"index again: {SONGS / 'amber.ogg'}\n" in full("check", "--repair").out
    assert full.match(CLIPS / "clean.wav")["title"] == "Amber"
    full("index", SONGS)
    assert sql(full.db, "SELECT bytes FROM phases ORDER BY bytes") == whole


def test_any_damaged_page_is_found_and_never_crashes(full):
    original = full.db.read_bytes()
    for page in range(2, len(original) // 4096):  # past the schema and SQLite's map of pages
        full.db.write_bytes(original[: page * 4096] + random.Random(page).randbytes(4096) + original[(page + 1) * 4096:])
        assert full("identify", CLIPS / "clean.wav", status=None).returncode in (0, 1, 2)
        full("check", status=2)
        if full("check", "--repair", status=None).returncode == 0:
            full("index", SONGS)
            assert full.json("check") == [{"ok": True, "songs": 5, "faults": []}]
        else:
            assert page * 4096 == 4096 * (sql(full.db, "SELECT rootpage FROM sqlite_schema WHERE name = 'files'")[0][0] - 1)


def test_a_file_cut_short_is_repaired(full):
    os.truncate(full.db, full.db.stat().st_size - 10_000)
    full("check", status=2)
    full("check", "--repair")
    assert full.titles() == ALL


@pytest.mark.parametrize("frozen", sorted((ROOT / "tests/formats").glob("*.db")) or [None])
def test_every_released_format_opens_whole(empty, frozen):
    shutil.copy(frozen, empty.db)
    empty("check")
    assert [(song["path"], song["title"], song["artist"], song["duration"]) for song in empty.json("list", "/music/")] == [
        (f"/music/{name}.ogg", title, "earmark fixtures", 40) for name, title in [
            ("amber", "Amber"), ("birch", "Birch"), ("cobalt", "Cobalt"), ("copy", "Amber"), ("dune", "Dune"), ("ember", "Ember")]]
    found = [(answer["match"]["title"], answer["match"]["offset"]) for answer in empty.json("identify", CLIPS, status=1)[:5]]
    assert found == [(title, approx(offset, abs=0.05)) for title, offset in [
        ("Amber", 12.5), ("Ember", 15), ("Birch", 21), ("Cobalt", 7.25), ("Dune", 30)]]
    assert empty.statuses("index", STRANGER) == {"fjord.ogg": "added"}
    assert empty.statuses("index", SONGS / "dune.ogg") == {"dune.ogg": "moved"}
    empty("check")


def test_format_3_keeps_its_tracks_and_ids(empty):
    shutil.copy(ROOT / "tests/formats/format-3.db", empty.db)
    match = empty.match(CLIPS / "clean.wav")
    assert (match["album"], match["isrc"], match["reference"]) == ("Stones", "GBAAA0000001", "AD-1")
    assert [(song["title"], song["track"], song["track_start"]) for song in empty.json("list", "sides")] == [("A", 1, 0), ("B", 2, 2)]


def phases_by_place(db):
    """Of each song, by the frame and the bin of its peaks."""
    for peaks, phases in sql(db, "SELECT peaks.bytes, phases.bytes FROM peaks JOIN phases USING (song)"):
        words = np.frombuffer(peaks, "<u2").astype(int)
        frames, is_peak = np.cumsum(np.where(words < 128, words, words % 16)), words >= 128
        yield dict(zip(zip(frames[is_peak], words[is_peak] // 128), phases, strict=True))


def test_peaks_and_phases_mean_what_they_did_in_format_4(empty, indexed):
    shutil.copy(ROOT / "tests/formats/format-4.db", empty.db)
    frozen, fresh = list(phases_by_place(empty.db)), list(phases_by_place(indexed.db))
    assert frozen
    for old in frozen:
        # Another resampler or processor may tip a near tie, or a value near zero, the other way.
        assert max(len(old.items() & new.items()) for new in fresh) > 0.99 * len(old) > 2000


def test_indexing_again_gives_older_songs_their_phases(full, tmp_path):
    phases = sql(full.db, "SELECT * FROM phases")
    sql(full.db, "DROP TABLE phases")
    sql(full.db, "PRAGMA user_version = 3")
    assert full.match(CLIPS / "room.flac")["title"] == "Cobalt"
    assert set(full.statuses("index", "--dry-run", SONGS).values()) == set(full.statuses("index", SONGS).values()) == {"unchanged"}
    assert sql(full.db, "SELECT * FROM phases") == phases and len(phases) == 5
    merged = Earmark(tmp_path / "merged.db")
    merged("merge", full.db)
    assert sql(merged.db, "SELECT * FROM phases") == phases
    merged("remove", SONGS / "amber.ogg")
    assert sql(merged.db, "SELECT * FROM phases") == phases[1:]


def test_a_full_output_is_an_error(indexed):
    with open("/dev/full", "w") as full_device:
        done = subprocess.run(indexed.command("list"), stdout=full_device, stderr=subprocess.PIPE)
    assert done.returncode == 2 and b"standard output: No space left" in done.stderr
