import csv
import io
import json
import subprocess

import numpy as np
import pytest
from pytest import approx
from scipy.signal import resample_poly

from driver import CLIPS, RATE, SONGS, STRANGER, cut, ffmpeg, save, talk


def plays_in(earmark, tmp_path, *parts):
    plays = earmark.json("scan", save(tmp_path / "recording.wav", *(part / 2 for part in parts)))
    return [(play["title"], play["start"], play["end"], play["offset"]) for play in plays]


def near(*plays, slack=0.7):
    return [(title, *(approx(value, abs=slack) for value in values)) for title, *values in plays]


@pytest.mark.parametrize("lead", [5, 6.3, 7.7])
def test_a_jingle_is_found_between_talk_and_between_songs(indexed, tmp_path, lead):
    jingle = cut("dune", 20, 3)
    assert plays_in(indexed, tmp_path, talk(lead), jingle, talk(6), cut("amber", 5, 10), jingle, cut("birch", 0, 10)) == near(
        ("Dune", lead, lead + 3, 20), ("Amber", lead + 9, lead + 19, 5), ("Dune", lead + 19, lead + 22, 20),
        ("Birch", lead + 22, lead + 32, 0))


def test_an_advert_played_twice_is_two_plays(empty, tmp_path):
    bar = cut("fjord", 0, 3)
    advert = np.concatenate([bar, bar, cut("fjord", 20, 4)])
    empty("index", save(tmp_path / "advert.wav", advert))
    assert plays_in(empty, tmp_path, talk(5), advert, advert, talk(5)) == near(("advert", 5, 15, 0), ("advert", 15, 25, 0))


@pytest.mark.parametrize("lead", [8.3, 9.5, 10.7, 11.9, 13.1, 14.3])
def test_a_jingle_played_twice_is_two_plays_whichever_is_found_first(empty, tmp_path, lead):
    jingle = cut("dune", 20, 3)
    empty("index", save(tmp_path / "jingle.wav", jingle))
    assert sorted(plays_in(empty, tmp_path, talk(lead), jingle, jingle, talk(5))) == near(
        ("jingle", lead, lead + 3, 0), ("jingle", lead + 3, lead + 6, 0))


def test_both_songs_of_a_crossfade_are_found(indexed, tmp_path):
    fade = np.linspace(0, 1, 8 * RATE)
    mix = cut("amber", 12, 8) * (1 - fade) + cut("ember", 0, 8) * fade
    first, second = plays_in(indexed, tmp_path, cut("amber", 0, 12), mix, cut("ember", 8, 12))
    assert [first, second] == near(("Amber", 0, 18, 0), ("Ember", 14, 32, 2), slack=2.2) and second[1] < first[2]


def test_a_play_stays_whole_under_talk(indexed, tmp_path):
    song = cut("cobalt")
    song[8 * RATE: 18 * RATE] = talk(10)
    song[24 * RATE: 32 * RATE] = song[24 * RATE: 32 * RATE] / 5 + talk(8)
    assert plays_in(indexed, tmp_path, cut("fjord", 0, 9), song, talk(4)) == near(("Cobalt", 9, 49, 0))


@pytest.mark.parametrize("lead", [12, 13.3, 14.6])
@pytest.mark.parametrize("bed", [1, 0.5])
def test_a_jingle_is_found_over_a_song_that_plays_on(indexed, tmp_path, lead, bed):
    song, start = cut("birch", 0, 30) * bed, int(lead * RATE)
    song[start: start + 4 * RATE] += cut("amber", 20, 4)
    assert sorted(plays_in(indexed, tmp_path, song)) == near(("Amber", lead, lead + 4, 20), ("Birch", 0, 30, 0))


@pytest.mark.parametrize("end", [16.6, 17.9, 19.3])
def test_a_play_under_soft_talk_ends_where_the_song_does(indexed, tmp_path, end):
    sound = talk(30) / 2
    sound[: int(end * RATE)] += cut("birch", 5, 20)[: int(end * RATE)]
    assert plays_in(indexed, tmp_path, sound) == near(("Birch", 0, end, 5))


@pytest.mark.parametrize("end", [18.3, 21.1, 22.6, 23.5])
def test_a_play_that_grows_faint_under_talk_keeps_its_end_before_the_next_song(indexed, tmp_path, end):
    sound = cut("birch", 5, end)
    sound[12 * RATE:] *= 0.025
    assert plays_in(indexed, tmp_path, sound + talk(end)[: len(sound)], cut("amber", 5, 10)) == near(
        ("Birch", 0, end, 5), ("Amber", end, end + 10, 5))


