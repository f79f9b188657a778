"""Roles, other sites, rates, live sound, and songs over HTTP."""

import concurrent.futures
import contextlib
import http.client
import json
import shutil
import socket
import threading
import time

import numpy as np
import pytest
from pytest import approx

from driver import ALL, CLIPS, SONGS, STRANGER, Earmark, cut, save
from openapi import check_reply
from servers import WITH_TOKENS, ask, hear_live, port_of

CLIP, FJORD_CLIP = (CLIPS / "clean.wav").read_bytes(), (CLIPS / "stranger.flac").read_bytes()
SITE = "https://site.example"
ROLES = ["anyone", "client", "reader", "admin"]
# The least role, and the status that it gets. The admin's come last, as they change the library.
RIGHTS = {"get /health": ("anyone", 200), "get /role": ("client", 200), "post /identify": ("client", 200), "get /listen": ("client", 426),
          "post /scan": ("reader", 200), "post /shard": ("reader", 404), "get /songs": ("reader", 200), "get /songs/{id}": ("reader", 200),
          "get /songs/{id}/audio": ("reader", 200), "get /songs/{id}/cover": ("reader", 404), "get /stats": ("reader", 200),
          "get /plays": ("reader", 404), "get /events": ("reader", 404), "get /metrics": ("reader", 200),
          "post /songs": ("admin", 201), "patch /songs/{id}": ("admin", 200), "delete /songs/{id}": ("admin", 204)}


@pytest.fixture
def server(full, tmp_path):
    with full.serving("--uploads", tmp_path / "uploads", "--allow-origin", SITE, "--max-upload", 2, env=WITH_TOKENS) as process:
        process.uploads = tmp_path / "uploads"
        yield process


def as_role(role, server, path, body=None, method=None, **headers):
    return ask(server, path, body, method, Authorization=f"Bearer {role}", **headers)


def named(server, clip):
    status, answer = as_role("reader", server, "/identify", clip)
    assert status == 200, answer
    return answer["match"] and answer["match"]["title"]


def reply_to(server, method, path, body=None, **headers):
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port_of(server), timeout=60)) as connection:
        connection.request(method, path, body, {name.replace("_", "-"): value for name, value in headers.items()})
        return connection.getresponse()


def test_every_route_with_every_role(server):
    paths = ask(server, "/openapi.json")[1]["paths"]
    assert {f"{method} {path}": each["x-role"] for path in paths for method, each in paths[path].items()} == {
        route: least for route, (least, _) in RIGHTS.items()}
    for route, (least, granted) in RIGHTS.items():
        method, path = route.split()
        for role in ROLES:
            body = {"post": CLIP, "patch": b'{"title": "New"}'}.get(method)
            status, reply = as_role(role, server, path.replace("{id}", "1"), body, method.upper())
            assert status == (granted if ROLES.index(role) >= ROLES.index(least) else 401 if role == "anyone" else 403), (route, role)
            if status != 200 or not path.endswith(("audio", "metrics")):
                check_reply(server, path, status, reply, method)


def test_a_client_is_shown_no_path(empty, tmp_path):
    empty("index", *(save(tmp_path / f"{name}.flac", cut("amber", 0, 20), cut(name, 0, 3)) for name in ("birch", "dune")))
    with empty.serving(env=WITH_TOKENS) as server:
        answer = as_role("client", server, "/identify?top=3", CLIP)[1]
        assert answer["match"]["also"] and answer["candidates"] and str(tmp_path) in str(as_role("reader", server, "/identify", CLIP))
        said = json.dumps([answer, hear_live(server.url, cut("amber", 2, 5)), as_role("client", server, "/identify", b"junk" * 99)])
    assert str(tmp_path) not in said and '"path' not in said


def test_a_song_is_added_changed_and_removed(server, full):
    status, song = as_role("admin", server, "/songs?title=../../x%20%C3%96&reference=R1", STRANGER.read_bytes())
    assert (status, song["title"], song["reference"]) == (201, "../../x Ö", "R1") and named(server, FJORD_CLIP) == "../../x Ö"
    assert [str(file) for file in server.uploads.iterdir()] == [song["path"]]
    changed = as_role("admin", server, f"/songs/{song['id']}", b'{"title": "Fjord", "reference": null}', "PATCH")[1]
    assert (changed["id"], "reference" in changed, named(server, FJORD_CLIP)) == (song["id"], False, "Fjord")
    assert as_role("admin", server, f"/songs/{song['id']}", b'{"path": "/tmp/x"}', "PATCH")[0] == 400
    assert [as_role("admin", server, f"/songs/{song['id']}", method="DELETE")[0] for _ in range(2)] == [204, 404]
    assert named(server, FJORD_CLIP) is None and list(server.uploads.iterdir()) == []
    full("check")


