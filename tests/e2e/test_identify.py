import json
import os
import pty
import shutil
import subprocess

import numpy as np
import pytest
from pytest import approx

from driver import CLIPS, FIXTURES, PROGRAM, RATE, SONGS, STRANGER, cut, ffmpeg, save, talk


def test_a_match_has_the_contracts_fields(indexed):
    [answer] = indexed.json("identify", CLIPS / "clean.wav")
    match = answer["match"]
    assert answer["clip"] == str(CLIPS / "clean.wav")
    assert (match["path"], match["title"], match["artist"]) == (str(SONGS / "amber.ogg"), "Amber", "earmark fixtures")
    assert match["offset"] == approx(12.5, abs=0.02)
    assert (match["tempo"], match["pitch"]) == (1, 1)
    assert match["confidence"] > 0.99 and match["score"] > 100


def test_text_is_for_people(indexed):
    assert indexed("identify", "noisy.flac", cwd=CLIPS).out == (
        f"noisy.flac: earmark fixtures – Birch at 0:21, confidence 99 %  ({SONGS}/birch.ogg)\n")


def test_a_batch_keeps_its_order_and_the_worst_status(indexed):
    answers = indexed.json("identify", CLIPS, "--jobs", 3, status=1)
    assert [(answer["match"] or {}).get("title") for answer in answers] == ["Amber", "Ember", "Birch", "Cobalt", "Dune", None]
    bad, good = indexed.json("identify", "missing.wav", CLIPS / "clean.wav", status=2)
    assert bad == {"clip": "missing.wav", "match": None, "error": "missing.wav: No such file or directory"}
    assert good["match"]["title"] == "Amber"


@pytest.mark.parametrize("tempo,pitch", [(1.1, 1.1), (0.9, 0.9), (1.012, 1.012), (1.08, 1), (0.93, 1), (1, 1.06), (1, 0.91),
                                         (1.3, 1.3), (0.7, 0.7), (1.27, 1), (0.85, 1), (1, 1.26), (1, 0.75), (1.06, 0.94), (0.8, 1.17)])
def test_changed_speed_is_measured(indexed, tmp_path, tempo, pitch):
    change = f"asetrate={RATE * pitch},aresample={RATE}" if tempo == pitch else f"rubberband=tempo={tempo}:pitch={pitch}"
    ffmpeg("-ss", 10, "-i", SONGS / "dune.ogg", "-af", change, "-t", 10, tmp_path / "clip.wav")
    match = indexed.match(tmp_path / "clip.wav")
    assert (match["title"], match["offset"]) == ("Dune", approx(10, abs=0.1))
    assert (match["tempo"], match["pitch"]) == approx((tempo, pitch), abs=0.005)


@pytest.mark.parametrize("clip", ["short.flac", "noisy.flac", "room.flac"])
def test_no_change_is_reported_where_there_is_none(indexed, clip):
    match = indexed.match(CLIPS / clip)
    assert (match["tempo"], match["pitch"]) == (1, 1)


def test_a_warped_record_is_named_and_followed(indexed, tmp_path):
    song = cut("ember", 4, 30)
    speed = 1 + 0.012 * np.sin(2 * np.pi * np.arange(len(song)) / RATE * 45 / 60)
    warped = np.interp(np.cumsum(speed), np.arange(len(song)), song)
    match = indexed.match(save(tmp_path / "clip.wav", warped[: 6 * RATE]))
    assert (match["title"], match["offset"], match["tempo"], match["pitch"]) == ("Ember", approx(4, abs=0.05), 1, 1)
    [play] = indexed.json("scan", save(tmp_path / "side.wav", warped))
    assert (play["start"], play["end"]) == approx((0, 30), abs=0.7)


