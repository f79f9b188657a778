"""One airing is one play, every second has a kind, and a match says where it is."""

import csv
import io
import json
import subprocess

import numpy as np
import pytest
from pytest import approx

from driver import RATE, SONGS, cut, ffmpeg, save, talk


def silence(seconds):
    return np.zeros(int(seconds * RATE))


def parts_of(play):
    return [approx((part["start"], part["end"], part["offset"], part["end_offset"]), abs=0.7) for part in play["parts"]]


@pytest.mark.parametrize("lead", [3, 4.7, 6.1, 283, 297])
def test_an_edit_is_one_play_with_its_parts(indexed, tmp_path, lead):
    [play] = indexed.json("scan", save(tmp_path / "r.wav", silence(lead), cut("amber", 1, 12), cut("amber", 25.3, 12), silence(30)))
    assert parts_of(play) == [(lead, lead + 12, 1, 13), (lead + 12, lead + 24, 25.3, 37.3)]
    assert (play["start"], play["end"], play["share"]) == (approx(lead, abs=0.7), approx(lead + 24, abs=0.7), approx(0.6, abs=0.04))


@pytest.mark.parametrize("loop", [1.1, 1.7, 4.3])
def test_a_loop_is_one_play_and_counts_once_in_the_share(indexed, tmp_path, loop):
    [play] = indexed.json("scan", save(tmp_path / "r.wav", cut("birch", 0, 15), *[cut("birch", 15 - loop, loop)] * 5, cut("birch", 15, 15)))
    assert (play["start"], play["end"], play["share"]) == (approx(0, abs=0.7), approx(30 + 5 * loop, abs=0.7), approx(0.75, abs=0.04))
    assert len(play["parts"]) == 6


def test_jumps_back_and_forth_are_one_play(indexed, tmp_path):
    places = [20, 3, 29.5, 11]
    [play] = indexed.json("scan", save(tmp_path / "r.wav", *(cut("dune", place, 7) for place in places)))
    assert parts_of(play) == [(7 * turn, 7 * turn + 7, place, place + 7) for turn, place in enumerate(places)]


@pytest.mark.parametrize("first", [40, 31])
def test_a_song_twice_in_a_row_is_two_plays(indexed, tmp_path, first):
    plays = indexed.json("scan", save(tmp_path / "r.wav", cut("ember", 0, first), cut("ember")))
    assert [(play["start"], play["end"]) for play in plays] == [approx((0, first), abs=1), approx((first, first + 40), abs=1)]


def test_each_song_of_a_long_crossfade_plays_until_it_is_12_db_under(indexed, tmp_path):
    one, two = (song * 0.1 / song.std() for song in (cut("amber", 0, 38), cut("dune", 0, 38)))
    fade = np.linspace(0, 1, 28 * RATE)
    mix = save(tmp_path / "r.wav", one[: 10 * RATE], one[10 * RATE:] * (1 - fade) + two[: 28 * RATE] * fade, two[28 * RATE:])
    first, second = indexed.json("scan", mix)
    assert 10 + 0.8 * 28 <= first["end"] <= 38.5 and 9.5 <= second["start"] <= 10 + 0.2 * 28


@pytest.fixture(scope="module")
def programme(tmp_path_factory):
    return save(tmp_path_factory.mktemp("programme") / "show.wav", cut("amber", 0, 20), talk(14), cut("fjord", 0, 25), silence(8),
                cut("dune", 5, 15), cut("birch", 0, 10))


ROWS = [("play", 0, 20), ("talk", 20, 34), ("music", 34, 59), ("silence", 59, 67), ("play", 67, 82), ("play", 82, 92)]


def check_rows(rows, wanted):
    assert [(row["kind"], float(row["start"]), float(row["end"])) for row in rows] == [
        (kind, approx(start, abs=1.5), approx(end, abs=1.5)) for kind, start, end in wanted]
    assert float(rows[0]["start"]) == 0 and all(float(row["start"]) <= float(before["end"]) for before, row in zip(rows, rows[1:]))


