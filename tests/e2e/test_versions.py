"""Songs that share sound, and performances that only sound alike."""

import os

import numpy as np
import pytest
from pytest import approx

from driver import RATE, cut, ffmpeg, save, talk


def named(match):
    return [each["title"] for each in (match, *match.get("also", []))]


def groups(earmark):
    return [(group["kind"], [os.path.basename(path) for path in group["paths"]]) for group in earmark.json("duplicates")]


@pytest.fixture
def episodes(empty, tmp_path):
    """Each has the same theme, after a silence that puts it out of step with the others' frames."""
    files = [save(tmp_path / f"episode{number}.flac", np.zeros(number * 131), cut("fjord", 0, 25), cut(name, 0, 20))
             for number, name in enumerate(["amber", "birch", "cobalt"])]
    empty("index", *files)
    return files


def test_a_shared_opening_is_read_past(empty, episodes):
    assert [named(empty.match(file)) for file in episodes] == [["episode0"], ["episode1"], ["episode2"]]
    assert groups(empty) == []


def test_a_true_tie_lists_the_others(empty, episodes, tmp_path):
    clip = save(tmp_path / "theme.wav", cut("fjord", 3, 18))
    match = empty.match(clip)
    assert sorted(named(match)) == ["episode0", "episode1", "episode2"]
    assert [other["offset"] for other in match["also"]] == approx([3, 3], abs=0.05)
    assert "; also in {}, {}  (".format(*named(match)[1:]) in empty("identify", clip).out
    [play] = empty.json("scan", clip)
    assert sorted(named(play)) == ["episode0", "episode1", "episode2"]


def test_two_encodings_are_a_tie_that_reading_on_cannot_break(empty, tmp_path):
    ffmpeg("-i", save(tmp_path / "song.flac", cut("amber")), "-b:a", "64k", tmp_path / "again.mp3")
    empty("index", tmp_path / "song.flac", tmp_path / "again.mp3")
    with empty.started("identify", "--json", "-", stdin=-1, bufsize=0) as process:
        process.stdin.write(ffmpeg("-i", tmp_path / "song.flac", "-t", 15, "-ar", 8000, "-f", "wav", "-"))
        assert process.wait(60) == 0 and b'"also"' in process.stdout.read()


def test_a_song_with_and_without_its_voice(empty, tmp_path):
    backing = cut("dune") / 2
    files = [save(tmp_path / "instrumental.flac", backing),
             save(tmp_path / "vocal.flac", backing + np.concatenate([np.zeros(15 * RATE), talk(25) / 2]))]
    empty("index", *files)
    assert [named(empty.match(file)) for file in files] == [["instrumental"], ["vocal"]]
    assert [[named(play) for play in empty.json("scan", file)] for file in files] == [[["instrumental"]], [["vocal"]]]
    assert groups(empty) == []


@pytest.mark.parametrize("differing", ["ending", "opening", "length"])
def test_an_advert_is_one_play_of_the_version_that_explains_it(empty, tmp_path, differing):
    body = cut("fjord", 0, 17)
    tags = [cut(name, 10, length if differing == "length" else 3) for name, length in (("amber", 0), ("birch", 4), ("cobalt", 9))]
    adverts = [np.concatenate([tag, body] if differing == "opening" else [body, tag]) for tag in tags]
    empty("index", *(save(tmp_path / f"advert{number}.flac", advert) for number, advert in enumerate(adverts)))
    order = [2, 0, 1]
    plays = empty.json("scan", save(tmp_path / "radio.wav", *(part for number in order for part in (talk(9), adverts[number])), talk(5)))
    assert [named(play) for play in plays] == [[f"advert{number}"] for number in order]
    assert [play["end"] - play["start"] for play in plays] == approx([len(adverts[number]) / RATE for number in order], abs=0.7)


