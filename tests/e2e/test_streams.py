"""Sound that changes its form on the way, has holes, or is not what it seems."""

import contextlib
import functools
import gzip
import http.server
import json
import os
import socket
import ssl
import subprocess
import threading
from pathlib import Path

import numpy as np
import pytest
import soundfile
from pytest import approx

from driver import CLIPS, Earmark, cut, ffmpeg, save, wait_until
from servers import WebFolder, certificate

SECONDS = 8
THREE = ["Amber", "Birch", "Cobalt"]
AAC, MP3 = "-ar 44100 -aac_coder fast -f adts", "-ar 44100 -write_xing 0 -f mp3"
FRAGMENTS = "-aac_coder fast -f mp4 -frag_duration 500000 -movflags empty_moov"


@pytest.fixture(scope="module")
def parts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("parts")
    return [save(folder / f"{name}.wav", cut(name.lower(), 0, SECONDS)) for name in THREE]


@pytest.fixture
def web(tmp_path):
    with WebFolder(tmp_path) as server:
        yield server


@contextlib.contextmanager
def served(folder, handler, tls=None):
    quiet = type("Quiet", (handler,), {"log_message": lambda *_: None})
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(quiet, directory=folder)) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        try:
            yield f"http{'s' * bool(tls)}://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def scanned(earmark, *words, **options):
    """Each song with the moment at which it starts, and the warnings."""
    done = earmark("scan", "--json", *words, **options)
    return [(play["title"], play["start"] - play["offset"]) for play in map(json.loads, done.out.splitlines())], done.err


def in_turn(*titles):
    """Codecs pad each part a little."""
    return [(title, approx(SECONDS * place, abs=0.35)) for place, title in enumerate(titles or THREE) if title]


def segments(folder, sound, options=""):
    """Cuts the sound for HLS, and returns the playlist's lines."""
    ffmpeg("-i", sound, "-ar", 48000, "-aac_coder", "fast", "-hls_time", 2, "-hls_list_size", 0,
           "-hls_fmp4_init_filename", f"{sound.stem}.mp4", *options.split(), folder / f"{sound.stem}.m3u8")
    return [line for line in (folder / f"{sound.stem}.m3u8").read_text().splitlines()
            if not line.startswith(("#EXTM3U", "#EXT-X-VERSION", "#EXT-X-TARGET", "#EXT-X-MEDIA-SEQ", "#EXT-X-ENDLIST"))]


def playlist(lines, first=0, ended=True):
    return "\n".join(["#EXTM3U", "#EXT-X-TARGETDURATION:2", f"#EXT-X-MEDIA-SEQUENCE:{first}", *lines, "#EXT-X-ENDLIST" * ended])


@pytest.fixture
def show(tmp_path):
    return save(tmp_path / "show.wav", *(cut(name.lower(), 0, SECONDS) for name in THREE))


@pytest.mark.parametrize("forms", [
    (AAC, MP3, AAC), (MP3, AAC, MP3), (AAC, f"{AAC} -ar 32000 -ac 2", AAC), (MP3, f"{MP3} -ar 24000 -ac 2", "-f mp2"),
    ("-f ogg", "-ar 48000 -ac 2 -f ogg", "-f ogg"), ("-f ogg", "-f opus", "-f oga"), ("-f opus", "-ac 2 -f opus", MP3),
    [f"-c:a {codec} -ar 48000 -f mpegts" for codec in ("mp2", "aac", "ac3")]], ids=range(8))
def test_a_stream_is_heard_through_a_change_of_codec_or_rate(indexed, tmp_path, parts, forms):
    stream = b"".join(ffmpeg("-i", part, *form.split(), "-") for part, form in zip(parts, forms))
    (tmp_path / "capture").write_bytes(stream)
    assert scanned(indexed, tmp_path / "capture")[0] == in_turn()
    assert scanned(indexed, "-", input=stream)[0] == in_turn()


def test_a_broken_frame_does_not_end_a_stream(indexed, parts):
    broken = b"\xff\xf1\x50\x40" + bytes(20)
    plays, warning = scanned(indexed, "-", input=broken.join(ffmpeg("-i", part, *AAC.split(), "-") for part in parts))
    assert plays == in_turn() and "damaged" in warning


def test_sound_is_followed_to_another_pid_and_back(indexed, tmp_path, parts):
    stream = b"".join(ffmpeg("-f", "lavfi", "-i", f"color=s=64x64:r=5:d={SECONDS}", "-i", part, "-ar", 48000,
                             "-streamid", f"1:{257 + n % 2}", "-output_ts_offset", 10 + SECONDS * n, "-f", "mpegts", "-")
                      for n, part in enumerate(parts))
    (tmp_path / "tv.ts").write_bytes(stream)
    assert scanned(indexed, tmp_path / "tv.ts") == scanned(indexed, "-", input=stream) == (in_turn(), "")


