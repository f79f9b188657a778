import ast
import concurrent.futures
import ctypes
import ctypes.util
import io
import os
import re
import shutil
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
from pytest import approx

import earmark
from driver import ALL, CLIPS, RATE, ROOT, SONGS, STRANGER, cut, ffmpeg, save, talk
from servers import WebFolder

CLIP = CLIPS / "clean.wav"


@pytest.fixture(scope="module")
def library(indexed):
    with earmark.Library(indexed.db) as opened:
        yield opened


def test_the_readmes_lines_run(tmp_path):
    [code] = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.S)
    (tmp_path / "fixtures").symlink_to(ROOT / "fixtures")
    assert len(code.splitlines()) == 5
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True, stdout=subprocess.PIPE).stdout.startswith(b"Birch 2")


def test_sound_comes_in_any_form(library, tmp_path):
    samples = cut("amber", 12.5, 4)
    shutil.copy(CLIP, tmp_path)
    with CLIP.open("rb") as file, WebFolder(tmp_path) as web:
        matches = [library.identify(sound) for sound in (CLIP, str(CLIP), CLIP.read_bytes(), bytearray(CLIP.read_bytes()), file,
                                                         io.BytesIO(CLIP.read_bytes()), earmark.Address(f"{web.url}/clean.wav"))]
    matches += [library.identify(array, rate=RATE) for array in (
        samples, samples.astype(np.float32), (samples * 30000).astype(np.int16), (samples * 120 + 128).astype(np.uint8),
        np.stack([samples, samples], 1), np.stack([samples, samples]), np.repeat(samples, 2)[::2])]
    assert [(match.song.path, match.offset, match.confidence > 0.9) for match in matches] == [
        (SONGS / "amber.ogg", approx(12.5, abs=0.03), True)] * 14
    assert library.identify(CLIPS / "stranger.flac") is None and "Amber" in repr(matches[0])


def test_it_answers_as_the_program_does(library, indexed):
    answer, [printed] = library.search(CLIPS / "faster.flac", top=2), indexed.json("identify", "--top", 2, CLIPS / "faster.flac")
    assert [(each.song.id, each.score, round(each.tempo, 4)) for each in answer.candidates] == [
        (each["id"], each["score"], each["tempo"]) for each in printed["candidates"]]
    assert library.identify(CLIPS / "faster.flac", exact_speed=True) is None
    assert len(library) == library.stats().songs == 5 and [song.title for song in library.songs("mber")] == ["Amber", "Ember"]


def test_recordings_streams_and_pairs(library):
    show = np.concatenate([talk(4), cut("dune", 3, 10), cut("ember", 0, 10)])
    heard, stream = [], library.follow(RATE)
    followed = [play for block in np.array_split(show, 50) for play in stream.push(block)] + stream.finish()
    for plays in (library.scan(show, rate=RATE, on_play=heard.append), heard, followed):
        assert [(play.match.song.title, round(play.start)) for play in plays] == [("Dune", 4), ("Ember", 14)]
    listener = library.listen(RATE)
    assert any(listener.push(block) for block in np.array_split(cut("birch", 5, 10), 50))
    assert listener.finish().match.song.title == "Birch"
    [stretch] = earmark.compare(SONGS / "amber.ogg", CLIP.read_bytes())
    assert stretch.a_start - stretch.b_start == approx(12.5, abs=0.001)


def test_timelines_and_repeats(library, tmp_path):
    sound = np.concatenate([cut("amber", 0, 10), talk(12), cut("fjord", 0, 12), cut("amber", 0, 10)])
    passages = library.timeline(sound, rate=RATE)
    assert [passage.kind for passage in passages] == ["play", "talk", "music", "play"]
    assert [(part.offset, part.end_offset) for part in passages[0].play.parts] == [(approx(0, abs=0.7), approx(10, abs=0.7))]
    [repeat] = earmark.repeats(save(tmp_path / "show.wav", sound), min_length=8)
    assert [place.start for place in repeat.places] == approx([0, 34], abs=0.7)


