"""Titles and ids, from tags and from catalogues."""

import csv
import io

import pytest
import soundfile
from mutagen import aiff, id3
from mutagen.flac import FLAC

from driver import CLIPS, RATE, SONGS, cut, ffmpeg, save
from servers import ask

CLIP = CLIPS / "clean.wav"
RECORDING_ID = "0b1e4c6a-1111-4222-8333-944455566677"


@pytest.fixture(scope="module")
def bare_mp3():
    return ffmpeg("-i", CLIP, "-t", 1, "-id3v2_version", 0, "-f", "mp3", "-")


def with_old_tags(folder, sound, titles, encoding):
    folder.mkdir()
    for number, title in enumerate(titles):
        (folder / f"{number}.mp3").write_bytes(sound + b"TAG" + title.encode(encoding).ljust(125, b"\0"))
    return folder


def fields(earmark, *names):
    return [tuple(song.get(name) for name in names) for song in earmark.json("list")]


@pytest.mark.parametrize("name,options", [("a.wav", []), ("a.wav", ["-rf64", "always"]), ("a.aiff", ["-write_id3v2", 1]), ("a.m4a", []),
                                          ("a.webm", []), ("a.flac", []), ("a.wma", []), ("a.mp3", []), ("a.opus", []), ("a.wv", [])])
def test_tags_are_read_from_any_container(empty, tmp_path, name, options):
    title = "Tïtle'); DROP TABLE songs;"
    ffmpeg("-i", CLIP, "-metadata", f"title={title}", "-metadata", "artist=Who", "-metadata", "album=Älbum", *options, tmp_path / name)
    empty("index", tmp_path / name)
    assert fields(empty, "title", "artist", "album") == [(title, "Who", "Älbum")]


def test_the_own_chunks_of_aiff_are_read(empty, tmp_path):
    with soundfile.SoundFile(tmp_path / "a.aiff", "w", RATE, 1) as file:
        file.title, file.artist = "Harbour", "Who"
        file.write(cut("amber", 0, 2))
    empty("index", tmp_path / "a.aiff")
    assert fields(empty, "title", "artist") == [("Harbour", "Who")]


@pytest.mark.parametrize("title", ["Jäääär", "CAFÉ®", "Ã©"])
def test_unicode_tags_stay_as_they_are(empty, tmp_path, title):
    tags = FLAC(save(tmp_path / "a.flac", cut("amber", 0, 2)))
    tags.update(title=title, artist=["Left Hand", "Right Hand"], isrc="GBAAA0000001", musicbrainz_trackid=RECORDING_ID)
    tags.save()
    other = aiff.AIFF(save(tmp_path / "b.aiff", cut("amber", 0, 2)))
    other.add_tags()
    for frame in (id3.TIT2(encoding=3, text=title), id3.TPE1(encoding=3, text=["Left Hand", "Right Hand"]), id3.TSRC(text="GBAAA0000001"),
                  id3.UFID(owner="http://musicbrainz.org", data=RECORDING_ID.encode())):
        other.tags.add(frame)
    other.save()
    empty("index", tmp_path)
    assert fields(empty, "title", "artist", "isrc", "musicbrainz_id") == [
        (title, "Left Hand; Right Hand", "GBAAA0000001", RECORDING_ID)] * 2


@pytest.mark.parametrize("encoding,titles", [
    ("latin-1", ["Motörhead"]), ("latin-1", ["Jäääär"]), ("latin-1", ["CAFÉ®"]), ("cp1251", ["Группа крови"]), ("cp1251", ["Ночь"]),
    ("cp932", ["さくら"]), ("utf-8", ["Björk 夜"]), ("cp932", ["東京物語", "津軽海峡冬景色", "雪国"]), ("gbk", ["月亮代表我的心", "童话", "后来"]),
    ("big5", ["月亮代表我的心", "童話", "後來"]), ("euc_kr", ["아리랑", "봄날", "사랑의 미로"]), ("gbk", ["故乡的云", "大海啊故乡", "红日"]),
    ("latin-1", ["Grèce", "Niña", "Città", "Skåne", "Canción", "Más allá"]),
    ("cp874", ["ลมหายใจ", "คิดถึง"]), ("cp1251", ["Мы", "Звезда по имени Солнце", "Я"])])
def test_old_tags_are_read_with_the_help_of_their_folder(empty, tmp_path, bare_mp3, encoding, titles):
    empty("index", with_old_tags(tmp_path / "album", bare_mp3, titles, encoding))
    assert fields(empty, "title") == [(title,) for title in titles]
    assert titles[0] in empty.titles(titles[0].upper())


def test_a_code_page_can_be_given_afterwards(empty, tmp_path, bare_mp3):
    album = with_old_tags(tmp_path / "album", bare_mp3, ["Żółć"], "cp852")
    empty("index", album)
    assert empty.statuses("index", album, "--tag-encoding", "CP852") == {"0.mp3": "updated"} and empty.titles() == ["Żółć"]
    assert "klingon" in empty("index", album, "--tag-encoding", "klingon", status=2).err


def test_a_catalogue_sets_what_every_answer_gives(empty, music):
    (music / "list.csv").write_bytes("Path;Title;Album;Reference\r\namber.ogg;Ambre été;Pierres;AD-007\r\n".encode("utf-16"))
    empty("index", music, "--catalogue", music / "list.csv")
    wanted = {"title": "Ambre été", "artist": "earmark fixtures", "album": "Pierres", "reference": "AD-007"}.items()
    with empty.serving() as server:
        answers = [ask(server, "/identify", CLIP.read_bytes())[1]["match"], ask(server, "/songs?q=pierres")[1]["songs"][0]]
    answers += [empty.match(CLIP), *empty.json("scan", CLIP), *empty.json("list", "ambre"),
                *csv.DictReader(io.StringIO(empty("scan", CLIP, "--format", "csv").out))]
    assert [answer.items() >= wanted for answer in answers] == [True] * 6
    assert "AD-007" in empty("identify", CLIP).out
    ffmpeg("-i", SONGS / "amber.ogg", "-metadata:s", "artist=Renamed", music / "amber.ogg")
    empty("index", music)
    assert fields(empty, "title", "artist", "reference")[0] == ("Ambre été", "Renamed", "AD-007")


@pytest.mark.parametrize("text,cause", [("path,titel\namber.ogg,x\n", "row 1: no column is called \"titel\"; did you mean title?"),
                                        ("path,title\namber.ogg,x\namber.ogg,y\n", "row 3: "),
                                        ("path,title\nabsent.ogg,x\n", "absent.ogg")])
def test_a_bad_catalogue_gets_its_cause(empty, music, text, cause):
    (music / "list.csv").write_text(text)
    assert cause in empty("index", "--catalogue", music / "list.csv", status=2).err