def test_a_dropout_is_told_and_does_not_lead_to_another_track(indexed, tmp_path, show):
    ffmpeg("-i", show, "-i", save(tmp_path / "other.wav", cut("dune", 0, 24)), "-map", 0, "-map", 1, "-ar", 48000,
           "-filter:a:0", "aselect='not(between(t,8,16))'", tmp_path / "tv.ts")
    plays, warning = scanned(indexed, tmp_path / "tv.ts")
    assert plays == in_turn("Amber", None, "Cobalt") and "s of its sound are missing" in warning


@pytest.mark.parametrize("flags", ["", "+default_base_moof"])
def test_fragmented_mp4_is_heard_as_it_arrives_and_through_a_new_header(indexed, parts, flags):
    with indexed.started("scan", "--json", "-", stdin=subprocess.PIPE) as process:
        for part, rate in zip(parts * 2, [48000, 32000] * 3):
            process.stdin.write(ffmpeg("-i", part, "-ar", rate, *(FRAGMENTS + flags).split(), "-"))
        process.stdin.flush()
        plays = [json.loads(process.stdout.readline()) for _ in range(2)]
    assert [(play["title"], play["start"] - play["offset"]) for play in plays] == in_turn()[:2]


def test_a_long_fragmented_mp4_stream_keeps_its_time_in_flat_memory(indexed, tmp_path):
    """Its packets are 4 ms long, so that a minute has as many as five of AAC."""
    def quiet(minutes):
        return "-f", "lavfi", "-i", f"anullsrc=r=8000:cl=mono:d={60 * minutes}"

    stream = ffmpeg(*quiet(12), *quiet(24), *quiet(1), "-i", CLIPS / "clean.wav", "-filter_complex",
                    "[3]aresample=8000,apad=whole_dur=10,asplit[a][b];[0][a][1][b][2]concat=n=5:v=0:a=1", "-c:a", "flac", "-frame_size", 32,
                    "-strict", -2, *FRAGMENTS.split()[2:], "-")
    reusing = {**os.environ, "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":quarantine_size_mb=0"}
    starts, kilobytes, middle = [], [], len(stream) * 14 // 37
    with indexed.started("scan", "--json", "-", stdin=subprocess.PIPE, env=reusing) as process:
        for half in (stream[:middle], stream[middle:]):
            process.stdin.write(half)
            process.stdin.flush()
            play = json.loads(process.stdout.readline())
            starts.append(play["start"] - play["offset"] + 12.5)
            kilobytes.append(int(Path(f"/proc/{process.pid}/status").read_text().split("VmRSS:")[1].split()[0]))
    assert starts == approx([12 * 60, 36 * 60 + 10], abs=0.1)
    assert kilobytes[1] < kilobytes[0] + 5000


@pytest.mark.parametrize("options", [
    [f"-output_ts_offset {clock}" for clock in (0, 20, 10)], [f"-hls_segment_type fmp4 -ar {rate}" for rate in (48000, 32000, 48000)],
    ["", "-hls_segment_type fmp4", "-hls_segment_type fmp4 -hls_flags single_file"], ["-hls_flags single_file", "-c:a mp3", "-ac 2"]],
    ids=["clock", "header", "container", "codec"])
def test_an_hls_advert_may_have_its_own(indexed, web, parts, options):
    lines = [line for part, each in zip(parts, options) for line in ["#EXT-X-DISCONTINUITY", *segments(web.folder, part, each)]]
    (web.folder / "all.m3u8").write_text(playlist(lines))
    assert scanned(indexed, f"{web.url}/all.m3u8") == (in_turn(), "")


@pytest.mark.parametrize("options", ["", "-hls_segment_type fmp4"])
@pytest.mark.parametrize("lost,titles", [(range(4, 8), ["Amber", None, "Cobalt"]), (range(4), [None, "Birch", "Cobalt"])])
def test_lost_segments_are_told_and_move_nothing(indexed, web, show, options, lost, titles):
    names = [line for line in segments(web.folder, show, options) if not line.startswith("#")]
    for number in lost[:-1]:
        (web.folder / names[number]).unlink()
    (web.folder / names[lost[-1]]).write_text("<html>Try again later</html>")
    plays, warning = scanned(indexed, f"{web.url}/show.m3u8")
    assert plays == in_turn(*titles) and "8.0 s of its sound are missing" in warning


def test_a_live_playlist_may_be_stale_leap_ahead_and_restart(indexed, tmp_path, show, parts):
    lines, again = segments(tmp_path, show), segments(tmp_path, parts[1])
    texts = iter([playlist(lines[2 * a: 2 * b], 100 + a, False) for a, b in ((0, 3), (0, 4), (0, 2), (8, 12))] + [playlist(again)])

    class Live(http.server.SimpleHTTPRequestHandler):
        def do_GET(self):
            if self.path == "/live":
                (tmp_path / "live").write_text(next(texts))
            super().do_GET()

    with served(tmp_path, Live) as address:
        plays, warning = scanned(indexed, f"{address}/live")
    assert plays == in_turn("Amber", None, "Cobalt", "Birch") and "8.0 s of its sound are missing" in warning


@pytest.mark.parametrize("kind", ["marked", "bare names", "packed", "encrypted", "numbered keys", "long", "renditions"])
def test_a_valid_hls_playlist_is_read(indexed, web, show, kind):
    (web.folder / "key").write_bytes(bytes(range(16)))
    (web.folder / "keys").write_text(f"key\n{web.folder}/key\n0123456789abcdef0123456789abcdef\n")
    lines = segments(web.folder, show, f"-hls_key_info_file {web.folder}/keys" * (kind == "encrypted"))
    for number, name in enumerate(line for line in lines[:] if not line.startswith("#")):
        path = web.folder / name
        if kind == "bare names":
            lines[lines.index(name)] = path.rename(web.folder / f"a {number}").name + "?as=.jpg"
        if kind == "packed":
            path.write_bytes(ffmpeg("-i", path, "-c", "copy", "-write_id3v2", 1, "-f", "adts", "-"))
        if kind == "numbered keys":
            cipher = f"openssl aes-128-cbc -K {bytes(range(16)).hex()} -iv {300 + number:032x}"
            path.write_bytes(subprocess.check_output(cipher.split(), input=path.read_bytes()))
    above = {"numbered keys": ['#EXT-X-KEY:METHOD=AES-128,URI="key"'], "long": ["# " + 100 * "x"] * 20_000}.get(kind, [])
    (web.folder / "a.m3u8").write_text("\ufeff" * (kind == "marked") + playlist(above + lines, 300), newline="\r\n")
    (web.folder / "all.m3u8").write_text('#EXTM3U\n#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="s",NAME="s",URI="words.m3u8"\n'
                                         '#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="x,URI=y",DEFAULT=YES,URI="a.m3u8"\n'
                                         '#EXT-X-STREAM-INF:BANDWIDTH=1,CODECS="avc1.4d401e,mp4a.40.2",AUDIO="a",SUBTITLES="s"\n'
                                         'picture.m3u8\n')
    assert scanned(indexed, f"{web.url}/{'all' if kind == 'renditions' else 'a'}.m3u8") == (in_turn(), "")


def test_a_track_picks_among_the_renditions_of_hls(indexed, web, parts):
    for part in parts[:2]:
        segments(web.folder, part)
    (web.folder / "all.m3u8").write_text('#EXTM3U\n#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="1",URI="Amber.m3u8"\n'
                                         '#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="2",DEFAULT=YES\n'
                                         '#EXT-X-STREAM-INF:BANDWIDTH=1,AUDIO="a"\nBirch.m3u8\n')
    plays, warning = scanned(indexed, f"{web.url}/all.m3u8")
    assert plays == in_turn("Birch") and "track 2 of 2" in warning
    assert scanned(indexed, f"{web.url}/all.m3u8", "--track", 1) == (in_turn("Amber"), "")
    assert "no audio track 3; it has 2" in indexed("scan", f"{web.url}/all.m3u8", "--track", 3, status=2).err


@pytest.mark.parametrize("manner", ["closes", "chunks", "gzip", "cookie", "password", "shoutcast"])
def test_a_valid_reply_is_read(indexed, tmp_path, parts, manner):
    segments(tmp_path, parts[0])
    (tmp_path / "radio.m3u").write_text("Amber.m3u8\r\n")

    class Handler(http.server.SimpleHTTPRequestHandler):
        def do_GET(self):
            body, head = (tmp_path / self.path[1:]).read_bytes(), "ICY 200 OK" if manner == "shoutcast" else "HTTP/1.1 200 OK"
            if manner == "chunks":
                body, head = b"%x\r\n%s\r\n0\r\n\r\n" % (len(body), body), head + "\r\nTransfer-Encoding: chunked"
            if manner == "gzip":
                body, head = gzip.compress(body), head + "\r\nContent-Encoding: gzip"
            if manner == "cookie":
                head = head + "\r\nSet-Cookie: a=b" if self.path == "/radio.m3u" or self.headers["Cookie"] == "a=b" else "HTTP/1.1 403 No"
            if manner == "password" and self.headers["Authorization"] != "Basic bWVAaG9tZTpwdw==":
                head = 'HTTP/1.1 401 No\r\nWWW-Authenticate: Basic realm="a"'
            self.wfile.write(f"{head}\r\nConnection: close\r\n\r\n".encode() + body)

    with served(tmp_path, Handler) as address:
        assert scanned(indexed, address.replace("//", "//me@home:pw@") + "/radio.m3u") == (in_turn("Amber"), "")


def test_https_is_checked_and_one_connection_serves_a_whole_playlist(indexed, tmp_path, parts):
    segments(tmp_path, parts[0])
    tls, clients = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), []
    tls.load_cert_chain(*certificate(tmp_path)[1::2])

    class Handler(http.server.SimpleHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def setup(self):
            clients.append(self.client_address)
            super().setup()

    with served(tmp_path, Handler, tls) as address:
        trusting = {**os.environ, "SSL_CERT_FILE": tmp_path / "cert.pem"}
        assert scanned(indexed, f"{address}/Amber.m3u8", env=trusting) == (in_turn("Amber"), "")
        assert len(clients) == 1
        assert "certificate is not trusted" in indexed("scan", f"{address}/Amber.m3u8", status=2).err


def test_a_redirection_cannot_lead_to_a_local_file(indexed):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(30)
        with indexed.started("identify", f"http://127.0.0.1:{server.getsockname()[1]}/") as process, server.accept()[0] as line:
            line.sendall(f"HTTP/1.1 302 Found\r\nLocation: file://{CLIPS}/clean.wav\r\nContent-Length: 0\r\n\r\n".encode())
            assert process.wait(60) == 2


def test_a_dead_station_is_heard_once(indexed, web, parts, tmp_path):
    """One's playlists stop moving, one's end, and one serves a file. The last two then come back with new sound."""
    lines = segments(web.folder, parts[0])
    segments(web.folder, parts[1], "-hls_segment_filename " + str(web.folder / "ended%d.ts"))
    ffmpeg("-i", parts[2], web.folder / "file.mp3")
    (web.folder / "stuck.m3u8").write_text(playlist(lines[:6], ended=False))
    (web.folder / "variants.m3u8").write_text("#EXTM3U\n" + "#EXT-X-STREAM-INF:BANDWIDTH=1\nBirch.m3u8\n" * 2)
    log = ("--log", tmp_path / "plays.db")

    def logged():
        return sorted((play["station"], play["title"]) for play in Earmark(None).json("plays", *log, status=None))

    with indexed.started("monitor", *log, f"a={web.url}/stuck.m3u8", f"b={web.url}/variants.m3u8", f"c={web.url}/file.mp3",
                         stderr=subprocess.PIPE, text=True) as monitor:
        wait_until(lambda: min(web.asked.count("/variants.m3u8"), web.asked.count("/file.mp3")) >= 3)
        (fresh := tmp_path / "fresh").mkdir()
        dune = save(fresh / "Birch.wav", cut("dune", 0, SECONDS))
        segments(fresh, dune, "-hls_segment_filename " + str(fresh / "ended%d.ts"))
        ffmpeg("-i", dune, fresh / "file.mp3")
        for path in sorted(fresh.iterdir()):
            path.rename(web.folder / path.name)
        next(line for line in monitor.stderr if "a: outage" in line)
        asked = len(web.asked)
        wait_until(lambda: web.asked[asked:].count("/stuck.m3u8") >= 3 and len(logged()) >= 5, 90)
        monitor.terminate()
        assert monitor.wait(60) == 0
    assert logged() == [("a", "Amber"), ("b", "Birch"), ("b", "Dune"), ("c", "Cobalt"), ("c", "Dune")]
    assert web.asked.count("/Amber0.ts") == 1


@pytest.mark.parametrize("name,form", [("rip.wav", "dts"), ("rip.flac", "dts"), ("rip.wav", "14 bits"), ("rip.flac", "14 bits"),
                                       ("rip.flac", "spdif")])
def test_a_surround_cd_is_decoded(empty, tmp_path, parts, name, form):
    options = "-c:a ac3 -f spdif" if form == "spdif" else f"-c:a dca -strict -2 -b:a {1411200 if form == 'dts' else 1234800} -f dts"
    words = np.frombuffer(ffmpeg("-i", parts[0], "-ar", 44100, "-ac", 6, *options.split(), "-"), "<i2" if form == "spdif" else ">i2")
    if form == "14 bits":
        bits = np.unpackbits(words.view("u1"))
        words = bits[: len(bits) // 28 * 28].reshape(-1, 14) @ np.array([-8192, *2 ** np.arange(12, -1, -1)])
    soundfile.write(tmp_path / name, np.concatenate([np.zeros(2 * 44100), words]).astype("i2").reshape(-1, 2), 44100)
    assert empty("index", tmp_path / name).err == ""
    assert empty.match(save(tmp_path / "clip.wav", cut("amber", 2, 4)))["offset"] == approx(3, abs=0.1)