def test_the_change_that_is_searched_can_be_narrowed(indexed, tmp_path):
    ffmpeg("-i", SONGS / "dune.ogg", "-af", f"asetrate={RATE * 1.2},aresample={RATE}", "-t", 10, tmp_path / "clip.wav")
    assert indexed.match(tmp_path / "clip.wav", "--max-change", 20)["title"] == "Dune"
    assert indexed.match(tmp_path / "clip.wav", "--max-change", 15, status=1) is None
    assert indexed.json("scan", tmp_path / "clip.wav", "--max-change", 15, status=1) == []
    assert indexed.json("scan", tmp_path / "clip.wav")[0]["tempo"] == approx(1.2, abs=0.005)
    assert "from 0 to 100" in indexed("identify", tmp_path / "clip.wav", "--max-change", 101, status=2).err


def test_options_move_the_answer(indexed):
    assert indexed.match(CLIPS / "faster.flac", "--exact-speed", status=1) is None
    assert indexed.match(CLIPS / "stranger.flac", "--min-confidence", 0)["confidence"] < 0.5


@pytest.mark.parametrize("kind", ["silence", "tone", "sweep", "hiss", "speech", "whole stranger"])
def test_what_is_not_a_song_matches_nothing(indexed, tmp_path, kind):
    time = np.arange(8 * RATE) / RATE
    sound = {"silence": 0 * time, "tone": np.sin(2 * np.pi * 440 * time) / 2, "sweep": np.sin(1200 * time**2) / 2,
             "hiss": np.random.default_rng(1).normal(0, 0.1, len(time)), "speech": talk(8), "whole stranger": cut("fjord")}
    assert indexed.match(save(tmp_path / "clip.wav", sound[kind]), status=1) is None


def test_a_clip_may_open_with_silence_and_talk(indexed, tmp_path):
    match = indexed.match(save(tmp_path / "clip.wav", np.zeros(14 * RATE), talk(11), cut("birch", 30, 4)))
    assert (match["title"], match["offset"]) == ("Birch", approx(5, abs=0.05))


def test_a_sure_answer_does_not_wait_for_the_end(indexed):
    with indexed.started("identify", "--json", "-", stdin=subprocess.PIPE, bufsize=0) as process:
        process.stdin.write(ffmpeg("-i", SONGS / "ember.ogg", "-t", 15, "-ar", 8000, "-f", "wav", "-"))
        assert process.wait(60) == 0
        assert json.loads(process.stdout.read())["match"]["title"] == "Ember"


def test_a_wav_clip_loads_no_module_and_a_missing_one_is_named(indexed, tmp_path):
    linked = subprocess.run(["ldd", PROGRAM], capture_output=True, text=True, check=True).stdout
    assert "libc.so" in linked
    slow = ("libav", "cairo", "crypto", "httplib", "sndfile", "portaudio", "libssl", "libtag")
    assert not [name for name in slow if name in linked]

    def alone(*words):
        return subprocess.run([tmp_path / "bin/earmark", *words], capture_output=True, text=True)

    (tmp_path / "bin").mkdir()
    shutil.copy(PROGRAM, tmp_path / "bin/earmark")
    assert "Amber at 0:12" in alone("identify", CLIPS / "clean.wav", "--db", indexed.db).stdout
    for done in alone("serve", "--port", "0", "--db", indexed.db), alone("index", STRANGER, "--db", tmp_path / "new.db"):
        assert done.returncode == 2 and "earmark-modules" in done.stderr and "install earmark again" in done.stderr


def test_a_program_that_holds_sqlite_lends_it_to_the_servers_module():
    def symbols(file, kind):
        return set(subprocess.run(["nm", "-Dj", kind, file], capture_output=True, text=True, check=True).stdout.split())

    linked = subprocess.run(["ldd", PROGRAM], capture_output=True, text=True, check=True).stdout
    if "libsqlite3" in linked:
        pytest.skip("the program uses the shared SQLite")
    assert "libstdc++" not in linked and "libfmt" not in linked
    module = os.path.join(os.path.dirname(PROGRAM), "earmark-modules/server.so")
    needed = {name for name in symbols(module, "--undefined-only") if name.startswith(("sqlite3_", "fftwf_"))}
    assert needed and needed <= symbols(PROGRAM, "--defined-only")


