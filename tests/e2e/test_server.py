import concurrent.futures
import gzip
import json
import socket
import ssl

import jsonschema
import pytest
from mutagen.flac import FLAC, Picture

from driver import CLIPS, SONGS, STRANGER, cut, ffmpeg, save
from openapi import check_reply
from servers import ask, certificate, port_of

CLIP = (CLIPS / "clean.wav").read_bytes()


@pytest.fixture(scope="module")
def server(indexed):
    with indexed.serving("--max-upload", 16) as process:
        yield process


def start_upload(server, first_bytes):
    client = socket.create_connection(("127.0.0.1", port_of(server)))
    client.sendall(b"POST /identify HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n" % len(CLIP) + first_bytes)
    return client


def test_identify_answers_as_the_command_line_does(server, indexed, tmp_path):
    expected = indexed.json("identify", CLIPS / "clean.wav", "--top", 2)[0]
    for headers in ({}, {"Content_Type": "application/x-www-form-urlencoded"}):
        assert ask(server, "/identify?top=2", CLIP, **headers) == (200, {**expected, "clip": "upload"})
    ffmpeg("-i", CLIPS / "clean.wav", tmp_path / "memo.m4a")
    form = (b'--x\r\nContent-Disposition: form-data; name="note"\r\n\r\nhello\r\n'
            b'--x\r\nContent-Disposition: form-data; name="file"; filename="memo.m4a"\r\n\r\n%b\r\n--x--\r\n')
    _, answer = ask(server, "/identify", form % (tmp_path / "memo.m4a").read_bytes(), Content_Type="multipart/form-data; boundary=x")
    assert (answer["clip"], answer["match"]["title"]) == ("memo.m4a", "Amber")
    assert ask(server, "/identify", (CLIPS / "stranger.flac").read_bytes()) == (200, {"clip": "upload", "match": None})


def test_the_change_that_is_searched_can_be_narrowed(server):
    faster = (CLIPS / "faster.flac").read_bytes()
    assert ask(server, "/identify?max_change=6", faster)[1]["match"]["title"] == "Ember"
    assert ask(server, "/identify?max_change=2", faster)[1]["match"] is None
    assert ask(server, "/scan?max_change=101", faster) == (400, {"error": "max_change must be a number from 0 to 100"})


def test_scan_answers_in_lines(server, tmp_path):
    _, lines = ask(server, "/scan", save(tmp_path / "r.wav", cut("dune", 0, 9), cut("ember", 9, 9)).read_bytes())
    assert [json.loads(line)["title"] for line in lines.splitlines()] == ["Dune", "Ember"]


def test_songs_are_paged_searched_and_served_by_id(server):
    _, page = ask(server, "/songs?q=MBER&offset=1&limit=1")
    [song] = page["songs"]
    assert (page["total"], song["title"]) == (2, "Ember")
    sound, path = (SONGS / "ember.ogg").read_bytes(), f"/songs/{song['id']}/audio"
    assert ask(server, path) == (200, sound)
    assert ask(server, path, Range="bytes=100-99999999") == (206, sound[100:])
    assert ask(server, path, Range="bytes=-10") == (206, sound[-10:])
    assert ask(server, path, Range="bytes=99999999-")[0] == 416
    assert ask(server, path, Range="seconds=1-2") == (200, sound)


def test_metrics_do_not_grow_with_what_clients_send(server):
    def series_after(numbers):
        for n in numbers:
            for path in (f"/x{n}", f"/songs/{n}", f"/songs/{n}/audio", f"/songs/{n}/x{n}", f"/songs/x{n}", f"/plays?station={n}"):
                ask(server, path)
            ask(server, "/stats", method=f"METHOD{n}")
            ask(server, "/health", Host=f"host{n}")
        return {line.rpartition(b" ")[0] for line in ask(server, "/metrics")[1].splitlines()}

    ask(server, "/metrics")
    assert series_after([1000]) == series_after(range(1001, 1020))


def test_real_replies_fit_the_description(server):
    stranger = (CLIPS / "stranger.flac").read_bytes()
    for route, query, body in [("/identify", "", CLIP), ("/identify", "", stranger), ("/identify", "?top=3", stranger),
                               ("/identify", "", b"junk"), ("/scan", "", CLIP), ("/songs", "", None), ("/songs/{id}", "", None),
                               ("/stats", "", None), ("/health", "", None), ("/plays", "", None)]:
        check_reply(server, route, *ask(server, route.replace("{id}", "1") + query, body))
    with pytest.raises(jsonschema.ValidationError):
        check_reply(server, "/identify", 200, {"clip": "upload", "match": {"title": 5}})


