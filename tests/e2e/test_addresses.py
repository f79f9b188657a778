"""Sound from the web, and what must never be fetched."""

import json
import shutil
import socket

import pytest
from pytest import approx

from driver import CLIPS, Earmark, cut, ffmpeg, save, talk
from servers import WebFolder, ask, free_port


@pytest.fixture
def web(tmp_path):
    shutil.copy(CLIPS / "clean.wav", tmp_path)
    with WebFolder(tmp_path) as server:
        yield server


def hls(segment):
    return f"#EXTM3U\n#EXT-X-TARGETDURATION:5\n#EXTINF:5,\n{segment}\n#EXT-X-ENDLIST\n"


def test_a_file_and_lists_of_files_are_fetched(indexed, web):
    ffmpeg("-i", CLIPS / "clean.wav", web.folder / "memo.m4a")
    (web.folder / "a.m3u").write_text("#EXTM3U\r\nabsent.mp3\r\nclean.wav\r\n")
    (web.folder / "a.pls").write_text(f"[playlist]\nNumberOfEntries=1\nFile1={web.url}/a.m3u\n")
    answers = indexed.json("identify", *(f"{web.url}/{name}" for name in ("clean.wav", "memo.m4a", "a.m3u", "a.pls")))
    assert [answer["match"]["title"] for answer in answers] == ["Amber"] * 4


@pytest.mark.parametrize("segments", ["mpegts", "fmp4"])
def test_hls_is_scanned(indexed, web, segments):
    ffmpeg("-i", save(web.folder / "a.wav", talk(5), cut("dune", 3, 12)), "-hls_list_size", 0, "-hls_segment_type", segments,
           "-master_pl_name", "all.m3u8", web.folder / "a.m3u8")
    [play] = indexed.json("scan", f"{web.url}/all.m3u8")
    assert (play["title"], play["start"] - play["offset"]) == ("Dune", approx(2, abs=0.2))


@pytest.mark.parametrize("form", ["mp3", "adts"])
def test_a_stream_that_starts_in_the_padding_of_a_frame_is_sound(indexed, tmp_path, form):
    sound = b"U" * 100 + ffmpeg("-i", save(tmp_path / "a.wav", cut("dune", 1, 24)), "-b:a", "24k", "-f", form, "-")[1001:]
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(30)
        with indexed.started("identify", "--json", f"http://127.0.0.1:{server.getsockname()[1]}/") as process, server.accept()[0] as line:
            line.sendall(b"HTTP/1.0 200 OK\r\n\r\n" + sound)  # and the station stays on the air
            assert json.loads(process.stdout.readline())["match"]["title"] == "Dune"


@pytest.mark.parametrize("verb", ["identify", "scan"])
def test_no_secret_of_an_address_is_shown(indexed, web, verb):
    (web.folder / "a.m3u").write_text("SECRET/absent.mp3\n")
    (web.folder / "b.m3u").write_text("SECRET.m3u8\n")
    (web.folder / "SECRET.m3u8").write_text(hls("SECRET.ts"))
    (web.folder / "c.m3u").write_text("SECRET.wav\n")
    (web.folder / "SECRET.wav").write_bytes(b"RIFF" + bytes(100))
    names = [f"{web.url}/{name}" for name in ("clean.wav", "absent.mp3", "a.m3u", "b.m3u", "c.m3u")] + ["rtsp://127.0.0.1/live"]
    done = indexed(verb, "--json", *(name.replace("//", "//SECRET:SECRET@") + "?key=SECRET#SECRET" for name in names), status=2)
    assert "SECRET" not in done.out + done.err and f'"{names[0]}"' in done.out
    assert [line.split(": ")[1] for line in done.err.splitlines()] == names[1:]


@pytest.mark.parametrize("words", [["index"], ["remove"], ["merge"], ["backup"], ["evaluate", "--noise"], ["index", "--catalogue"],
                                   ["stats", "--db"], ["monitor", "--log"]], ids=" ".join)
def test_an_address_in_place_of_a_file_is_refused_without_its_secrets(indexed, words):
    assert "http://127.0.0.1/a is an address" in indexed(*words, "http://SECRET:SECRET@127.0.0.1/a?key=SECRET", status=2).err


def test_a_web_address_as_the_default_library_is_not_echoed():
    done = Earmark(None)("stats", env={"EARMARK_DB": "http://SECRET@127.0.0.1/a?key=SECRET"}, status=2)
    assert "$EARMARK_DB is a web address" in done.err and "SECRET" not in done.err


def test_a_plot_shows_no_secret_of_an_address(web, tmp_path):
    plots = [tmp_path / "plain.svg", tmp_path / "secret.svg"]
    for plot, query in zip(plots, ["", "?key=SECRET"]):
        Earmark(None)("compare", f"{web.url}/clean.wav{query}", CLIPS / "clean.wav", "--plot", plot)
    assert plots[0].read_bytes() == plots[1].read_bytes()


def test_a_failure_names_the_address_and_the_cause(indexed, web):
    done = indexed("identify", "--json", f"{web.url}/absent.mp3", status=2)
    assert "/absent.mp3: " in done.err and "404" in done.err
    assert "Connection refused" in indexed("scan", f"http://127.0.0.1:{free_port()}/", status=2).err


@pytest.mark.parametrize("text", [hls("file://{}/a.ts"), hls("crypto+file://{}/a.ts"), "file://{}/a.ts\n", "[playlist]\nFile1={}/a.ts\n",
                                  "ffconcat version 1.0\nfile {}/a.ts\n", "list.m3u8\n"], ids=range(6))
def test_a_remote_list_cannot_name_a_local_file_or_itself(indexed, web, text):
    ffmpeg("-i", CLIPS / "clean.wav", web.folder / "a.ts")
    (web.folder / "list.m3u8").write_text(text.format(web.folder))
    assert indexed("identify", f"{web.url}/list.m3u8", status=2).out == "" and len(web.asked) < 20


def test_a_local_or_uploaded_list_opens_nothing(full, web):
    lists = {"a.mp3": "ffconcat version 1.0\nfile clean.wav\n", "b.m3u8": hls(f"{web.url}/clean.wav"), "c.m3u": f"{web.url}/clean.wav\n"}
    with full.serving() as server:
        for name, text in lists.items():
            (web.folder / name).write_text(text)
            for verb in ("identify", "scan", "index"):
                full(verb, name, cwd=web.folder, status=2)
            assert ask(server, "/identify", text.encode())[0] == 422
    full("index", f"{web.url}/clean.wav", status=2)
    assert web.asked == []