def test_every_second_has_a_kind(indexed, programme):
    check_rows(indexed.json("scan", programme, "--all"), ROWS)
    check_rows(indexed.json("scan", "-", "--all", input=programme.read_bytes()), ROWS)
    table = list(csv.DictReader(io.StringIO(indexed("scan", programme, "--all", "--format", "csv").out)))
    check_rows(table, ROWS)
    assert [row["title"] for row in table] == ["Amber", "", "", "", "Dune", "Birch"] and table[1]["recording"] == str(programme)
    assert "holds only plays" in indexed("scan", programme, "--all", "--format", "pex", status=2).err


def test_a_passage_stays_whole_across_the_chunks_of_a_long_file(indexed, tmp_path):
    recording = save(tmp_path / "r.wav", silence(270), talk(60), cut("amber", 0, 12))
    check_rows(indexed.json("scan", recording, "--all"), [("silence", 0, 270), ("talk", 270, 330), ("play", 330, 342)])


def test_a_tracklist_marks_the_unknown(indexed, programme):
    lines = [line.split(" ", 1) for line in indexed("scan", programme, "--format", "tracklist").out.splitlines()]
    assert [name for _, name in lines] == ["earmark fixtures - Amber", "ID", "earmark fixtures - Dune", "earmark fixtures - Birch"]
    assert [60 * int(time[0]) + int(time[2:]) for time, _ in lines] == approx([0, 34, 67, 82], abs=1)


def test_ffmpeg_reads_the_chapters_that_podcast_players_get(empty, programme, tmp_path):
    title = "a=b;#c\\"
    ffmpeg("-i", SONGS / "amber.ogg", "-map_metadata", -1, "-metadata", f"title={title}", tmp_path / "song.flac")
    empty("index", tmp_path / "song.flac")
    (tmp_path / "chapters.txt").write_bytes(empty("scan", programme, "--format", "ffmetadata").stdout)
    ffmpeg("-i", programme, "-i", tmp_path / "chapters.txt", "-map_chapters", 1, "-c:a", "copy", tmp_path / "show.mka")
    read = json.loads(subprocess.check_output(["ffprobe", "-v", "error", "-show_chapters", "-of", "json", tmp_path / "show.mka"]))
    podcast = json.loads(empty("scan", programme, "--format", "chapters").out)
    assert [chapter["title"] for chapter in podcast["chapters"]] == [title, "Talk", "Unknown music", "Silence", "Unknown music"]
    assert [(chapter["tags"]["title"].strip(), float(chapter["start_time"])) for chapter in read["chapters"]] == [
        (chapter["title"], approx(chapter["startTime"], abs=0.01)) for chapter in podcast["chapters"]]


@pytest.mark.parametrize("lead,length", [(0, 5), (3, 4), (17.5, 6), (6, 30)])
def test_a_match_tells_which_part_of_the_clip_it_is(indexed, tmp_path, lead, length):
    match = indexed.match(save(tmp_path / "clip.wav", cut("fjord", 0, lead), cut("cobalt", 4, length), cut("fjord", 20, 15)))
    assert (match["start"], match["end"], match["offset"]) == approx((lead, lead + length, 4 - lead), abs=0.7)


def test_a_chorus_has_all_its_offsets_until_the_clip_tells_them_apart(empty, tmp_path):
    chorus = cut("amber", 5, 16)
    empty("index", save(tmp_path / "song.flac", cut("birch", 0, 7), chorus, cut("dune", 0, 9.3), chorus, cut("ember", 0, 12), chorus))
    clip = save(tmp_path / "clip.wav", chorus[2 * RATE: 8 * RATE])
    match = empty.match(clip)
    assert sorted([match["offset"], *match["other_offsets"]]) == approx([9, 34.3, 62.3], abs=0.05)
    for near, offset in [("0", 9), ("40", 34.3), ("1:30", 62.3)]:
        assert empty.match(clip, "--near", near)["offset"] == approx(offset, abs=0.05)
    assert "not a time" in empty("identify", clip, "--near", "soon", status=2).err
    longer = empty.match(save(tmp_path / "longer.wav", chorus, cut("ember", 0, 12)), "--near", 0)
    assert longer["offset"] == approx(32.3, abs=0.05) and "other_offsets" not in longer