def test_a_long_play_that_hardly_fills_the_pauses_of_talk_is_found_whole(indexed, tmp_path):
    sound = talk(75)
    sound[15 * RATE: 55 * RATE] += cut("birch") * 0.04
    [(title, start, end, offset)] = plays_in(indexed, tmp_path, sound)
    assert title == "Birch" and start - offset == approx(15, abs=0.1) and end == approx(55, abs=2)


@pytest.mark.parametrize("lead", [10.5, 12, 13.2, 15])
def test_a_chime_whose_quiet_parts_are_only_rounding_noise_is_found(empty, tmp_path, lead):
    time = np.arange(RATE) / RATE
    chime = np.tile(sum(np.sin(2 * np.pi * hertz * time) for hertz in (610, 1130, 1870, 3150)) * np.exp(-5 * time) / 6, 4)
    empty("index", save(tmp_path / "chime.flac", chime))
    before, after = (talk(seconds) / 2 + np.random.default_rng(1).normal(0, 0.005, int(seconds * RATE)) for seconds in (lead, 8))
    [(_, start, end, _)] = plays_in(empty, tmp_path, before, chime, after)
    assert start == approx(lead, abs=0.5) and lead + 2 < end < lead + 4.5


def test_a_song_that_repeats_its_bars_is_one_play(empty, tmp_path):
    verse, chorus = cut("fjord", 0, 4), cut("fjord", 10, 6)
    song = np.concatenate([verse] * 5 + [chorus] + [verse] * 3 + [cut("fjord", 20, 10)])
    empty("index", save(tmp_path / "loops.wav", song))
    assert plays_in(empty, tmp_path, talk(3), song[2 * RATE:]) == near(("loops", 3, 49, 2))


def test_a_sped_up_song_is_followed_to_its_end(indexed, tmp_path):
    [play] = indexed.json("scan", save(tmp_path / "r.wav", talk(4), resample_poly(cut("birch"), 1000, 1037)))
    assert (play["start"], play["end"]) == approx((4, 4 + 40 / 1.037), abs=0.7)
    assert (play["tempo"], play["pitch"]) == approx((1.037, 1.037), abs=0.003)


@pytest.mark.parametrize("lead", [268, 277, 290, 297.3, 315])
def test_a_file_that_is_scanned_in_legs_has_the_plays_of_a_pipe(indexed, tmp_path, lead):
    drowned = cut("cobalt", 0, 28)
    drowned[10 * RATE: 20 * RATE] = talk(10)
    parts = [cut("birch", 0, 6), np.zeros(int((lead - 6) * RATE)), cut("amber", 0, 17), cut("dune", 20, 3), drowned, cut("ember", 2, 9)]
    recording = save(tmp_path / "recording.wav", *(part / 2 for part in parts))
    in_legs, piped = ([(play["title"], play["start"], play["end"], play["offset"]) for play in plays] for plays in
                      (indexed.json("scan", recording), indexed.json("scan", "-", input=recording.read_bytes())))
    assert len(piped) == 5 and in_legs == near(*sorted(piped, key=lambda play: play[2]))


@pytest.mark.parametrize("lead", [5.5, 6, 6.5])
def test_a_play_that_was_first_seen_briefly_is_searched_until_it_is_as_sure_as_asked(indexed, tmp_path, lead):
    [play] = indexed.json("scan", save(tmp_path / "r.wav", talk(lead) / 2, cut("amber", 5, 25) / 2), "--min-confidence", 0.998)
    assert (play["start"], play["end"]) == approx((lead, lead + 25), abs=0.7) and play["confidence"] >= 0.998


def test_no_play_is_no_match(indexed):
    assert indexed.json("scan", STRANGER, status=1) == []


def test_a_pipe_reports_a_play_before_it_closes(indexed, tmp_path):
    save(tmp_path / "r.wav", cut("dune", 5, 10), talk(22))
    with indexed.started("scan", "--json", "-", stdin=subprocess.PIPE, bufsize=0) as process:
        process.stdin.write(ffmpeg("-i", tmp_path / "r.wav", "-f", "wav", "-"))
        assert json.loads(process.stdout.readline())["end"] == approx(10, abs=0.7)
        assert process.poll() is None


def test_other_programs_read_the_formats(empty, tmp_path):
    ffmpeg("-i", SONGS / "amber.ogg", "-metadata", 'title==1+1,"x"\ty', "-metadata", "artist=@band", tmp_path / "song.flac")
    empty("index", tmp_path / "song.flac")
    recording = save(tmp_path / "my show.wav", talk(6), cut("amber", 0, 8), talk(20), cut("amber", 20, 8))
    row, _ = csv.DictReader(io.StringIO(empty("scan", recording, "--format", "csv").out))
    assert (row["title"], row["artist"], float(row["start"])) == ("'=1+1,\"x\"\ufffdy", "'@band", approx(6, abs=0.7))
    start, end, label = empty("scan", recording, "--format", "audacity").out.splitlines()[1].split("\t")
    assert (float(start), float(end), label[:5]) == (approx(34, abs=0.7), approx(42, abs=0.7), "@band")
    sheet = empty("scan", recording, "--format", "cue").stdout
    parsed = subprocess.run(["cueprint", "-i", "cue", "-d", "%N;", "-t", "%p;"], input=sheet, capture_output=True, check=True)
    assert (parsed.stdout, parsed.stderr) == (b"2;@band;@band;", b"")


