"""Titles and ids, from tags and from catalogues."""

import base64
import csv
import io

import pytest
import soundfile
from mutagen import File, aiff, id3
from mutagen.flac import FLAC, Picture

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
    ("latin-1", ["Motörhead"]), ("latin-1", ["Jäääär"]), ("cp1251", ["Группа крови"]), ("cp1251", ["Ночь"]),
    ("utf-8", ["Björk 夜"]), ("cp932", ["東京物語", "津軽海峡冬景色", "雪国"]), ("gbk", ["月亮代表我的心", "童话", "后来"]),
    ("big5", ["月亮代表我的心", "童話", "後來"]), ("euc_kr", ["아리랑", "봄날", "사랑의 미로"]), ("gbk", ["故乡的云", "大海啊故乡", "红日"]),
    ("latin-1", ["Grèce", "Niña", "Città", "Skåne", "Canción", "Más allá"]),
    ("cp874", ["ลมหายใจ", "คิดถึง"]), ("cp1251", ["Мы", "Звезда по имени Солнце", "Я"])])
def test_old_tags_are_read_with_the_help_of_their_folder(empty, tmp_path, bare_mp3, encoding, titles):
    rows = empty.json("index", with_old_tags(tmp_path / "album", bare_mp3, titles, encoding))
    assert ["--tag-encoding" in row["warning"] for row in rows] == [True] * len(titles)
    assert fields(empty, "title") == [(title,) for title in titles]
    assert titles[0] in empty.titles(titles[0].upper())


@pytest.mark.parametrize("encoding,title", [("CP852", "Żółć"), ("CP932", "さくら"), ("CP1252", "Ágætis byrjun"), ("CP1252", "CAFÉ®")])
def test_a_guess_is_told_and_a_code_page_can_be_given_afterwards(empty, tmp_path, bare_mp3, encoding, title):
    album = with_old_tags(tmp_path / "album", bare_mp3, [title], encoding)
    warning = empty("index", album).err
    assert "0.mp3: its text is not " in warning and "--tag-encoding" in warning
    assert empty("index", album, "--tag-encoding", encoding).err == "" and empty.titles() == [title]
    assert "klingon" in empty("index", album, "--tag-encoding", "klingon", status=2).err


@pytest.mark.parametrize("name", ["a.mp3", "a.wav", "a.aiff", "a.flac", "a.ogg"])
def test_the_front_cover_is_the_one_shown(empty, tmp_path, name):
    ffmpeg("-i", CLIP, tmp_path / name)
    file = File(tmp_path / name)
    if file.tags is None:
        file.add_tags()
    for kind in (id3.PictureType.COVER_BACK, id3.PictureType.COVER_FRONT, id3.PictureType.MEDIA):
        picture = Picture()
        picture.type, picture.data = kind, b"GIF89a" + bytes([kind]) * (1 if kind == id3.PictureType.COVER_BACK else 9)
        if name == "a.flac":
            file.add_picture(picture)
        elif name == "a.ogg":
            file["metadata_block_picture"] = [*file.get("metadata_block_picture", []), base64.b64encode(picture.write()).decode()]
        else:
            file.tags.add(id3.APIC(type=kind, desc=str(int(kind)), data=picture.data))
    file.save()
    empty("index", tmp_path / name)
    with empty.serving() as server:
        assert ask(server, f"/songs/{empty.json('list')[0]['id']}/cover") == (200, b"GIF89a" + b"\3" * 9)


def test_a_sheet_in_a_code_page_finds_its_file_and_tells_of_the_guess(empty, tmp_path):
    save(tmp_path / "Żółć.flac", cut("amber", 0, 4))
    (tmp_path / "rip.cue").write_bytes('FILE "Żółć.wav" WAVE\nTRACK 01 AUDIO\nTITLE "Łąka"\nINDEX 01 00:00:00\n'
                                       'TRACK 02 AUDIO\nTITLE "Noc"\nINDEX 01 00:02:00\n'.encode("cp1250"))
    [row] = empty.json("index", tmp_path)
    assert row["tracks"] == 2 and "rip.cue: its text is not UTF-8" in row["warning"] and "--tag-encoding" in row["warning"]
    assert empty("index", tmp_path, "--tag-encoding", "CP1250").err == "" and empty.titles() == ["Noc", "Łąka"]


@pytest.mark.parametrize("where", ["beside", "inside"])
def test_a_sheet_of_one_track_names_its_file(empty, tmp_path, where):
    sheet = 'PERFORMER Trio\nTITLE Single\nFILE "a.wav" WAVE\nTRACK 01 AUDIO\nTITLE Spring\nISRC GBAAA0000002\nINDEX 01 00:00:00\n'
    tags = FLAC(save(tmp_path / "a.flac", cut("amber", 0, 2)))
    tags.update(title="Single", cuesheet=sheet * (where == "inside"))
    tags.save()
    if where == "beside":
        (tmp_path / "rip.cue").write_text(sheet)
    empty("index", tmp_path)
    assert fields(empty, "path", "title", "artist", "album", "isrc") == [
        (str(tmp_path / "a.flac"), "Spring", "Trio", "Single", "GBAAA0000002")]


def test_a_sheet_of_many_files_names_those_that_have_no_title(empty, tmp_path):
    ffmpeg("-i", CLIP, tmp_path / "1.flac")
    ffmpeg("-i", CLIP, "-metadata", "title=Corrected", tmp_path / "2.flac")
    (tmp_path / "rip.cue").write_text("".join(f"FILE {n}.wav WAVE\nTRACK {n} AUDIO\nTITLE Part {n}\nINDEX 01 00:00:00\n" for n in (1, 2)))
    empty("index", tmp_path)
    assert fields(empty, "title") == [("Part 1",), ("Corrected",)]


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