def test_a_recording_held_twice_is_listed_twice_at_full_confidence(full, tmp_path):
    ffmpeg("-i", SONGS / "birch.ogg", tmp_path / "again.mp3")
    full("index", tmp_path / "again.mp3", shutil.copy(SONGS / "birch.ogg", tmp_path / "copy.ogg"))
    *same, other = full.json("identify", CLIPS / "noisy.flac", "--top", 4)[0]["candidates"]
    assert {os.path.basename(each["path"]) for each in same} == {"birch.ogg", "again.mp3", "copy.ogg"}
    assert min(each["confidence"] for each in same) > 0.99 and other["confidence"] < 0.1


@pytest.mark.parametrize("clip,status", [("noisy.flac", 0), ("stranger.flac", 1)])
def test_a_plot_marks_matching_peaks(indexed, tmp_path, clip, status):
    indexed("identify", CLIPS / clip, "--plot", tmp_path / "plot.png", status=status)
    pixels = np.frombuffer(ffmpeg("-i", tmp_path / "plot.png", "-pix_fmt", "rgb24", "-f", "rawvideo", "-"), "u1")
    spectrogram = pixels.reshape(620, 1400, 3)[90:550, 80:840].astype(int)
    marked = np.sum(spectrogram[..., 0] - spectrogram[..., 2] > 150)
    assert marked > 1500 if status == 0 else marked < 1500


def test_the_portable_path_gives_the_same_answer(indexed):
    portable = indexed.match(CLIPS / "room.flac", env={**os.environ, "EARMARK_SIMD": "portable"})
    assert portable == approx(indexed.match(CLIPS / "room.flac"), rel=0.02)


def test_a_manifest_is_scored(indexed, tmp_path):
    manifest = tmp_path / "m.csv"
    shutil.copy(CLIPS / "clean.wav", tmp_path / "é.wav")
    manifest.write_bytes(f"Clip;Song;Offset\r\né.wav;songs\\amber.ogg;12,5\r\né.wav;{SONGS}/dune.ogg\r\n"
                         f"{CLIPS}/stranger.flac;dune.ogg\r\né.wav;\r\n{CLIPS}/stranger.flac;\r\n".encode("cp1252"))
    songs, strangers = indexed.json("evaluate", "--manifest", manifest)
    assert [songs[key] for key in ("clips", "right", "wrong", "missed")] == [3, 1, 1, 1]
    assert [strangers[key] for key in ("condition", "right", "wrong", "missed")] == ["stranger", 1, 1, 0]
    assert songs["offset_error"] < 0.03
    for floor, status in ((33, 0), (0.33, 0), (34, 1), (0.34, 1)):
        indexed("evaluate", "--manifest", manifest, "--min-accuracy", floor, status=status)


def test_strangers_refused_are_not_songs_named(indexed, tmp_path):
    (tmp_path / "m.csv").write_text("clip,song,condition\n" + "".join(
        f"{CLIPS}/stranger.flac,{song},{condition}\n" for song, condition in [("amber.ogg", "pub"), ("", "pub"), ("", "pub"), ("", "car")]))
    words = ("evaluate", "--manifest", tmp_path / "m.csv", "--exact-speed")
    assert [(row["condition"], row["strangers"], row["clips"], row["right"]) for row in indexed.json(*words)] == [
        ("pub", False, 1, 0), ("car", True, 1, 1), ("pub (strangers)", True, 2, 2)]
    assert [line.split()[:3] for line in indexed(*words, "--report", tmp_path / "r.html").out.splitlines()][:4] == [
        ["condition", "clips", "right"], ["pub", "1", "0"], ["strangers", "clips", "refused"], ["car", "1", "1"]]
    assert "<td>pub</td><td>1</td><td>0</td>" in (tmp_path / "r.html").read_text()


