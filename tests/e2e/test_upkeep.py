import os
import shutil

from pytest import approx

from driver import CLIPS, SONGS, STRANGER, Earmark, cut, ffmpeg, save


def test_a_second_run_tells_what_changed(empty, music):
    empty("index", music)
    before = empty.json("list", "birch")[0]["id"]
    (music / "new").mkdir()
    (music / "birch.ogg").rename(music / "new/moved.ogg")
    shutil.copy(music / "cobalt.ogg", music / "new/copied.ogg")
    shutil.copy(STRANGER, music / "amber.ogg")
    os.utime(music / "dune.ogg")
    assert empty.statuses("index", music) == {"amber.ogg": "updated", "cobalt.ogg": "unchanged", "dune.ogg": "unchanged",
                                              "ember.ogg": "unchanged", "copied.ogg": "copy", "moved.ogg": "moved"}
    assert empty.match(CLIPS / "clean.wav", status=1) is None
    match = empty.match(CLIPS / "noisy.flac")
    assert (match["path"], match["id"]) == (str(music / "new/moved.ogg"), before)
    empty("check")


def test_a_renamed_folder_has_moved_and_swapped_files_are_updated(empty, music):
    empty("index", music)
    music = music.rename(music.with_name("renamed"))
    assert set(empty.statuses("index", music).values()) == {"moved"}
    for source, target in (("amber", "x"), ("birch", "amber"), ("x", "birch")):
        (music / f"{source}.ogg").rename(music / f"{target}.ogg")
    empty("index", music)
    assert empty.match(CLIPS / "clean.wav")["path"] == str(music / "birch.ogg")
    assert empty.match(CLIPS / "noisy.flac")["path"] == str(music / "amber.ogg")


def test_one_name_in_two_folders_is_two_songs(empty, tmp_path):
    for name in ("amber", "birch"):
        (tmp_path / name).mkdir()
        shutil.copy(SONGS / f"{name}.ogg", tmp_path / name / "01.ogg")
    empty("index", tmp_path)
    assert empty.titles() == ["Amber", "Birch"]


def test_prune_forgets_gone_files_but_not_an_absent_drive(empty, music, tmp_path):
    drive = tmp_path / "drive"
    drive.mkdir()
    shutil.copy(STRANGER, drive)
    empty("index", music, drive)
    (music / "amber.ogg").unlink()
    (drive / "fjord.ogg").unlink()
    assert empty.statuses("index", "--prune") == {"amber.ogg": "removed"}
    drive.rmdir()
    assert f"{drive}: missing or empty" in empty("index", "--prune").err
    assert empty.titles() == ["Birch", "Cobalt", "Dune", "Ember", "Fjord"]


def test_remove_takes_files_and_folders_that_are_gone(empty, music):
    (music / "a").mkdir()
    (music / "amber.ogg").rename(music / "a/amber.ogg")
    empty("index", music)
    shutil.rmtree(music / "a")
    (music / "birch.ogg").rename(music / "a0.ogg")
    empty("index", music)
    assert empty.statuses("remove", "a/", cwd=music) == {"amber.ogg": "removed"}
    assert empty.statuses("remove", "nothing", music / "dune.ogg", status=2) == {"nothing": "failed", "dune.ogg": "removed"}
    assert empty.titles() == ["Birch", "Cobalt", "Ember"]
    assert empty.match(CLIPS / "short.flac", status=1) is None
    empty("check")


def test_list_filters_by_every_word(indexed):
    assert indexed.titles("MBER", "fixtures") == ["Amber", "Ember"]
    assert indexed.titles("%") == []


def test_merge_needs_no_audio(empty, music, tmp_path):
    other = Earmark(tmp_path / "other.db")
    other("index", music, "--fan-out", 2)
    shutil.rmtree(music)
    empty("index", STRANGER, SONGS / "dune.ogg")
    assert sorted(empty.statuses("merge", other.db).values()) == ["added"] * 4 + ["copy"]
    assert set(empty.statuses("merge", other.db).values()) == {"unchanged"}
    assert empty.match(CLIPS / "room.flac")["offset"] == approx(7.25, abs=0.05)
    empty("check")
    assert "the library itself" in empty("merge", empty.db, status=2).err
    sparse = Earmark(tmp_path / "sparse.db")
    sparse("index", STRANGER, "--density", 20)
    assert "density 20" in empty("merge", sparse.db, status=2).err


def test_duplicates_are_grouped_and_samples_are_not(empty, music):
    shutil.copy(music / "amber.ogg", music / "amber-copy.ogg")
    ffmpeg("-i", music / "birch.ogg", "-b:a", "48k", "-af", "volume=0.3", music / "birch-quiet.mp3")
    ffmpeg("-ss", 3.337, "-i", music / "birch.ogg", "-t", 30, music / "birch-trim.m4a")
    save(music / "sampler.wav", cut("fjord", 0, 16), cut("dune", 16, 8), cut("fjord", 24, 16))
    save(music / "bars.wav", cut("ember", 10, 6))
    empty("index", music)
    text = empty("duplicates").out
    assert len(list(music.iterdir())) == 10 and "mp3" in text and "0:30" in text and " kB" in text
    shutil.rmtree(music)
    assert [(group["kind"], [os.path.basename(path) for path in group["paths"]]) for group in empty.json("duplicates")] == [
        ("same-bytes", ["amber-copy.ogg", "amber.ogg"]), ("same-recording", ["birch-quiet.mp3", "birch-trim.m4a", "birch.ogg"])]
