"""Time stamps, several tracks, broken streams, and very long files."""

import os
import pty
import subprocess

import pytest
import soundfile
from pytest import approx

from driver import CLIPS, RATE, SONGS, cut, ffmpeg, save, talk

PICTURE = ["-f", "lavfi", "-i", "color=s=64x64:r=10:d=30"]


def plays(earmark, recording, **options):
    return [(play["title"], play["start"] - play["offset"]) for play in earmark.json("scan", recording, **options)]


@pytest.mark.parametrize("name", ["late.mkv", "late.mp4", "late.ts"])
def test_sound_that_starts_late_keeps_the_pictures_time(indexed, tmp_path, name):
    ffmpeg(*PICTURE, "-itsoffset", 12, "-i", save(tmp_path / "a.wav", cut("dune", 0, 12)), tmp_path / name)
    assert plays(indexed, tmp_path / name) == [("Dune", approx(12, abs=0.1))]


@pytest.mark.parametrize("name", ["capture.mkv", "capture.ts"])
def test_a_dropout_moves_nothing(indexed, tmp_path, name):
    sound = save(tmp_path / "a.wav", cut("amber", 0, 8), talk(8), cut("dune", 0, 10))
    ffmpeg("-i", sound, "-af", "aselect='not(between(t,9,14))'", "-c:a", "mp2", tmp_path / name)
    assert plays(indexed, tmp_path / name) == [("Amber", approx(0, abs=0.1)), ("Dune", approx(16, abs=0.1))]


@pytest.mark.parametrize("delay", [0.7, 12])
def test_a_transport_stream_with_late_sound_is_read_from_a_pipe(indexed, tmp_path, delay):
    stream = ffmpeg("-f", "lavfi", "-i", "testsrc2=s=320x240:d=20", "-itsoffset", delay, "-i", save(tmp_path / "a.wav", cut("dune", 0, 8)),
                    "-q:v", 1, "-g", 1, "-f", "mpegts", "-")
    (tmp_path / "a.ts").write_bytes(stream)
    assert plays(indexed, "-", input=stream) == plays(indexed, tmp_path / "a.ts") == [("Dune", approx(delay, abs=0.1))]


def test_a_second_track_is_told_of_and_can_be_chosen(indexed, empty, tmp_path):
    film = tmp_path / "film.mkv"
    ffmpeg("-i", CLIPS / "clean.wav", "-i", CLIPS / "noisy.flac", "-map", 0, "-map", 1, "-c:a", "flac", film)
    done = indexed("identify", film)
    assert "Amber" in done.out and "--track" in done.err
    done = indexed("identify", film, "--track", 2)
    assert "Birch" in done.out and done.err == ""
    assert "film.mkv: no audio track 3; it has 2" in indexed("identify", film, "--track", 3, status=2).err
    assert "no audio track 2" in indexed("identify", CLIPS / "clean.wav", "--track", 2, status=2).err
    assert "--track" in empty("index", film).err
    assert empty.statuses("index", film, "--track", 2) == {"film.mkv": "updated"}
    assert empty.statuses("index", film) == {"film.mkv": "unchanged"}
    assert empty.match(CLIPS / "noisy.flac")["offset"] == approx(0, abs=0.05)


@pytest.mark.parametrize("damage", ["cut", "no header"])
@pytest.mark.parametrize("piped", [False, True])
def test_a_chained_ogg_is_read_past_a_broken_link(indexed, tmp_path, damage, piped):
    first, middle, last = ((SONGS / f"{name}.ogg").read_bytes() for name in ("amber", "birch", "dune"))
    chain = first + (middle[: len(middle) // 2] if damage == "cut" else middle[:100] + bytes(2000) + middle[2100:]) + last
    (tmp_path / "chain.ogg").write_bytes(chain)
    done = indexed("scan", "-", input=chain) if piped else indexed("scan", tmp_path / "chain.ogg")
    assert "Amber" in done.out and "Dune" in done.out
    assert "cut short or damaged" in done.err or (piped and damage == "cut")  # which is how a station changes songs


@pytest.mark.parametrize("piped", [False, True])
def test_flac_of_32_bits_is_read(indexed, tmp_path, piped):
    soundfile.write(tmp_path / "a.wav", cut("ember", 9, 4), RATE, "PCM_32")
    subprocess.run(["flac", "-s", tmp_path / "a.wav"], check=True, capture_output=True)
    match = indexed.match("-", input=(tmp_path / "a.flac").read_bytes()) if piped else indexed.match(tmp_path / "a.flac")
    assert (match["title"], match["offset"]) == ("Ember", approx(9, abs=0.05))


def shown_on_a_terminal(command):
    screen, terminal = pty.openpty()
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=terminal)
    return os.read(screen, 4096)


@pytest.mark.parametrize("target", ["long.flac", "-"], ids=["with its length", "without"])
def test_days_of_silence_are_refused_before_any_is_decoded(empty, tmp_path, target):
    encode = "flac -s -0 --lax -b 65535 --force-raw-format --endian=little --sign=signed --channels=1 --bps=8 --sample-rate=1000 - -o"
    done = subprocess.run([*encode.split(), target], input=bytes(13 * 3600 * 1000), cwd=tmp_path, check=True, capture_output=True)
    if target == "-":
        (tmp_path / "long.flac").write_bytes(done.stdout)
    shown = shown_on_a_terminal(empty.command("index", tmp_path / "long.flac"))
    assert b"long.flac: longer than the limit of 12:00:00" in shown and b" read" not in shown


def test_a_long_file_shows_progress_within_it(empty, tmp_path):
    ffmpeg("-f", "lavfi", "-i", "anoisesrc=r=8000:d=1200", tmp_path / "long.wav")
    assert b" read, " in shown_on_a_terminal(empty.command("index", tmp_path / "long.wav"))
