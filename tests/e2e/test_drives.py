"""Drives that are full, away or swapped. Each test mounts its own, where no other process sees them."""

import contextlib
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from driver import ALL, CLIPS, STRANGER, Earmark
from servers import ask


class Mounter(Earmark):
    """earmark in a mount namespace."""

    def __init__(self, db, holder):
        super().__init__(db)
        self.holder = holder

    def command(self, *words):
        return ["nsenter", f"--target={self.holder}", "--mount", *super().command(*words)]

    def run(self, *words):
        subprocess.run(["nsenter", f"--target={self.holder}", "--mount", *words], check=True)

    def inside(self, path):
        return Path(f"/proc/{self.holder}/root{path}")

    def plug_in(self, folder, options="size=8m"):
        folder.mkdir(exist_ok=True)
        self.run("mount", "-t", "tmpfs", "-o", options, "drive", folder)
        return self.inside(folder)


@pytest.fixture
def box(empty):
    with subprocess.Popen(["unshare", "--mount", "sh", "-c", "echo ready; cat"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        if not holder.stdout.readline():
            pytest.skip("mounting is not permitted")
        yield Mounter(empty.db, holder.pid)


def test_prune_keeps_the_songs_of_a_bind_mount_that_is_not_mounted(box, music, tmp_path):
    (tmp_path / "source").mkdir()
    (music / "more").mkdir()
    for name in ("amber.ogg", "birch.ogg"):
        (music / name).rename(tmp_path / "source" / name)
    box.run("mount", "--bind", tmp_path / "source", music / "more")
    box("index", music)
    box.run("umount", music / "more")
    (music / "dune.ogg").unlink()
    assert f"{music / 'more'}: missing or empty" in box("index", "--prune", music).err
    assert box.titles() == ["Amber", "Birch", "Cobalt", "Ember"]
    box.run("mount", "--bind", tmp_path / "source", music / "more")
    (tmp_path / "source/amber.ogg").unlink()
    assert box.statuses("index", "--prune") == {"amber.ogg": "removed"}


@pytest.mark.parametrize("kind", ["drive", "folder"])
def test_prune_keeps_the_songs_of_a_drive_whose_place_another_has_taken(box, music, tmp_path, kind):
    usb, other = tmp_path / "usb", tmp_path / "other"
    usb.mkdir()
    other.mkdir()
    if kind == "drive":
        shutil.copytree(music, box.plug_in(usb), dirs_exist_ok=True)
    else:
        box.run("mount", "--bind", music, usb)
    box("index", usb)
    box.run("umount", usb)
    box.plug_in(usb) if kind == "drive" else box.run("mount", "--bind", other, usb)
    for file in (STRANGER, music / "amber.ogg"):  # it is an old backup of the first, in part
        shutil.copy2(file, box.inside(usb))
    for _ in range(2):
        assert f"{usb}: missing or empty, or not the drive" in box("index", "--prune", usb).err
        assert box.titles() == [*ALL, "Fjord"]
    box.inside(usb / "amber.ogg").unlink()
    assert box.statuses("index", "--prune") == {"amber.ogg": "removed"}


def test_prune_keeps_the_songs_that_a_drive_hides(box, music):
    box("index", music)
    shutil.copy(STRANGER, box.plug_in(music))
    assert f"{music}: missing or empty, or not the drive" in box("index", "--prune").err
    assert box.titles() == ALL


def test_prune_keeps_a_song_while_its_link_is_there(empty, music, tmp_path):
    target = (music / "amber.ogg").rename(tmp_path / "amber.ogg")
    (music / "amber.ogg").symlink_to(target)
    empty("index", music)
    target.unlink()
    assert f"{music / 'amber.ogg'}: missing" in empty("index", "--prune").err and empty.titles() == ALL
    (music / "amber.ogg").unlink()
    assert empty.statuses("index", "--prune") == {"amber.ogg": "removed"}


def fill(drive):
    with contextlib.suppress(OSError), open(drive / "filler", "wb", buffering=0) as filler:
        while True:
            filler.write(bytes(4096))


@pytest.mark.parametrize("lack", ["size=2m", "size=2m,nr_inodes=3"])
def test_a_library_on_a_full_disk_is_read(box, indexed, tmp_path, lack):
    drive = box.plug_in(tmp_path / "drive", lack)
    box.db = tmp_path / "drive/library.db"
    shutil.copy(indexed.db, drive)
    fill(drive)
    assert box.match(CLIPS / "clean.wav")["title"] == "Amber" and box.titles() == ALL
    box("check")
    assert box.json("backup", tmp_path / "saved.db")[0]["songs"] == 5
    box("index", STRANGER, status=2)
    with box.serving() as server:
        box.run("mount", "-o", "remount,size=8m,nr_inodes=99", tmp_path / "drive")
        box("index", STRANGER)
        assert ask(server, "/songs")[1]["total"] == 6


def test_the_songs_that_filled_the_disk_are_read(box, many, tmp_path):
    drive = box.plug_in(tmp_path / "drive", "size=400k")
    box.db = tmp_path / "drive/library.db"
    done = box("index", "--json", many, status=2)
    assert "the disk is full" in done.err and (drive / "library.db-wal").stat().st_size > 0
    os.truncate(drive / "library.db-shm", 0)  # as the next reader does, and then another program takes the room
    fill(drive)
    assert len(box.titles()) == len(done.stdout.splitlines()) > 0
    box("identify", many / "00.wav")


def test_a_backup_to_a_full_disk_leaves_the_old_one(box, indexed, many, tmp_path):
    shutil.copy(indexed.db, box.db)
    drive = box.plug_in(tmp_path / "drive", f"size={3 * box.db.stat().st_size}")
    box("backup", tmp_path / "drive/saved.db")
    box("index", many)
    assert "the disk is full" in box("backup", tmp_path / "drive/saved.db", status=2).err
    assert os.listdir(drive) == ["saved.db"]
    assert box.json("restore", tmp_path / "drive/saved.db")[0]["songs"] == 5