def test_a_library_is_kept(tmp_path, music, indexed):
    odd = music / os.fsdecode(b"caf\xe9.ogg")
    shutil.copy(music / "amber.ogg", odd)
    steps = []
    with earmark.Library(tmp_path / "a.db", create=True) as library:
        assert sorted(added.status for added in library.add(music, exclude=["e*"], progress=steps.append)) == ["added"] * 4 + ["copy"]
        [group] = library.duplicates()
        assert [file.song.path for file in group.files] == [music / "amber.ogg", odd] and steps[-1].share == 1
        assert library.backup(tmp_path / "saved.db") == 5
        odd.unlink()
        assert [song.path for song in library.prune()] == [odd]
        assert len(library.relocate(music, music.rename(tmp_path / "moved"))) == 4 == len(library.remove(tmp_path / "moved"))
        library.merge(indexed.db)
        assert [song.title for song in library.songs()] == ALL
    with pytest.raises(earmark.LibraryError, match="closed"):
        library.songs()
    assert earmark.restore(tmp_path / "a.db", tmp_path / "saved.db") == earmark.repair(tmp_path / "a.db").songs == 5
    assert earmark.check(tmp_path / "a.db").ok and sorted(os.listdir(tmp_path)) == ["a.db", "moved", "saved.db"]


def test_failures_are_exceptions_of_their_kind(library, tmp_path):
    with pytest.raises(earmark.LibraryError, match="absent.db: no such library"):
        earmark.Library(tmp_path / "absent.db")
    with pytest.raises(earmark.InputError, match="not a sound format"):
        library.identify(b"junk" * 999)
    with pytest.raises(earmark.Error, match="caf"):
        library.identify(os.fsdecode(b"caf\xe9.wav"))
    with pytest.raises((TypeError, ValueError), match="rate"):
        library.identify(np.zeros(9999))
    with pytest.raises(ZeroDivisionError):
        library.scan(STRANGER, progress=lambda _: 1 / 0)


def test_other_threads_run_during_a_call(library):
    """The call cannot end until this thread has written the clip."""
    source, sink = os.pipe()
    with open(source, "rb") as pipe, concurrent.futures.ThreadPoolExecutor(1) as pool:
        answer = pool.submit(library.identify, f"/dev/fd/{pipe.fileno()}")
        with open(sink, "wb", buffering=0) as writer:
            for byte in np.array_split(np.frombuffer((CLIPS / "room.flac").read_bytes(), np.uint8), 99):
                writer.write(byte.tobytes())
        assert answer.result(60).song.title == "Cobalt"


def test_ctrl_c_ends_a_call_that_would_never_end(library):
    source, sink = os.pipe()
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    with open(source), open(sink, "w"), pytest.raises(KeyboardInterrupt):
        library.scan(f"/dev/fd/{source}")
    assert library.identify(CLIP).song.title == "Amber"


def test_a_hosts_ffmpeg_log_is_left_alone(library, capfd):
    avutil = ctypes.CDLL(ctypes.util.find_library("avutil"))
    avutil.av_log_set_level(40)
    sound = ffmpeg("-i", CLIP, "-f", "adts", "-")
    assert library.identify(sound[:9000] + bytes(500) + sound[9500:]).song.title == "Amber"
    avutil.av_log(None, 32, b"the host speaks\n")
    assert avutil.av_log_get_level() == 40 and capfd.readouterr().err == "the host speaks\n"


def test_the_stubs_and_the_docstrings_cover_everything():
    stubs = {node.name: node for node in ast.parse((ROOT / "python/earmark/_earmark.pyi").read_text()).body if hasattr(node, "name")}
    assert {name for name in stubs if name[0] != "_"} == {name for name in earmark.__all__ if name[0] != "_"}
    for name in (name for name in stubs if name[0] != "_"):
        real = getattr(earmark, name)
        assert real.__doc__, name
        if isinstance(real, type):
            declared = {node.target.id if isinstance(node, ast.AnnAssign) else getattr(node, "name", "_") for node in stubs[name].body}
            assert {part for part in vars(real) if part[0] != "_"} == {part for part in declared if part[0] != "_"}, name
