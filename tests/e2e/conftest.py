import contextlib
import shutil

import pytest

from driver import SONGS, Earmark, cut, save
from servers import Cluster, Postgres, open_folder, pulse_audio


@pytest.fixture(scope="session")
def indexed(tmp_path_factory):
    earmark = Earmark(tmp_path_factory.mktemp("shared") / "library.db")
    earmark("index", SONGS)
    return earmark


@pytest.fixture
def empty(tmp_path):
    """earmark with a library that does not exist yet."""
    return Earmark(tmp_path / "library.db")


@pytest.fixture
def full(indexed, empty):
    """earmark with its own library of the fixture songs."""
    shutil.copy(indexed.db, empty.db)
    return empty


@pytest.fixture
def music(tmp_path):
    return shutil.copytree(SONGS, tmp_path / "music")


@pytest.fixture(scope="session")
def many(tmp_path_factory):
    folder, sound = tmp_path_factory.mktemp("many"), cut("fjord")
    for number in range(40):
        save(folder / f"{number:02}.wav", sound[1000 * number:][:300_000])
    return folder


@pytest.fixture
def sound_stack(tmp_path):
    with pulse_audio(tmp_path) as stack:
        yield stack


@pytest.fixture(scope="module")
def postgres():
    with open_folder() as folder:
        server = Postgres(folder / "postgres")
        server.start()
        yield server
        server.stop()


@pytest.fixture
def blank(postgres, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    with contextlib.ExitStack() as stack:
        yield Cluster(postgres.new_database(), tmp_path, stack)


@pytest.fixture
def cluster(blank, indexed):
    blank("merge", indexed.db)
    return blank
