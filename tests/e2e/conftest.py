import shutil

import pytest

from driver import SONGS, Earmark, cut, save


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
