import os
import shutil
import subprocess

import pytest

from driver import CLIPS, SONGS, ffmpeg


@pytest.fixture
def beet(empty, tmp_path):
    (tmp_path / "config.yaml").write_text(f"directory: {tmp_path}/beets\nlibrary: beets.db\n"
                                          f"plugins: earmark\nearmark: {{library: {empty.db}}}\n"
                                          f"pluginpath: {os.environ['PYTHONPATH']}/beetsplug\nimport: {{autotag: no}}\n")

    def run(*words, status=0):
        done = subprocess.run(["/usr/bin/beet", *words], env={**os.environ, "BEETSDIR": str(tmp_path)}, capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done.stdout + done.stderr

    return run


def test_the_library_follows_imports_moves_and_removals(beet, empty, music, tmp_path):
    def paths():
        return sorted(song["path"] for song in empty.json("list"))

    assert "earmark:" not in beet("import", music)
    assert paths() == sorted(beet("list", "-p").splitlines()) and len(paths()) == 5
    assert "Birch at 0:21" in beet("earmark", CLIPS / "noisy.flac") and "no match" in beet("earmark", CLIPS / "stranger.flac")
    beet("modify", "-y", "title:Birch", "title=Beech")
    beet("move", "-d", tmp_path)
    beet("remove", "-f", "title:Dune")
    assert paths() == sorted(beet("list", "-p").splitlines()) and empty.titles() == ["Amber", "Beech", "Cobalt", "Ember"]
    assert "nope.wav: No such file" in beet("earmark", "nope.wav", status=1)


def test_another_encoding_of_a_known_recording_gets_a_warning(beet, tmp_path):
    ffmpeg("-i", SONGS / "amber.ogg", "-metadata", "title=Unknown", tmp_path / "other.mp3")
    beet("import", "-s", shutil.copy(SONGS / "amber.ogg", tmp_path))
    assert "Unknown.mp3 is the same recording as" in beet("import", "-s", tmp_path / "other.mp3")


def test_what_beets_had_before_is_indexed_on_request(beet, empty, music):
    beet("import", music)
    empty.db.unlink()
    assert "5 of 5 items indexed" in beet("earmark", "--sync") and len(empty.titles()) == 5
