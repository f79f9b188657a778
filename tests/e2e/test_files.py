import os
import shlex
import shutil
import struct
import subprocess

import numpy as np
import pytest
from pytest import approx

from driver import CLIPS, RATE, SONGS, cut, ffmpeg, save

AMBER = SONGS / "amber.ogg"
VIDEO = "-f lavfi -i color=s=64x64:r=5:d=40 -map 1 -map 0"
FORMS = {
    "24-bit.wav": "-c:a pcm_s24le -ar 96000", "8-bit.wav": "-c:a pcm_u8 -ar 8000", "double.wav": "-c:a pcm_f64le",
    "law.wav": "-c:a pcm_mulaw -ar 8000", "adpcm.wav": "-c:a adpcm_ms", "mp3.wav": "-c:a libmp3lame", "rf64.wav": "-rf64 always",
    "a.aiff": "", "a.caf": "", "a.w64": "", "a.au": "", "a.wv": "", "a.tta": "", "a.wma": "", "a.aac": "", "a.opus": "",
    "a.mp2": "", "a.ac3": "-ar 48000", "a.m4a": "", "lossless.m4a": "-c:a alac", "a.webm": "", "a.spx": "-ar 16000",
    "a.oga": "", "a.mp4": VIDEO, "a.mkv": VIDEO, "a.ts": VIDEO, "a.avi": VIDEO, "no-xing.mp3": "-q:a 2 -write_xing 0",
    "really-aac.mp3": "-f ipod", "really-flac.m4a": "-f flac", "surround.flac": "-af pan=7.1|SL=c0",
    "opposite.flac": "-af pan=stereo|c0=c0|c1=-1*c0", "quiet.flac": "-af volume=-70dB -sample_fmt s32",
    "offset.wav": "-af volume=0.1,dcshift=0.7",
}


@pytest.fixture(scope="module")
def late_clip(tmp_path_factory):
    return save(tmp_path_factory.mktemp("clip") / "late.wav", cut("amber", 35, 4))


def assert_read_whole(earmark, path, late_clip, warning=False):
    assert ("cut short" in earmark("index", path).err) == warning
    assert earmark.match(late_clip)["offset"] == approx(35, abs=0.15)
    assert earmark.json("list")[0]["duration"] == approx(40, abs=0.3)


@pytest.mark.parametrize("name", FORMS)
def test_a_form_works_as_a_song_and_from_a_pipe(empty, indexed, tmp_path, late_clip, name):
    (tmp_path / "in").mkdir()
    ffmpeg("-i", AMBER, *shlex.split(FORMS[name]), tmp_path / "in" / name)
    assert_read_whole(empty, tmp_path / "in", late_clip)
    match = indexed.match("-", input=(tmp_path / "in" / name).read_bytes())
    assert (match["title"], match["offset"]) == ("Amber", approx(0, abs=0.15))


@pytest.mark.parametrize("kind", ["mp3", "ogg", "opus", "adts"])
def test_joined_files_are_read_past_a_change_of_format(empty, tmp_path, late_clip, kind):
    ffmpeg("-i", AMBER, "-t", 20, "-f", kind, tmp_path / "first")
    ffmpeg("-ss", 20, "-i", AMBER, "-ar", 48000, "-ac", 2, "-f", kind, tmp_path / "second")
    (tmp_path / "joined").write_bytes((tmp_path / "first").read_bytes() + (tmp_path / "second").read_bytes())
    assert_read_whole(empty, tmp_path / "joined", late_clip)


@pytest.mark.parametrize("claimed", [0, 20_000, 0xFFFFFFFF])
def test_a_wav_header_may_lie(empty, tmp_path, late_clip, claimed):
    data = bytearray(save(tmp_path / "a.wav", cut("amber")).read_bytes())
    data[4:8], data[40:44] = struct.pack("<I", min(claimed + 36, 0xFFFFFFFF)), struct.pack("<I", claimed)
    (tmp_path / "a.wav").write_bytes(data)
    assert_read_whole(empty, tmp_path / "a.wav", late_clip)


@pytest.mark.parametrize("samples,warning", [(0, False), (RATE, False), (100 * RATE, True), (2**35, False)])
def test_a_flac_header_may_lie(empty, tmp_path, late_clip, samples, warning):
    data = bytearray(save(tmp_path / "a.flac", cut("amber")).read_bytes())
    data[21:26] = (data[21] >> 4 << 36 | samples).to_bytes(5, "big")
    (tmp_path / "a.flac").write_bytes(data)
    assert_read_whole(empty, tmp_path / "a.flac", late_clip, warning)


def test_samples_that_are_not_numbers_are_skipped(empty, tmp_path, late_clip):
    sound = cut("amber")
    sound[::5000], sound[777::9000] = np.nan, np.inf
    assert_read_whole(empty, save(tmp_path / "a.wav", sound, subtype="FLOAT"), late_clip)