def test_a_cover_past_the_limit_is_passed_over(empty, tmp_path):
    for name, size in (("a", 999), ("b", 15 << 20)):
        tags, picture = FLAC(save(tmp_path / f"{name}.flac", cut("amber", 0, 2))), Picture()
        picture.data = b"\x89PNG\r\n\x1a\n" + bytes(size)
        tags.add_picture(picture)
        tags.save()
    save(tmp_path / "c.flac", cut("birch", 0, 2))
    (tmp_path / "cover.png").write_bytes(picture.data + bytes(2 << 20))
    empty("index", "--jobs", 1, tmp_path)
    with empty.serving() as process:
        assert [ask(process, f"/songs/{song['id']}/cover")[0] for song in empty.json("list")] == [200, 200, 404]


@pytest.mark.parametrize("path,body,headers,status,cause", [
    ("/identify", b"junk" * 999, {}, 422, "not a sound format"), ("/identify", b"", {}, 400, "no sound"),
    ("/identify?top=x", CLIP, {}, 400, "top must be"),
    ("/scan", CLIP[:2000] + b"x", {"Content_Type": "multipart/form-data"}, 400, "malformed"),
    ("/identify", bytes(17 << 20), {}, 413, "16 MiB"),
    ("/identify", gzip.compress(bytes(17 << 20)), {"Content_Encoding": "gzip"}, 413, "16 MiB"),
    ("/songs", b"x", {}, 405, "GET"), ("/songs?limit=0", None, {}, 400, "limit"), ("/songs/99/audio", None, {}, 404, "no song"),
    ("/songs/../../etc/passwd", None, {}, 404, "no such route"), ("/health", None, {"Host": "elsewhere.example"}, 403, "--allow-host"),
    ("/identify", CLIP, {"Origin": "http://elsewhere.example"}, 403, "may not"), ("/songs", None, {"Origin": "null"}, 403, "may not"),
    ("/songs", None, {"Cookie": "x" * 40_000}, 413, "32 KiB"),
], ids=range(14))
def test_a_bad_request_gets_its_cause(server, path, body, headers, status, cause):
    got, answer = ask(server, path, body, **headers)
    assert got == status and cause in answer["error"]


def test_a_small_upload_that_decodes_too_long_is_refused(server, tmp_path):
    ffmpeg("-f", "lavfi", "-i", "anullsrc=r=8000:cl=mono:d=1300", tmp_path / "long.flac")
    status, answer = ask(server, "/identify", (tmp_path / "long.flac").read_bytes())
    assert status == 413 and "limit of 20:00" in answer["error"]


def test_many_clients_get_their_own_answers_past_slow_ones(server):
    slow = [start_upload(server, b"RIFF") for _ in range(20)]
    clips = [("clean.wav", "Amber"), ("short.flac", "Dune")] * 16
    with concurrent.futures.ThreadPoolExecutor(32) as pool:
        answers = list(pool.map(lambda clip: ask(server, "/identify", (CLIPS / clip[0]).read_bytes()), clips))
    assert [answer["match"]["title"] for _, answer in answers] == [title for _, title in clips]
    for client in slow:
        client.close()


def test_overload_is_a_503(indexed):
    with indexed.serving() as process:
        slow = [start_upload(process, b"") for _ in range(256)]
        assert ask(process, "/health")[0] == 503
        for client in slow:
            client.close()


def test_new_songs_are_seen_and_sigterm_finishes_a_request(full):
    with full.started("serve", "--json", "--port", 0) as process:
        process.url = json.loads(process.stdout.readline())["url"]
        stranger = (CLIPS / "stranger.flac").read_bytes()
        assert ask(process, "/identify", stranger)[1]["match"] is None
        full("index", STRANGER)
        assert ask(process, "/identify", stranger)[1]["match"]["title"] == "Fjord"
        assert "Address already in use" in full("serve", "--port", port_of(process), status=2).err
        with start_upload(process, CLIP[:100]) as client:
            process.terminate()
            client.sendall(CLIP[100:])
            assert b'"title":"Amber"' in client.makefile("rb").read()
        assert process.wait(30) == 0


def test_a_token_and_https(indexed, tmp_path):
    assert "needs --token" in indexed("serve", "--host", "0.0.0.0", status=2).err
    files = certificate(tmp_path)
    tls = ssl.create_default_context(cafile=tmp_path / "cert.pem")
    with indexed.serving("--token", "secret", *files) as process:
        for path, status in (("/", 200), ("/songs", 401), ("/songs/1/audio?token=secreT", 401), ("/stats?token=secret", 200)):
            assert ask(process, path, tls=tls)[0] == status
        assert ask(process, "/identify", CLIP, tls=tls)[0] == 401
        assert ask(process, "/identify", CLIP, tls=tls, Authorization="Bearer secret")[1]["match"]["title"] == "Amber"