def test_each_clip_has_its_rank_and_the_curve_has_every_false_name(indexed, tmp_path):
    (tmp_path / "m.csv").write_text(f"clip,song\n{CLIPS}/clean.wav,amber.ogg\n{CLIPS}/clean.wav,dune.ogg\n"
                                    f"{CLIPS}/noisy.flac,dune.ogg|birch.ogg\n{CLIPS}/stranger.flac,\n")
    words = ("evaluate", "--manifest", tmp_path / "m.csv", "--each-clip", "--curve", "--top", 100)
    right, wrong, either, stranger, songs, _, *curve = indexed.json(*words)
    assert [(row["result"], row["rank"]) for row in (right, either, stranger)] == [("right", 1), ("right", 1), ("right", None)]
    assert right["confidence"] == right["candidates"][0]["confidence"] > 0.99 and "doubt" not in right
    assert stranger["song"] is None and stranger["doubt"] in ("chance", "sound-alike")
    assert wrong["result"] == "wrong" and wrong["rank"] != 1
    assert (songs["first"], songs["among_top"]) == (2, 2 + (wrong["rank"] is not None))
    assert [(row["right"], row["wrong"], row["strangers_named"]) for row in curve[-2:]] == [(2, 1, 0), (2, 1, 1)]
    assert curve[-1]["threshold"] == approx(stranger["confidence"], abs=1e-4)
    text = indexed(*words).out
    assert "1.* " in text and "% top 100" in text and "strangers named" in text


def test_listed_clips_are_asked_again_as_strangers(indexed):
    plain, twice = (indexed.json("evaluate", "--manifest", FIXTURES / "truth.csv", *words)[-1] for words in ([], ["--as-strangers"]))
    assert twice["right"] == twice["clips"] == len((FIXTURES / "truth.csv").read_text().splitlines()) - 1 > plain["clips"]


def test_a_bad_row_is_named_and_the_rest_are_scored(indexed, tmp_path):
    (tmp_path / "m.csv").write_text(f"clip,song\ngone.wav,\n{CLIPS}/clean.wav,nowhere.ogg\n{CLIPS}/clean.wav,amber.ogg\n")
    done = indexed("evaluate", "--json", "--manifest", "m.csv", cwd=tmp_path, status=2)
    assert "m.csv, row 2: gone.wav: No such file" in done.err and "row 3: the song nowhere.ogg is not in" in done.err
    assert json.loads(done.out)["right"] == 1


@pytest.mark.parametrize("text,cause", [
    ("clip,song,ofset\n{clip},amber.ogg,1\n", 'row 1: no column is called "ofset"; did you mean offset?'),
    ("clip,song\n{clip},amber.ogg\n{clip}\n", "row 3: the row ends before its song"),
    ("clip,song,offset\n{clip},amber.ogg,12500\n", "row 2: the offset 12500 lies past the end"),
    ("clip,song\n" + "a.wav,a.ogg\n" * 5_000_000, "the limit of")], ids=range(4))
def test_a_manifest_is_never_silently_misread(indexed, tmp_path, text, cause):
    (tmp_path / "a.csv").write_text(text.replace("{clip}", str(CLIPS / "clean.wav")))
    assert cause in indexed("evaluate", "--manifest", tmp_path / "a.csv", status=2).err


def test_a_manifest_in_a_code_page_finds_its_files(indexed, tmp_path):
    shutil.copy(CLIPS / "clean.wav", tmp_path / "Łódź.wav")
    (tmp_path / "a.csv").write_bytes("clip;song;condition\r\nŁódź.wav;amber.ogg;głośna ulica\r\n".encode("cp1250"))
    assert [(row["condition"], row["right"]) for row in indexed.json("evaluate", "--manifest", tmp_path / "a.csv")] == [("głośna ulica", 1)]


def test_verification_adds_to_counts(indexed):
    def right(scoring):
        rows = indexed.json("evaluate", "--manifest", FIXTURES / "truth.csv", "--scoring", scoring)
        return {row["condition"] for row in rows if row["right"]}

    assert {"clean"} < right("counts") < right("verified") == {"clean", "faster", "noisy", "room", "short", "stranger"}