@pytest.mark.parametrize("name,options", [("a.wav", ""), ("a.flac", ""), ("a.mp3", ""), ("a.ogg", ""), ("a.webm", ""),
                                          ("a.aiff", ""), ("a.m4a", "-movflags faststart")])
def test_a_download_cut_short_is_read_with_a_warning(empty, tmp_path, name, options):
    ffmpeg("-i", AMBER, *options.split(), tmp_path / name)
    os.truncate(tmp_path / name, (tmp_path / name).stat().st_size * 6 // 10)
    assert f"{name}: cut short or damaged; read the 0:2" in empty("index", tmp_path / name).err
    assert empty.match(CLIPS / "clean.wav")["offset"] == approx(12.5, abs=0.1)


def test_each_unusable_file_gets_its_cause(empty, indexed, music):
    (music / "empty.mp3").touch()
    (music / "text.wav").write_text("This is not sound.\n" * 200)
    ffmpeg("-f", "lavfi", "-i", "color=s=64x64:d=1", music / "mute.mp4")
    save(music / "blip.wav", cut("amber", 0, 0.1))
    save(music / "nothing.wav", np.zeros(0))
    ffmpeg("-i", AMBER, music / "half.m4a")
    os.truncate(music / "half.m4a", 50_000)
    (music / "dangling.mp3").symlink_to("nowhere")
    for quiet in ("cover.jpg", "list.m3u", "._amber.ogg"):
        (music / quiet).write_text("amber.ogg")
    os.mkfifo(music / "pipe.wav")
    causes = {"empty.mp3": "the file is empty", "text.wav": "not a sound format", "mute.mp4": "no audio stream",
              "blip.wav": "too short", "nothing.wav": "holds no sound", "half.m4a": "cut short", "dangling.mp3": "No such file"}
    for done in (empty("index", music, status=2), indexed("identify", music, status=2)):
        assert len(done.err.splitlines()) == len(causes)
        for name, cause in causes.items():
            assert f"{music / name}: {cause}" in done.err
    assert len(empty.titles()) == 5


def test_a_song_past_the_limit_is_refused(empty, tmp_path):
    data = bytearray(ffmpeg("-f", "lavfi", "-i", "anullsrc=r=8000:cl=mono:d=1", "-c:a", "pcm_u8", "-f", "wav", "-"))
    (tmp_path / "long.wav").write_bytes(data)
    os.truncate(tmp_path / "long.wav", 13 * 3600 * 8000)
    assert "long.wav: longer than the limit of 12:00:00" in empty("index", tmp_path / "long.wav", status=2).err
    os.truncate(tmp_path / "long.wav", 129 << 30)
    assert "larger than the limit of 128 GiB" in empty("index", tmp_path / "long.wav", status=2).err


def test_a_long_mix_is_found_at_its_end(empty, tmp_path, late_clip):
    empty("index", save(tmp_path / "mix.wav", *[cut("fjord")] * 30, cut("amber")))
    assert empty.match(late_clip)["offset"] == approx(30 * 40 + 35, abs=0.05)
    empty("check")


@pytest.mark.parametrize("name", ["it's \"so\": 100%;.WAV", "-dash.wav", "[a,b]", "new\nline\x1b[31m.wav", "caf\udce9.wav", "index"])
def test_any_file_name_works(empty, tmp_path, name):
    shutil.copy(CLIPS / "clean.wav", tmp_path / name)
    outputs = [empty(verb, "--", name, cwd=tmp_path).out for verb in ("index", "identify")]
    match = empty.match(CLIPS / "clean.wav")
    path = bytes.fromhex(match["path_hex"]) if "path_hex" in match else match["path"].encode()
    assert path == os.fsencode(tmp_path / name)
    assert "\x1b" not in "".join([*outputs, empty("list").out, empty("remove", "--", name, cwd=tmp_path).out])
    assert empty.titles() == []


def test_link_loops_end(empty, music):
    (music / "deep/er").mkdir(parents=True)
    (music / "deep/er/up").symlink_to(music)
    (music / "a-link").symlink_to(music / "deep")
    (music / "self").symlink_to("self")
    (music / "amber.ogg").rename(music / "deep/er/amber.ogg")
    assert [row["status"] for row in empty.json("index", music)] == ["added"] * 5


def test_heavy_libraries_load_only_when_needed(indexed, tmp_path):
    def loaded(clip):
        done = subprocess.run(indexed.command("identify", clip), env={"LD_DEBUG": "files"}, capture_output=True, check=True)
        return {name for name in ("libavcodec", "libportaudio", "libcairo", "libpq", "libcurl") if name.encode() in done.stderr}

    ffmpeg("-i", CLIPS / "clean.wav", tmp_path / "a.m4a")
    assert loaded(CLIPS / "clean.wav") == set()
    assert "libavcodec" in loaded(tmp_path / "a.m4a")