@pytest.mark.parametrize("piped", [False, True])
@pytest.mark.parametrize("name,status", [("clean.wav", 0), ("stranger.flac", 1)])
def test_a_cue_sheet_is_always_valid(empty, tmp_path, name, status, piped):
    ffmpeg("-i", SONGS / "amber.ogg", "-metadata", 'title=12" mix\\', tmp_path / "song.flac")
    empty("index", tmp_path / "song.flac")
    sheet = empty("scan", "-" if piped else CLIPS / name, "--format", "cue", input=(CLIPS / name).read_bytes(), status=status).stdout
    parsed = subprocess.run(["cueprint", "-i", "cue", "-d", "%N;", "-t", "%t"], input=sheet, capture_output=True, check=True)
    assert (parsed.stdout, parsed.stderr) == (b"1;" if status else b"1;12' mix/", b"")
    assert sheet.startswith(f'FILE "{"recording.wav" if piped else name}" WAVE'.encode())


def test_a_folder_is_scanned_for_the_public_scorers(indexed, tmp_path):
    save(tmp_path / "query1.wav", talk(6), cut("amber", 10, 8), talk(4))
    save(tmp_path / "query2.wav", cut("dune", 20, 9))
    save(tmp_path / "query3.wav", talk(4))
    assert indexed("scan", tmp_path, "--format", "pex").out.splitlines() == [
        "reference_id,query_id,reference_begin,reference_end,query_begin,query_end", "amber,query1,10,18,6,14", "dune,query2,20,29,0,9"]
    header, row, _ = csv.reader(indexed("scan", tmp_path, "--format", "baf").out.splitlines())
    assert header == ["query", "reference", "query_start", "query_end", "ref_start", "ref_end", "score"]
    assert row[:2] == ["query1.wav", "amber.ogg"] and list(map(float, row[2:6])) == approx([6, 14, 10, 18], abs=0.5)
    assert len(indexed.json("scan", tmp_path, "nope.wav", status=2)) == 2


def test_the_header_that_arecord_gives_an_endless_stream_sets_no_end(indexed):
    header = b".snd" + b"".join(number.to_bytes(4, "big") for number in (24, 0xFFFFFFFF, 3, RATE, 1))
    assert indexed.json("scan", "-", input=header + (cut("dune", 0, 9) * 30000).astype(">i2").tobytes())[0]["title"] == "Dune"


def test_listen_is_sure_within_two_seconds_of_sound(indexed, sound_stack):
    environment, play = sound_stack
    play(SONGS / "cobalt.ogg")
    assert "default" in [device["name"] for device in indexed.json("listen", "--list-devices", env=environment)]
    [answer] = indexed.json("listen", "--seconds", 2, "--device", "default", "--min-confidence", 0.99, env=environment)
    assert answer["match"]["title"] == "Cobalt"
    assert "Cobalt" in indexed("listen", "--seconds", 9999, env=environment).out


def test_listen_follows_a_change_of_song(indexed, sound_stack, tmp_path):
    environment, play = sound_stack
    play(save(tmp_path / "two.wav", cut("amber", 0, 5), cut("dune", 0, 20)))
    answers = indexed.json("listen", "--follow", "--seconds", 8, env=environment)
    assert [answer["match"]["title"] for answer in answers] == ["Amber", "Dune"]


def test_listen_says_what_to_check(indexed, sound_stack, tmp_path):
    environment, play = sound_stack
    assert "not muted" in indexed("listen", "--seconds", 1, env=environment, status=2).err
    assert "--list-devices" in indexed("listen", "--device", "no such thing", env=environment, status=2).err
    (tmp_path / "alsa.conf").write_text("pcm.absent { type hw; card 30 }\n")
    nothing = {**environment, "ALSA_CONFIG_PATH": str(tmp_path / "alsa.conf")}
    assert indexed("listen", env=nothing, status=2).err.startswith("earmark: no microphone was found; check")
    unconfigured = {**environment, "ALSA_CONFIG_PATH": str(tmp_path / "absent.conf")}
    assert "check that" in indexed("listen", env=unconfigured, status=2).err
    play(save(tmp_path / "talk.wav", talk(8)))
    assert indexed("listen", "--seconds", 2, env=environment, status=1).out == "no match\n"