def test_a_library_tests_itself(full, tmp_path):
    ffmpeg("-i", SONGS / "birch.ogg", tmp_path / "twin.mp3")
    full("index", tmp_path / "twin.mp3")
    rows = {row["condition"]: row for row in full.json("evaluate", "--clips", 3, "--report", tmp_path / "r.html")}
    assert rows["clean-5s"]["right"] == rows["telephone-5s"]["right"] == rows["echo-5s"]["right"] == 3
    assert rows["stranger"]["clips"] == 3 * (len(rows) - 1)
    assert rows["venue-10s"]["right"] == rows["speed-10s"]["right"] == rows["wide-speed-10s"]["right"] == 3
    assert rows["wide-speed-10s"]["offset_error"] < 0.05
    # One tool composed all these songs from the same chords, so they are unusually alike. The twin alone would give a dozen.
    assert rows["stranger"]["wrong"] <= 1
    assert (tmp_path / "r.html").read_text().count("<svg") == 4


def test_own_noise_is_used(indexed, tmp_path):
    assert "only silence" in indexed("evaluate", "--noise", save(tmp_path / "n.wav", np.zeros(RATE)), status=2).err
    rows = {row["condition"]: row for row in indexed.json("evaluate", "--clips", 1, "--noise", SONGS / "amber.ogg")}
    assert rows["stranger"]["wrong"] > 4  # the noise is itself a song of the library


def test_settings_are_remembered(empty):
    empty("index", SONGS, "--fan-out", 5, "--density", 30)
    empty("index", STRANGER)
    [stats] = empty.json("stats")
    assert (stats["fan_out"], stats["density"], stats["songs"]) == (5, 30, 6)
    assert 0.6 < stats["records"] / (6 * 40 * 15 * 5) <= 1 and stats["bytes"] == empty.db.stat().st_size
    assert stats["keys"] * stats["chains"]["mean"] == approx(stats["records"], rel=0.01)
    assert empty.match(CLIPS / "noisy.flac")["title"] == "Birch"
    assert "--fan-out 5" in empty("index", SONGS, "--fan-out", 3, status=2).err


def test_the_default_library_and_the_order_of_words(tmp_path):
    def run(*words, **variables):
        return subprocess.run([PROGRAM, *words], env=variables, capture_output=True, text=True, check=True).stdout

    run("index", STRANGER, XDG_DATA_HOME=str(tmp_path))
    assert "Fjord" in run("list", EARMARK_DB=str(tmp_path / "earmark/library.db"))
    assert json.loads(run("--db", tmp_path / "earmark/library.db", "--json", "list"))["duration"] == 40
    assert run("--version").startswith("earmark 1.") and "earmark scan radio.flac" in run("scan", "--help")


@pytest.mark.parametrize("words", [["identify"], ["identify", "--top", "0", "a"], ["identify", "--min-confidence", "nan", "a"],
                                   ["identify", "--tpo", "a"], ["stats", "a"], ["scan", "a", "--format", "x"], ["frobnicate"]])
def test_misuse_is_an_error(indexed, words):
    done = indexed(*words, status=2)
    assert done.out == "" and done.err.startswith("earmark: ") and "No such file" not in done.err


def test_progress_shows_only_on_a_terminal(empty):
    screen, terminal = pty.openpty()
    subprocess.run(empty.command("index", SONGS), stdout=subprocess.DEVNULL, stderr=terminal, check=True)
    assert b" of 5, 0:0" in os.read(screen, 4096)
    assert empty("index", STRANGER).err == ""


def test_a_high_minimum_confidence_gets_the_effort_that_it_needs(indexed, tmp_path):
    clips = [save(tmp_path / f"{tenths}.wav", cut("cobalt", tenths / 10, 2)) for tenths in range(10, 30)]
    unasked = sum(answer["match"]["confidence"] >= 0.999 for answer in indexed.json("identify", *clips))
    asked = sum(answer["match"] is not None for answer in indexed.json("identify", *clips, "--min-confidence", 0.999, status=None))
    assert asked > unasked
