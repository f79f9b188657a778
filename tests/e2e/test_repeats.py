"""What recordings share with no library: repeats, inserts, time code, themes."""

from pathlib import Path

import numpy as np
import pytest
import soundfile
from pytest import approx

from driver import RATE, Earmark, cut, ffmpeg, save, talk

alone = Earmark(None)


def hiss(seconds, seed):
    return np.random.default_rng(seed).normal(0, 0.05, int(seconds * RATE))


def places_of(repeat):
    return [(Path(place["path"]).name, approx(place["start"], abs=0.7), approx(place["end"], abs=0.7)) for place in repeat["places"]]


@pytest.fixture(scope="module")
def episodes(tmp_path_factory):
    """The theme and the advert follow each other twice, and the advert is three times the same bars."""
    folder = tmp_path_factory.mktemp("episodes")
    theme, sting = cut("amber", 3, 9), cut("birch", 10, 4)
    advert = np.concatenate([*[cut("cobalt", 2, 4)] * 3, cut("cobalt", 20, 5)])
    for name, gain, parts in [("1.mp3", 1, [theme, advert, hiss(8, 1), sting]), ("2.opus", 0.2, [theme, hiss(6, 2), advert, advert]),
                              ("3.flac", 0.6, [hiss(5.03, 3), theme, advert, cut("dune", 0, 7), sting, hiss(3, 4)])]:
        ffmpeg("-i", save(tmp_path_factory.mktemp("raw") / "raw.wav", *(gain * part for part in parts)), "-b:a", "48k", folder / name)
    return folder


def test_repeats_are_found_at_any_volume_and_in_any_codec(episodes):
    advert, theme, sting = alone.json("repeats", episodes)
    assert places_of(advert) == [("1.mp3", 9, 26), ("2.opus", 15, 32), ("2.opus", 32, 49), ("3.flac", 14, 31)]
    assert places_of(theme) == [("1.mp3", 0, 9), ("2.opus", 0, 9), ("3.flac", 5, 14)]
    assert places_of(sting) == [("1.mp3", 34, 38), ("3.flac", 38, 42)]
    assert [(each["id"], each["duration"]) for each in (advert, theme, sting)] == [
        (number, approx(seconds, abs=0.7)) for number, seconds in enumerate([17, 9, 4], 1)]
    assert len(alone.json("repeats", episodes, "--min-length", 6)) == 2


def test_the_examples_can_be_indexed_and_the_labels_edited(episodes, empty, tmp_path):
    alone("repeats", episodes, "--examples", tmp_path / "examples", "--labels", tmp_path / "labels")
    empty("index", tmp_path / "examples")
    labels = [line.split("\t") for line in (tmp_path / "labels/3.txt").read_text().splitlines()]
    assert [(play["title"], play["start"], play["end"]) for play in empty.json("scan", episodes / "3.flac")] == [
        (name, approx(float(start), abs=0.7), approx(float(end), abs=0.7)) for start, end, name in labels] and len(labels) == 3
    assert "not empty" in alone("repeats", episodes, "--examples", tmp_path / "examples", status=2).err


def test_one_long_file_has_repeats_too_and_a_bad_one_spoils_nothing(tmp_path):
    jingle = cut("ember", 8, 5)
    save(tmp_path / "day.wav", hiss(20, 1), jingle, hiss(31, 2), jingle, hiss(4, 3))
    (tmp_path / "broken.mp3").write_text("no sound")
    [repeat] = alone.json("repeats", tmp_path, status=2)
    assert places_of(repeat) == [("day.wav", 20, 25), ("day.wav", 56, 61)]
    assert "Nothing repeats" in alone("repeats", save(tmp_path / "once.wav", hiss(9, 1), talk(9), np.zeros(20 * RATE)), status=1).err


@pytest.mark.parametrize("seconds", [0.02, 0.09, 0.25, -0.04, -0.3, 0.8])
def test_compare_follows_the_offset_across_an_insert_or_a_cut(tmp_path, seconds):
    sound, at = cut("cobalt"), 17 * RATE
    other = save(tmp_path / "b.wav", sound[:at], np.zeros(round(max(seconds, 0) * RATE)), sound[at + round(max(-seconds, 0) * RATE):])
    before, after = alone.json("compare", save(tmp_path / "a.wav", sound), other)
    assert [row[f"b_{end}"] - row[f"a_{end}"] for row in (before, after) for end in ("start", "end")] == approx(
        [0, 0, seconds, seconds], abs=0.001)
    assert (before["a_end"], after["a_start"]) == approx((17, 17), abs=0.7)


@pytest.mark.parametrize("channel,ending,frame_rate", [(0, "wav", 24), (1, "m4a", 30)])
def test_time_code_on_one_channel_does_not_drown_the_other(indexed, tmp_path, channel, ending, frame_rate):
    bits = np.random.default_rng(1).integers(2, size=80 * frame_rate * 10)
    halves = np.cumsum(np.column_stack([np.ones_like(bits), bits])) % 2 - 0.5
    channels = [cut("amber", 9, 10) / 50] * 2
    channels[channel] = halves[np.arange(10 * RATE) * 160 * frame_rate // RATE]
    soundfile.write(tmp_path / "raw.wav", np.column_stack(channels), RATE)
    ffmpeg("-i", tmp_path / "raw.wav", "-ar", 48000, camera := tmp_path / f"camera.{ending}")
    [row] = alone.json("compare", save(tmp_path / "recorder.wav", cut("amber")), camera)
    assert (row["a_start"], row["a_end"]) == approx((9, 19), abs=0.7)
    assert indexed.match(camera)["title"] == "Amber"


def groups_in(earmark, folder):
    earmark("index", folder)
    return [(row["kind"], [Path(path).stem for path in row["paths"]]) for row in earmark.json("duplicates", status=None)]


def test_a_theme_does_not_make_episodes_duplicates(empty, tmp_path):
    theme = cut("amber", 0, 20)
    save(tmp_path / "theme.flac", theme)
    for name in ("birch", "dune"):
        save(tmp_path / f"{name}.flac", theme, cut(name, 0, 12))
    assert sorted(groups_in(empty, tmp_path)) == [("contains", ["birch", "theme"]), ("contains", ["dune", "theme"])]


@pytest.mark.parametrize("level,seconds", [(0, 300), (0.002, 40)])
def test_a_copy_with_a_long_silence_cut_out_is_a_duplicate(empty, tmp_path, level, seconds):
    save(tmp_path / "album.flac", cut("amber"), level * hiss(seconds, 1), cut("dune"))
    save(tmp_path / "trimmed.flac", cut("amber"), level * hiss(1, 1), cut("dune"))
    assert groups_in(empty, tmp_path) == [("same-recording", ["album", "trimmed"])]
