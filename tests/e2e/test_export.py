"""`export`, and what `site` refuses. tests/wasm has the rest."""

import resource
import shutil

import pytest

from driver import ALL, ROOT, SONGS


def titles_in(file):
    return [title for title in ALL if title.encode() in file.read_bytes()]


def test_a_catalogue_has_the_songs_and_no_path(indexed, tmp_path):
    file = tmp_path / "songs.earmark"
    assert indexed.json("export", file) == [{"path": str(file), "songs": 5, "bytes": file.stat().st_size}]
    assert titles_in(file) == ALL and b".ogg" not in file.read_bytes() and b"fixtures/" not in file.read_bytes()
    full = file.stat().st_size
    assert "5 songs in " in indexed("export", file, "--compact").out
    assert full / 7 < file.stat().st_size < full / 4
    assert [path.name for path in tmp_path.iterdir()] == [file.name]


def test_a_part_is_chosen_by_paths_and_words(indexed, tmp_path):
    file = tmp_path / "songs.earmark"
    for words, titles in (([SONGS / "dune.ogg", SONGS / "amber.ogg"], ["Amber", "Dune"]), (["--words", "MBER"], ["Amber", "Ember"]),
                          ([SONGS, "--words", "birch"], ["Birch"])):
        indexed("export", file, *words)
        assert titles_in(file) == titles
    for words, cause in ((["nowhere"], "nowhere: not in the library"), (["--words", "zebra"], 'no song with "zebra"')):
        assert cause in indexed("export", file, *words, status=2).err
        assert titles_in(file) == ["Birch"]


def test_postgresql_exports_the_same_songs(cluster, tmp_path):
    cluster("export", tmp_path / "songs.earmark")
    assert titles_in(tmp_path / "songs.earmark") == ALL


@pytest.mark.parametrize("frozen", sorted((ROOT / "tests/formats").glob("*.db")))
def test_every_format_of_library_exports(empty, frozen, tmp_path):
    shutil.copy(frozen, empty.db)
    assert empty.json("export", tmp_path / "songs.earmark")[0]["songs"] == len(empty.titles())


def test_nothing_but_a_catalogue_is_overwritten(full, music):
    for file in (music / "amber.ogg", full.db):
        before = file.read_bytes()
        assert "not overwritten" in full("export", file, status=2).err and file.read_bytes() == before
    assert "not overwritten" in full("export", music, status=2).err


def test_a_failed_write_leaves_the_old_catalogue(indexed, tmp_path):
    file = tmp_path / "songs.earmark"
    indexed("export", file, "--words", "dune")
    done = indexed("export", file, status=None, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (33_000, 33_000)))
    assert done.returncode != 0 and titles_in(file) == ["Dune"]


def test_a_site_needs_the_package(indexed, tmp_path):
    assert "not earmark's npm package" in indexed("site", tmp_path / "site", "--package", tmp_path, status=2).err
    assert not (tmp_path / "site").exists()