def test_a_repeating_chime_is_one_play_each_time(empty, tmp_path):
    time = np.arange(RATE * 3 // 4) / RATE
    chime = np.tile(sum(np.sin(2 * np.pi * hertz * time) for hertz in (660, 1490, 2310)) * np.exp(-6 * time) / 8, 5)
    empty("index", save(tmp_path / "chime.flac", chime))
    plays = empty.json("scan", save(tmp_path / "radio.wav", talk(7), chime, talk(19), chime, talk(20)))
    assert [(play["start"], play["end"]) for play in plays] == [approx((7, 10.5), abs=0.7), approx((29.75, 33.2), abs=0.7)]


def test_a_chime_whose_strokes_are_too_far_apart_to_pair_is_found_between_talk(empty, tmp_path):
    time = np.arange(RATE) / RATE
    chime = np.tile(sum(np.sin(2 * np.pi * hertz * time) for hertz in (480, 1400, 2300, 2800)) * np.exp(-6 * time) / 10, 4)
    empty("index", save(tmp_path / "chime.flac", chime))
    [play] = empty.json("scan", save(tmp_path / "radio.wav", talk(11), chime, talk(20)))
    assert play["start"] == approx(11, abs=0.5)


def test_one_second_jingles_are_found_between_talk(empty, tmp_path):
    jingles = [cut(name, start, 1) for name in ("amber", "birch", "cobalt", "dune") for start in (5, 22)]
    empty("index", *(save(tmp_path / f"{number}.flac", jingle) for number, jingle in enumerate(jingles)))
    plays = empty.json("scan", save(tmp_path / "radio.wav", *(part for jingle in jingles for part in (talk(5.7), jingle))))
    assert [(play["title"], play["start"]) for play in plays] == [(str(n), approx(5.7 + 6.7 * n, abs=0.3)) for n in range(8)]


@pytest.mark.parametrize("names", [["amber", "birch"], ["amber", "birch", "cobalt", "dune", "ember"]])
def test_an_album_contains_its_tracks(empty, tmp_path, names):
    tracks = [save(tmp_path / f"{name}.flac", cut(name)) for name in names]
    empty("index", *tracks, save(tmp_path / "whole.flac", *map(cut, names)))
    assert groups(empty) == [("contains", ["whole.flac", track.name]) for track in tracks]
    assert [group["offset"] for group in empty.json("duplicates")] == approx([40 * n for n in range(len(names))], abs=0.3)
    assert "the first contains the rest, at 0:40" in empty("duplicates").out


def test_a_wav_and_its_flac_are_always_duplicates(empty, tmp_path):
    fading = [cut("dune", 7 * number, 6.1 + 0.03 * number) for number in range(4)]
    sounds = [sound * np.minimum(1, np.logspace(6, -2, len(sound))) for sound in fading] + [np.sin(np.arange(RATE) / 4) / 2]
    for number, sound in enumerate(sounds):
        ffmpeg("-i", save(tmp_path / f"{number}.wav", sound), tmp_path / f"{number}.flac")
    empty("index", tmp_path)
    assert groups(empty) == [("same-recording", [f"{number}.flac", f"{number}.wav"]) for number in range(5)]


def perform(player):
    """One score on one instrument, with the player's own timing and touch."""
    score, hands = np.random.default_rng(1), np.random.default_rng(player)
    time, sound, now = np.arange(RATE) / RATE, np.zeros(46 * RATE), 0.1
    while now < 40:
        for pitch in score.choice([48, 52, 55, 60, 62, 64, 65, 67, 69, 71, 72, 76], score.integers(1, 4), replace=False):
            hertz = 440 * 2 ** ((pitch - 69) / 12)
            note = sum(np.sin(2 * np.pi * hertz * n * time) * np.exp(-(3 + n) * time) / n for n in range(1, 9))
            sound[int((now + hands.normal(0, 0.015)) * RATE):][:RATE] += note * np.minimum(time * 200, 1) * hands.lognormal(0, 0.25)
        now += score.choice([0.15, 0.3, 0.3, 0.6]) * hands.lognormal(0, 0.05)
    return sound[: 40 * RATE] / 12


def test_another_performance_is_another_song(full, tmp_path):
    performances = [perform(player) for player in range(3)]
    full("index", save(tmp_path / "first.flac", performances[0]))
    for player, sound in enumerate(performances):
        (tmp_path / str(player)).mkdir()
        clips = [save(tmp_path / f"{player}/{start}-{seconds}.wav", sound[start * RATE:][: seconds * RATE])
                 for start in range(2, 30, 6) for seconds in (3, 10)]
        answers = [answer["match"] for answer in full.json("identify", *clips, status=None)]
        assert [match and match["title"] for match in answers] == ["first" if player == 0 else None] * len(clips)
    full("index", save(tmp_path / "second.flac", performances[1]))
    assert groups(full) == []
    assert named(full.match(tmp_path / "1/8-3.wav")) == ["second"]
