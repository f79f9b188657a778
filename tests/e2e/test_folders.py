"""What is taken from a folder: exclusions, dry runs and cue sheets."""

import shutil
import subprocess

import pytest
from mutagen.flac import FLAC
from pytest import approx

from driver import ALL, CLIPS, STRANGER, cut, save

SHEET = """REM GENRE Test\r\nPERFORMER "Trio"\r\nTITLE "{0}"\r\nFILE "{1}" WAVE\r\n  TRACK 01 AUDIO\r\n    TITLE "{2}"\r
    INDEX 01 00:00:00\r\n  TRACK 02 AUDIO\r\n    TITLE "{3}"\r\n    PERFORMER "Guest"\r\n    ISRC GBAAA0000002\r
    INDEX 00 00:11:00\r\n    INDEX 01 00:12:15\r\n"""


def plant(top, *paths):
    for path in paths:
        (top / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(CLIPS / "short.flac", top / path)


def taken(earmark, *words, **options):
    return sorted(earmark.statuses("index", *words, **options))


@pytest.fixture
def album(tmp_path):
    (tmp_path / "music").mkdir()
    return save(tmp_path / "music/album.flac", cut("amber", 0, 12.2), cut("birch", 15, 15))


def test_trash_is_skipped_unless_it_is_named(empty, tmp_path):
    folders = ["#recycle", ".Trash-1000/files", "$RECYCLE.BIN", "a/@eaDir", ".AppleDouble", "lost+found", "__MACOSX"]
    plant(tmp_path / "m", "kept.flac", "._kept.flac", "Trash Metal/loud.flac", *(f"{folder}/gone.flac" for folder in folders))
    assert taken(empty, tmp_path / "m") == ["kept.flac", "loud.flac"]
    assert taken(empty, tmp_path / "m/#recycle") == ["gone.flac"]


def test_patterns_and_ignore_files_exclude(empty, tmp_path):
    plant(tmp_path / "m", "a.flac", "Podcasts/b.flac", "x/c demo.flac", "x/d demo.flac", "x/live/e.flac", "y/live/f.flac")
    (tmp_path / "m/x/.earmarkignore").write_bytes(b"\xef\xbb\xbf# demos\r\n*demo*\r\n!d demo.flac\r\n")
    assert taken(empty, "m", "--exclude", "Podcasts", "--exclude", "x/live/", cwd=tmp_path) == ["a.flac", "d demo.flac", "f.flac"]


def test_a_dry_run_tells_the_truth_and_changes_nothing(empty, music):
    assert list(empty.statuses("index", "--dry-run", music).values()) == ["added"] * 5 and not empty.db.exists()
    empty("index", music)
    (music / "amber.ogg").unlink()
    (music / "birch.ogg").rename(music / "moved.ogg")
    shutil.copy(STRANGER, music)
    for words in (["index", "--prune", music], ["remove", music / "dune.ogg"]):
        before = empty.db.read_bytes()
        rehearsed = empty.json(*words, "--dry-run")
        assert "a dry run" in empty(*words, "--dry-run").out and empty.db.read_bytes() == before
        assert rehearsed == empty.json(*words)
    assert empty.titles() == ["Birch", "Cobalt", "Ember", "Fjord"] != ALL


@pytest.mark.parametrize("encoding,titles", [
    ("utf-8-sig", ["Saisons", "Printemps", "Été"]), ("utf-16", ["四季", "春", "夏"]), ("cp1252", ["Saisons", "Fenêtre", "Été"]),
    ("cp1251", ["Времена года", "Весна", "Лето"]), ("cp932", ["日本の四季", "春の海", "夏の思い出"])])
def test_an_album_is_indexed_as_its_tracks(empty, album, encoding, titles):
    album.with_name("rip.CUE").write_bytes(SHEET.format(titles[0], "C:\\Rips\\album.wav", *titles[1:]).encode(encoding))
    assert [(row["status"], row["tracks"]) for row in empty.json("index", album.parent)] == [("added", 2)]
    assert [(song["album"], song["title"], song["artist"], song["duration"]) for song in empty.json("list")] == [
        (titles[0], titles[1], "Trio", approx(12.2, abs=0.02)), (titles[0], titles[2], "Guest", approx(15, abs=0.02))]
    match = empty.match(CLIPS / "noisy.flac")
    assert (match["path"], match["track"], match["track_start"], match["isrc"]) == (str(album), 2, 12.2, "GBAAA0000002")
    assert match["offset"] == approx(6, abs=0.05)


@pytest.mark.parametrize("where", ["tag", "block"])
def test_an_embedded_sheet_is_read(empty, album, tmp_path, where):
    sheet = SHEET.format("Seasons", "album.wav", "Spring", "Summer")
    if where == "tag":
        tags = FLAC(album)
        tags["cuesheet"] = sheet
        tags.save()
    else:
        (tmp_path / "a.cue").write_text(sheet)
        subprocess.run(["metaflac", f"--import-cuesheet-from={tmp_path / 'a.cue'}", album], check=True)
    empty("index", album)
    match = empty.match(CLIPS / "noisy.flac")
    assert (match["track"], match["offset"]) == (2, approx(6, abs=0.05)) and (match["title"] == "Summer") == (where == "tag")


def test_a_sheet_may_come_change_move_and_go(empty, album, tmp_path):
    cue = album.with_suffix(".cue")
    empty("index", album)
    for title in ("Sumer", "Summer"):
        cue.write_text(SHEET.format("Seasons", "album.flac", "Spring", title))
        assert empty.statuses("index", album) == {"album.flac": "updated"} and empty.titles() == ["Spring", title]
    assert empty.statuses("index", album) == {"album.flac": "unchanged"}
    moved = album.parent.rename(tmp_path / "moved")
    assert empty.statuses("index", "--prune", moved) == {"album.flac": "moved"} and empty.titles() == ["Spring", "Summer"]
    (moved / cue.name).write_text(SHEET.format("", "album.flac", "", "").replace("00:12:15", "soon"))
    assert "album.cue, line 13: the time is not" in empty("index", moved).err and empty.titles() == ["album"]
    empty("check")
    empty("remove", moved)
    assert empty.titles() == []