def test_removing_a_song_that_was_not_uploaded_leaves_its_file(empty, music, tmp_path):
    empty("index", music)
    with empty.serving("--uploads", music, env=WITH_TOKENS) as server:
        assert as_role("admin", server, "/songs/1", method="DELETE")[0] == 204
    assert len(empty.titles()) == 4 and sorted(file.name for file in music.iterdir()) == sorted(file.name for file in SONGS.iterdir())


def test_a_bad_upload_leaves_nothing_behind(server, full):
    for body, status, cause in ((b"junk" * 999, 422, "not a sound format"), (b"", 400, "no sound"), (bytes(3 << 20), 413, "2 MiB")):
        got, answer = as_role("admin", server, "/songs", body)
        assert got == status and cause in answer["error"] and str(server.uploads) not in answer["error"]
    with socket.create_connection(("127.0.0.1", port_of(server))) as line:
        line.sendall(b"POST /songs?token=admin HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n%b" % (len(CLIP), CLIP[:-9]))
        line.shutdown(socket.SHUT_WR)
        assert line.recv(999).startswith(b"HTTP/1.1 400")
    assert full.titles() == ALL and list(server.uploads.iterdir()) == []


def test_without_an_admins_token_nothing_changes(full, tmp_path):
    before = full.db.read_bytes()
    with full.serving() as server:
        assert [ask(server, path, b"{}", method)[0] for method, path in (("POST", "/songs"), ("PATCH", "/songs/1"), ("DELETE", "/songs/1"))
                ] == [405] * 3
    assert full.db.read_bytes() == before and "needs $EARMARK_ADMIN_TOKEN" in full("serve", "--uploads", tmp_path / "u", status=2).err


def test_only_the_allowed_site_may_call(server):
    preflight = reply_to(server, "OPTIONS", "/identify", Origin=SITE, Access_Control_Request_Method="POST")
    assert (preflight.status, preflight.headers["Access-Control-Allow-Origin"]) == (204, SITE)
    assert reply_to(server, "GET", "/role", Origin=SITE).headers["Access-Control-Allow-Origin"] == SITE
    for method in ("OPTIONS", "GET"):
        refusal = reply_to(server, method, "/role?token=admin", Origin=SITE + ".evil.example", Access_Control_Request_Method="GET")
        assert (refusal.status, refusal.headers["Access-Control-Allow-Origin"]) == (403, None)


@pytest.mark.parametrize("trusting", [False, True])
def test_a_client_past_its_rate_holds_up_nobody_else(indexed, trusting):
    with indexed.serving("--client-rate", 6, *["--trust-proxy", "127.0.0.1"] * trusting, env=WITH_TOKENS) as server:
        replies = [reply_to(server, "POST", "/identify?token=client", CLIP, X_Forwarded_For="192.0.2.1") for _ in range(6)]
        assert (replies[0].status, replies[-1].status) == (200, 429) and int(replies[-1].headers["Retry-After"]) > 0
        assert as_role("client", server, "/identify", CLIP, X_Forwarded_For="192.0.2.2")[0] == (200 if trusting else 429)
        assert named(server, CLIP) == "Amber"


def test_live_sound_is_named_at_once_and_at_each_change(server):
    answers = hear_live(server.url, np.concatenate([cut("amber", 5, 12), cut("dune", 3, 12), cut("birch", 0, 12)]))
    for answer in answers:
        check_reply(server, "/listen", 101, answer)
    assert [answer["match"]["title"] for answer in answers] == ["Amber", "Dune", "Birch"]
    assert answers[0]["match"]["end"] < 3 and answers[0]["match"]["offset"] == approx(5, abs=0.1)
    assert [answer["match"] for answer in hear_live(server.url, cut("fjord", 0, 5))] == [None]


def test_no_answer_is_wrong_while_songs_come_and_go(indexed, tmp_path):
    full, done = Earmark(shutil.copy(indexed.db, tmp_path)), threading.Event()
    expected = [(CLIP, {"Amber"}), ((CLIPS / "short.flac").read_bytes(), {"Dune"})] * 3
    expected.append((save(tmp_path / "fjord.wav", cut("fjord", 3, 2)).read_bytes(), {"Fjord", None}))

    def keep_asking(clip, titles):
        answers = [named(server, clip)]
        while not done.is_set():
            answers.append(named(server, clip))
            time.sleep(0.02)
        return set(answers) - titles

    with full.serving("--uploads", tmp_path / "uploads", env=WITH_TOKENS) as server, concurrent.futures.ThreadPoolExecutor(7) as pool:
        askers = [pool.submit(keep_asking, *each) for each in expected]
        try:
            for _ in range(6):
                song = as_role("admin", server, "/songs", STRANGER.read_bytes())[1]
                assert named(server, FJORD_CLIP) == "Fjord"
                assert as_role("admin", server, f"/songs/{song['id']}", method="DELETE")[0] == 204
                assert named(server, FJORD_CLIP) is None
        finally:
            done.set()
        assert [asker.result() for asker in askers] == [set()] * 7
