import numpy as np
import pytest
from pytest import approx
from scipy.signal import resample_poly

from driver import CLIPS, RATE, SONGS, STRANGER, Earmark, cut, ffmpeg, save, talk

earmark = Earmark(None)


def spans(a, b):
    return [[row[key] for key in ("a_start", "a_end", "b_start", "b_end")] for row in earmark.json("compare", a, b)]


def test_every_place_of_a_jingle_is_listed_either_way_round(tmp_path):
    jingle = cut("dune", 20, 3)
    files = save(tmp_path / "a.wav", jingle), save(tmp_path / "b.wav", talk(7), jingle, cut("amber", 0, 30), jingle, jingle, talk(4))
    assert spans(*files) == [approx([0, 3, start, start + 3], abs=0.6) for start in (7, 40, 43)]
    assert spans(*files[::-1]) == [approx([start, start + 3, 0, 3], abs=0.6) for start in (7, 40, 43)]


def test_two_episodes_share_their_opening_and_their_end(tmp_path):
    opening, ending = cut("fjord", 0, 12), cut("cobalt", 5, 8)
    files = save(tmp_path / "a.wav", opening, cut("amber"), ending), save(tmp_path / "b.wav", talk(3), opening, cut("birch", 0, 30), ending)
    assert spans(*files) == [approx([0, 12, 3, 15], abs=0.7), approx([52, 60, 45, 53], abs=0.7)]


@pytest.mark.parametrize("samples", [1, 101, 33_333, 250_007])
def test_the_offset_is_right_to_a_millisecond(tmp_path, samples):
    ffmpeg("-i", save(tmp_path / "b.wav", cut("ember")[samples:] / 3), "-ar", 48000, tmp_path / "b.flac")
    [row] = earmark.json("compare", SONGS / "ember.ogg", tmp_path / "b.flac")
    assert set(row) == {"a_start", "a_end", "b_start", "b_end", "tempo", "pitch", "confidence"}
    assert row["a_start"] - row["b_start"] == approx(samples / RATE, abs=0.001)
    assert (row["tempo"], row["pitch"]) == (1, 1) and row["a_end"] == approx(40, abs=0.7)


def test_two_cameras_in_their_own_noise_are_synced(tmp_path):
    scene, noise = talk(11) + cut("birch", 0, 11), np.random.default_rng(1).normal(0, 0.02, (2, 11 * RATE))
    [row] = earmark.json("compare", save(tmp_path / "a.wav", (scene + noise[0]) / 2),
                         save(tmp_path / "b.wav", (scene + noise[1])[RATE:] / 2))
    assert row["a_start"] - row["b_start"] == approx(1, abs=0.002)


def test_a_change_of_speed_is_given_for_b(tmp_path):
    faster = save(tmp_path / "b.wav", resample_poly(cut("birch", 10, 20), 100, 104))
    [row] = earmark.json("compare", SONGS / "birch.ogg", faster)
    assert (row["tempo"], row["pitch"]) == approx((1.04, 1.04), abs=0.003) and row["a_start"] == approx(10, abs=0.7)
    assert earmark.json("compare", faster, SONGS / "birch.ogg")[0]["tempo"] == approx(1 / 1.04, abs=0.003)


def test_nothing_shared_is_status_1_and_a_bad_file_2():
    assert earmark.json("compare", SONGS / "amber.ogg", STRANGER, status=1) == []
    assert "nope.wav: No such file" in earmark("compare", STRANGER, "nope.wav", status=2).err


@pytest.mark.parametrize("name,start", [("a.png", b"\x89PNG"), ("a.svg", b"<?xml")])
def test_it_is_drawn_and_may_come_from_a_pipe(tmp_path, name, start):
    done = earmark("compare", SONGS / "amber.ogg", "-", "--plot", tmp_path / name, input=(CLIPS / "clean.wav").read_bytes())
    assert "B − A = -12.500 s" in done.out and (tmp_path / name).read_bytes().startswith(start)
